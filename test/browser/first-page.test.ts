// The whole page of docs/web.md, as a reader would save it beside an installed package.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { testWithProgram } from '../../src/testing/programs.js';
import { openPage, openSite, ROOT, tone, wavOf } from './page.js';

testWithProgram('chromium', 'the first page of docs/web.md plays, at the tempo of its slider', async () => {
  const [, html] = readFileSync(`${ROOT}/docs/web.md`, 'utf8').match(/```html\n(.*?)```/s);
  const body = html.replace('./node_modules/glissa/', '/').replace('const player =', 'globalThis.player =');
  const { origin } = await openSite({
    '/index.html': { body },
    '/song.wav': { body: Buffer.from(await wavOf(tone(2))) },
  });
  const page = await openPage(origin);
  await page.getByRole('button', { name: 'Play' }).click();
  await page.waitForFunction(() => player.positionAt() > 0.1);
  await page.getByLabel('Tempo').fill('1.5');
  expect(await page.evaluate(() => player.tempo.value)).toBe(1.5);
});
