// A player on the servers that people really have.
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { serve } from '../../src/testing/opened.js';
import { encoded, failureOf, testWithFiles } from './stream-kit.js';

const SECONDS = 120;
const RATE = 8000;

/** The last two seconds of `url` must be those of `file` from a plain server. */
async function assertPlays(page: Page, url: string, file: Uint8Array): Promise<void> {
  const render = (source: string) =>
    page.evaluate((options) => kit.renderSource(options), {
      source,
      seconds: 2,
      offset: SECONDS - 2,
      sampleRate: RATE,
    });
  const [heard, wanted] = [await render(url), await render((await serve(file)).url)];
  expect(heard.events).toEqual([]);
  expect(heard.durationSeconds).toBe(SECONDS);
  expect(Math.max(...heard.sound)).toBeGreaterThan(0.1);
  expect(heard.sound.every((sample, at) => Math.abs(sample - wanted.sound[at]) < 1e-4)).toBe(true);
}

testWithFiles('without ranges, an M4A whose index comes last plays once it has come', async (page) => {
  const file = encoded('a.m4a', '-aac_coder fast -aac_pns 0', SECONDS, RATE);
  const server = await serve(file);
  server.intercept = (_, response) => {
    response.write(file.subarray(0, 1000));
    return setTimeout(() => response.end(file.subarray(1000)), 1000);
  };
  await assertPlays(page, server.url, file);
});

testWithFiles('create gives up on a server that fails for good after its first answer', async (page) => {
  const server = await serve(encoded('a.m4a', '-aac_coder fast', SECONDS, RATE));
  server.intercept = (_, response) => server.requests > 1 && response.writeHead(503).end();
  expect(await failureOf(page, server.url)).toMatch(/IO: Cannot fetch .*503/);
});
