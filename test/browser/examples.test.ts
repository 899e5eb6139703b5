// The example pages, and the programs of docs/web.md, as a reader would run them.

import { expect } from 'vitest';
import { blocksOf } from '../../src/testing/manual.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { KIT_PAGE, MICROPHONE_HZ, openPage, openSite, tone, wavOf } from './page.js';

const PROGRAMS = blocksOf('docs/web.md', 'js');
const IMPORT_MAP = '<script type="importmap">{ "imports": { "glissa/web": "/dist/web.js" } }</script>';

testWithProgram('chromium', 'each program of docs/web.md runs, and makes a sound', async () => {
  expect(PROGRAMS.length).toBeGreaterThanOrEqual(3);
  const { origin } = await openSite({
    '/index.html': { body: KIT_PAGE.replace('<script', `${IMPORT_MAP}<script`) },
    ...Object.fromEntries(PROGRAMS.map((body, index) => [`/${index}.js`, { body }])),
  });
  const page = await openPage(origin);
  for (const index of PROGRAMS.keys()) {
    await page.evaluate((samples) => {
      const context = new AudioContext();
      const meter = context.createAnalyser();
      meter.connect(context.destination);
      Object.defineProperty(context, 'destination', { value: meter });
      const audioBuffer = kit.bufferOf(samples);
      Object.assign(globalThis, { context, audioBuffer, pieces: [audioBuffer, audioBuffer] });
    }, tone(10));
    await page.evaluate(`import('/${index}.js').then(() => {})`);
    await page.waitForFunction(() => {
      const samples = new Float32Array(2048);
      context.destination.getFloatTimeDomainData(samples);
      return samples.some((sample) => sample > 0.02);
    });
    await page.evaluate(() => context.close());
  }
});

testWithProgram('chromium', 'the example player plays its piece, then loops a file, and ends', async () => {
  const page = await openPage(`${(await openSite()).origin}/examples/player.html`);
  const passes = (seconds) =>
    page.waitForFunction((seconds) => document.querySelector('#position').value > seconds, seconds);
  await page.getByText('Ready.').waitFor();
  await page.getByLabel('Tempo').fill('2');
  await page.getByRole('button', { name: 'Play' }).click();
  await passes(0.1);
  const file = { name: 'tone.wav', mimeType: 'audio/wav', buffer: Buffer.from(await wavOf(tone(0.5))) };
  await page.getByLabel('Your own file').setInputFiles(file);
  await page.getByText('Ready.').waitFor();
  await page.getByLabel('Loop').check();
  await page.getByRole('button', { name: 'Play' }).click();
  await passes(0.25);
  await page.waitForFunction(() => document.querySelector('#position').value < 0.25);
  await page.getByLabel('Loop').uncheck();
  await page.getByText('Ended.').waitFor();
  await passes(0.49);
});

testWithProgram('chromium', 'the microphone example shows what is sung, and what comes of it', async () => {
  const page = await openPage(`${(await openSite()).origin}/examples/microphone.html`);
  await page.getByRole('button', { name: 'Start' }).click();
  await page.getByText(`You sing ${MICROPHONE_HZ} Hz, and hear 282 Hz.`).waitFor();
  await page.getByLabel('Correct').check();
  await page.getByText('hear 277 Hz').waitFor();
  expect(await page.getByRole('status').textContent()).toMatch(/add \d+ ms/);
});
