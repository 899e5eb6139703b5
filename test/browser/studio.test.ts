// The built studio, used as a musician would: from a sub-path of a static host, and from the command.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { serve } from '../../src/testing/browser.js';
import { sandbox } from '../../src/testing/cli.js';
import { assertNear, peak } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { centsOf, PATIENT, SAMPLE_RATE, toneFile, visit, visitWith } from './studio-kit.js';

const BUILT = new URL('../../dist/studio/', import.meta.url);
const MARKUP = '<img src=x>';

testWithProgram(
  'chromium',
  "the command's file is played, changed, looped, corrected and exported as heard",
  async () => {
    const take = await toneFile(30, 4, { format: 'flac', tags: { title: MARKUP } });
    const { page, faults, button, hear, drag, edge, exported } = await visitWith('take.flac', take);
    await page.getByText(`${MARKUP} · 44.1 kHz mono`).waitFor();

    await drag(0.75, 0.75);
    await page.getByRole('timer').getByText('0:03.0').waitFor();
    await drag(0.5, 0.25);
    await drag(0.5, 0.4);
    await drag(0.3, 0.4, 10);
    await page.getByRole('slider', { name: 'Loop end' }).press('ArrowLeft');
    const [start, end] = [await edge('Loop start'), await edge('Loop end')];
    assertNear(start, 1.4, 0.01, 'the start, after the loop was moved');
    assertNear(end, 1.95, 0.01, 'the end, after it was dragged, moved and nudged');

    await button('Play').click();
    await hear(30);
    await page.getByLabel('Tempo', { exact: true }).fill('80');
    for (const key of 'uuu') await page.keyboard.press(key);
    await hear(330);
    await page.getByLabel('Correct to a scale').check();
    await hear(300);
    await button('Hear original').click();
    await hear(30);
    await page.getByLabel('Keep formants').check();
    await page.getByLabel('Voice').check();
    await page.getByLabel('Cents').fill('-20');
    await hear(280);

    const whole = await exported('Export all');
    expect(whole).toMatchObject({ name: 'take (80%, +2.8 st, tuned).wav', format: 'wav', tags: { title: MARKUP } });
    expect(whole.channelData[0].length).toBe(5 * SAMPLE_RATE);
    assertNear(centsOf(whole), 280, 3, 'the pitch of the export');
    await page.getByLabel('FLAC').check();
    const loop = await exported('Export loop');
    expect(loop.format).toBe('flac');
    assertNear(loop.channelData[0].length, ((end - start) * SAMPLE_RATE) / 0.8, 2, 'the frames of the loop');
    assertNear(centsOf(loop), 280, 3, 'the pitch of the loop');

    await page.getByLabel('Fast', { exact: true }).check();
    await page.getByLabel('Percent to add').fill('15');
    await page.getByLabel('Each pass').check();
    await expect.poll(() => page.getByLabel('Tempo', { exact: true }).inputValue(), PATIENT).toBe('100');
    await page.reload();
    expect([await edge('Loop start'), await edge('Loop end')]).toEqual([start, end]);
    expect(await page.getByLabel('Cents').inputValue()).toBe('-20');
    expect(await page.getByLabel('Percent to add').inputValue()).toBe('15');

    // Space plays after the help was clicked, and a number field keeps only its own keys.
    await button('Help and shortcuts').click();
    await button('Close the help').click();
    await page.keyboard.press('Space');
    await hear(310);
    await page.getByLabel('Percent to reach').press('x');
    await button('Play').waitFor();
    expect(await page.getByRole('alert').count()).toBe(0);
    expect(faults).toEqual([]);
  },
);

testWithProgram('chromium', 'on a phone, from a static host: the piece, the tuner, bad files and an MP3', async () => {
  const box = sandbox({ 'microphone.wav': await toneFile(-20, 4, { bitDepth: 16 }) });
  // As a header, the policy binds the worker too.
  const [, policy] = /content="(default-src[^"]+)/.exec(readFileSync(new URL('index.html', BUILT), 'utf8'));
  const files = readdirSync(BUILT).map((name) => [
    `/some/where/${name}`,
    { body: readFileSync(new URL(name, BUILT)), headers: { 'content-security-policy': policy } },
  ]);
  const site = await serve(box.path('.'), Object.fromEntries(files));
  onTestFinished(site.close);
  const { page, faults, button, open, drop, hear, exported, swipe, edge } = await visit(`${site.origin}/some/where/`, {
    microphonePath: box.path('microphone.wav'),
    viewport: { width: 340, height: 700 },
    hasTouch: true,
  });
  await page.getByText('104 BPM').waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  await button('Snap to beats').tap();
  await page.locator('.stage').tap();
  await page.getByRole('timer').getByText('0:09.').waitFor();
  await swipe(0.2, 0.5);
  await swipe(0.5, 0.7);
  await swipe(0.05, 0.13, 100);
  assertNear(await edge('Loop start'), 3.7, 0.1, 'the start, after a slanted scroll');
  assertNear(await edge('Loop end'), 12.9, 0.1, 'the end, after it was dragged');
  // It reaches the worker in several pieces.
  const piece = await exported('Export all');
  expect(peak(piece.channelData[1].subarray(16 * SAMPLE_RATE))).toBeGreaterThan(0.05);

  await page.getByLabel('Microphone').check();
  await page
    .locator('.tuner')
    .getByText(/^A3−(19|20|21) cents/)
    .waitFor();
  await page.getByLabel('Microphone').uncheck();

  for (const [name, bytes, reason] of [
    [`${MARKUP}.mp3`, 'no sound here', 'It is not audio that this browser reads.'],
    ['empty.wav', '', 'It is empty.'],
    ['blip.wav', await toneFile(0, 0.01), 'It is shorter than 0.1 seconds.'],
  ]) {
    await open(name, bytes);
    await page.getByRole('alert').getByText(`Cannot open ${name}. ${reason}`).waitFor();
  }
  expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe('Étude in A minor');

  await drop('tone.mp3', await toneFile(700, 3, { format: 'mp3' }));
  await page.getByRole('heading', { name: 'tone.mp3' }).waitFor();
  await page.keyboard.press('l');
  await button('Play').tap();
  await hear(700);

  const emptyId3 = Buffer.from('ID3\x04\0\0\0\0\0\x02\0\0');
  await open('loud.wav', Buffer.concat([emptyId3, await toneFile(0, 1, { tags: { title: 'Loud' } }, 2)]));
  await page.getByText('Loud · 44.1 kHz').waitFor();
  // A worker that never loads stands for a long export.
  await page.route('**/worker.js', () => {}, { times: 1 });
  await Promise.all([page.waitForRequest('**/worker.js'), button('Export all').tap()]);
  await button('Cancel exporting').tap();
  assertNear(peak((await exported('Export all')).channelData[0]), 0.999, 1e-4, 'the peak of a loud export');
  await page.getByText('6.0 dB quieter so that it does not clip').waitFor();
  expect(faults).toEqual([]);
});

testWithProgram(
  'chromium',
  'in Firefox on Linux it plays without asking for the latency, which can freeze the tab',
  async () => {
    const userAgent = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0';
    const { page, faults, button, hear } = await visitWith('a.wav', await toneFile(0, 10), { userAgent });
    await page.evaluate(
      () =>
        Object.defineProperty(AudioContext.prototype, 'outputLatency', { get: () => console.error('It asked.') }) && 0,
    );
    await button('Play').click();
    await hear(0);
    expect(faults).toEqual([]);
  },
);
