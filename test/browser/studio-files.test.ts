// What the studio makes of damaged, long and loud files, and of what an earlier version stored.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { sandbox } from '../../src/testing/cli.js';
import { assertNear } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { centsOf, PATIENT, toneFile, visitWith } from './studio-kit.js';

/** An A3, made by FFmpeg. */
function encoded(name, seconds, sampleRate, flags = []) {
  const path = sandbox().path(name);
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', `sine=220:r=${sampleRate}:d=${seconds}`, ...flags, path]);
  return readFileSync(path);
}

for (const [type, flags] of [['mp3'], ['m4a', ['-movflags', 'faststart']], ['ogg'], ['wav'], ['flac']]) {
  testWithProgram(['chromium', 'ffmpeg'], `a cut or damaged ${type} file says how many seconds it lacks`, async () => {
    const { page, open, faults } = await visitWith('first.wav', await toneFile(0, 1));
    async function warningOf(name, bytes) {
      await open(name, bytes);
      await page.getByRole('heading', { name }).waitFor();
      return (await page.locator('.notice.warning').allTextContents()).join();
    }
    const whole = encoded(`a.${type}`, 12, 16_000, flags);
    const third = Math.round(whole.length / 3);
    expect(await warningOf(`whole.${type}`, whole)).toBe('');
    await page.getByText('16 kHz mono').waitFor();
    const faulty = [['cut', whole.subarray(0, third), 8]];
    if (type !== 'wav') faulty.push(['damaged', Buffer.from(whole).fill(0x55, third, 2 * third), 4]);
    for (const [fault, bytes, seconds] of faulty) {
      const text = await warningOf(`${fault}.${type}`, bytes);
      expect(text).not.toContain('frames');
      // Ogg has its length only at its end, and loses whole pages of a second.
      if (type === 'ogg' && fault === 'cut') expect(text).toMatch(/cut short.*plays for 0:0[1-4]/);
      else
        assertNear(
          Number(/About (\S+) seconds are missing/.exec(text)?.[1]),
          seconds,
          type === 'ogg' ? 2.5 : 1,
          `${type}: ${text}`,
        );
    }
    expect(faults).toEqual([]);
  });
}

testWithProgram(['chromium', 'ffmpeg'], "a recording's own silence is not counted as missing", async () => {
  const whole = encoded('a.mp3', 20, 16_000, ['-af', "volume=0:enable='between(t,2,12)'"]);
  const secondBytes = Math.round(whole.length / 20);
  const { page } = await visitWith('a.mp3', Buffer.from(whole).fill(0x55, 15 * secondBytes, 16 * secondBytes));
  expect(await page.locator('.notice.warning').textContent()).toMatch(/About (0.9|1.0|1.1) seconds are missing/);
});

testWithProgram('chromium', 'a dropped folder is called one', async () => {
  const { page } = await visitWith('first.wav', await toneFile(0, 1));
  const device = await page.context().newCDPSession(page);
  const data = { items: [], files: [sandbox().path('.')], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await device.send('Input.dispatchDragEvent', { type, x: 300, y: 200, data });
  await page.getByRole('alert').getByText('It is a folder').waitFor();
});

testWithProgram(['chromium', 'ffmpeg'], 'a recording of 25 minutes is streamed, and its loop is exported', async () => {
  const { page, open, button, hear, exported, faults } = await visitWith('first.wav', await toneFile(700, 1));
  await page.evaluate(() => {
    globalThis.fractions = new Set();
    const look = () => fractions.add(document.querySelector('progress[aria-label=Opening]')?.value);
    new MutationObserver(look).observe(document.body, { subtree: true, attributeFilter: ['value'] });
  });
  await open('long.flac', encoded('long.flac', 1500, 8000, ['-compression_level', '0']));
  await page.locator('.clock').getByText('25:00.0').waitFor({ timeout: 90_000 });
  expect(await page.evaluate(() => fractions.size), 'places of the Opening bar').toBeGreaterThan(10);
  const { width } = await page.locator('.overview').boundingBox();
  await page.locator('.overview').click({ position: { x: 0.9 * width, y: 10 } });
  await page
    .getByRole('timer')
    .getByText(/^22:[23]/)
    .waitFor();
  for (const key of 'luu ') await page.keyboard.press(key);
  await hear(200);
  await button('Pause').click();
  const loop = await exported('Export loop');
  assertNear(loop.channelData[0].length, 4 * 8000, 1, 'the frames of the loop');
  assertNear(centsOf(loop), 200, 3, 'the pitch of the loop');
  expect(faults).toEqual([]);
});

testWithProgram('chromium', 'playback stays under full scale, and a tone is turned down whole', async () => {
  const sampleRate = 48_000;
  // Bursts at four times full scale, each out of silence.
  const samples = Float32Array.from({ length: 2 * sampleRate }, (_, frame) =>
    frame % 24_000 < 16_000 ? 4 * Math.sin((2 * Math.PI * 220 * frame) / sampleRate) : 0,
  );
  const { page } = await visitWith('loud.wav', await encodeAudio({ sampleRate, channelData: [samples] }));
  await page.getByLabel('Volume').fill('100');
  for (const key of 'l ') await page.keyboard.press(key);
  const levels = () =>
    page.evaluate(() => {
      const block = new Float32Array(tap.fftSize);
      tap.getFloatTimeDomainData(block);
      const peak = Math.max(...block.map(Math.abs));
      return { peak, crest: peak / (Math.hypot(...block) / Math.sqrt(block.length)) };
    });
  await expect.poll(async () => (await levels()).peak, PATIENT).toBeGreaterThan(0.9);
  const heard = [];
  while (heard.length < 30) heard.push(await page.waitForTimeout(60).then(levels));
  expect(Math.max(...heard.map(({ peak }) => peak))).toBeLessThan(1);
  // A sine that was clipped would be nearly square, with a crest factor near 1.
  assertNear(Math.min(...heard.map(({ crest }) => crest || Infinity)), Math.SQRT2, 0.05, 'the crest factor');
});

for (const version of [1, 2]) {
  testWithProgram(['chromium', 'ffmpeg'], `what version ${version} stored still opens`, async () => {
    const { page, open, value, edge, button } = await visitWith('first.wav', await toneFile(0, 1));
    const items = JSON.parse(
      readFileSync(new URL(`../fixtures/studio-storage-${version}.json`, import.meta.url), 'utf8'),
    );
    await page.evaluate((items) => Object.assign(localStorage, items) && undefined, items);
    await page.reload();
    await page.getByRole('heading', { name: 'first.wav' }).waitFor();
    expect([await value('Volume'), await value('A4 in Hz'), await value('Percent to add')]).toEqual(['55', '442', '7']);
    for (const name of ['take.wav', 'take.mp3', 'take.m4a']) {
      await open(name, encoded(name, 6, 22_050));
      await page.getByRole('heading', { name }).waitFor();
      expect([await value('Tempo'), await value('Semitones'), await edge('Loop start')], name).toEqual(['90', '1', 2]);
      expect(await button('Go to marker 1').textContent()).toBe('1 · 0:02.0');
    }
    if (version >= 2) {
      expect(await value('Scale')).toBe('blues');
      expect(await page.getByRole('slider', { name: 'Note' }).getAttribute('aria-valuenow')).toBe('100');
    }
    // What is cleared stays so.
    await page.keyboard.press('x');
    await page.reload();
    await page.getByRole('heading', { name: 'first.wav' }).waitFor();
    await open('take.m4a', encoded('take.m4a', 6, 22_050));
    await button('Go to marker 1').waitFor();
    expect(await page.locator('.loop').count()).toBe(0);
  });
}
