// A player on the servers that people really have.
import { gzipSync } from 'node:zlib';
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

testWithFiles('a redirect that leads to another edition each time is followed once', async (page) => {
  const file = encoded('a.wav', '', SECONDS, RATE);
  const editions = [await serve(file), await serve(encoded('a.wav', '', SECONDS + 5, RATE))];
  const tracker = await serve(file);
  tracker.intercept = (_, response) =>
    response.writeHead(302, { Location: editions[(tracker.requests - 1) % 2].url }).end();
  await assertPlays(page, tracker.url, file);
  expect(tracker.requests).toBe(1);
});

testWithFiles('a signed address that expires is asked for anew', async (page) => {
  const file = encoded('a.wav', '', SECONDS, RATE);
  const [signer, store] = [await serve(file), await serve(file)];
  signer.intercept = (_, response) => response.writeHead(302, { Location: `${store.url}?${store.requests + 2}` }).end();
  store.intercept = (request, response) =>
    store.requests > Number(request.url.split('?')[1]) && response.writeHead(403).end();
  await assertPlays(page, signer.url, file);
});

testWithFiles('a file that is stored with gzip plays', async (page) => {
  const file = encoded('a.wav', '', SECONDS, RATE);
  const server = await serve(gzipSync(file), { hasRanges: false });
  server.intercept = (_, response) => void response.setHeader('Content-Encoding', 'gzip');
  await assertPlays(page, server.url, file);
});

testWithFiles('a server that hides its ranges, and gzips where it may, gives the whole length', async (page) => {
  const file = encoded('a.wav', '', SECONDS, RATE);
  const [server, zipped] = [await serve(file, { showsRange: false }), gzipSync(file)];
  server.intercept = ({ headers }, response) =>
    !headers.range &&
    response.writeHead(200, { 'Content-Encoding': 'gzip', 'Content-Length': zipped.length }).end(zipped);
  await assertPlays(page, server.url, file);
});

testWithFiles('a short file plays from a server that refuses a range past its end', async (page) => {
  const file = encoded('a.wav', '', 1, RATE);
  const server = await serve(file);
  server.intercept = ({ headers }, response) => headers.range && response.writeHead(416).end();
  const { sound } = await page.evaluate((source) => kit.renderSource({ source, seconds: 0.5 }), server.url);
  expect(Math.max(...sound)).toBeGreaterThan(0.1);
});

testWithFiles('a server that answers each range with all the rest is not waited for', async (page) => {
  const file = encoded('a.wav', '', SECONDS, RATE);
  const server = await serve(file);
  let wholeAnswers = 0;
  server.intercept = ({ headers }, response) => {
    const [start, last] = headers.range.match(/\d+/g).map(Number);
    const keptFrom = last + 10_000;
    response.writeHead(206, { 'Content-Range': `bytes ${start}-${file.length - 1}/${file.length}` });
    if (keptFrom >= file.length) return response.end(file.subarray(start));
    response.write(file.subarray(start, keptFrom));
    const timer = setTimeout(() => ++wholeAnswers && response.end(file.subarray(keptFrom)), 4000);
    return response.on('close', () => clearTimeout(timer));
  };
  await assertPlays(page, server.url, file);
  expect(wholeAnswers).toBe(0);
});
