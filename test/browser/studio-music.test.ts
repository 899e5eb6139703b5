// The studio's notes, key and beat.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { decodeAudio, encodeAudio } from '../../src/formats/index.js';
import { findNotes, trackPitch } from '../../src/index.js';
import { sandbox } from '../../src/testing/cli.js';
import { drums } from '../../src/testing/drums.js';
import { assertBelow, assertNear, largestTick, peak, TICK } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { sampled, scaled } from '../../src/testing/signals.js';
import { PATIENT, SAMPLE_RATE, visitWith } from './studio-kit.js';

/** In G minor, at an A4 that is 20 cents flat. The second note is 30 cents sharp of that. */
const MELODY = [55, 58.3, 62, 60, 58, 57, 55, 63, 62, 58, 57, 55].map((midi) => midi - 0.2);
const NOTE_SECONDS = 0.8;

/** Legato, and so smooth that any click shows. */
function melodyFile() {
  let [radians, midi] = [0, MELODY[0]];
  const voice = sampled({ seconds: MELODY.length * NOTE_SECONDS, sampleRate: SAMPLE_RATE }, (seconds) => {
    midi += (MELODY[Math.floor(seconds / NOTE_SECONDS)] - midi) / (0.01 * SAMPLE_RATE);
    radians += (2 * Math.PI * 440 * 2 ** ((midi - 69) / 12)) / SAMPLE_RATE;
    return 0.2 * Math.sin(radians) + 0.1 * Math.sin(2 * radians) + 0.05 * Math.sin(3 * radians);
  });
  return encodeAudio({ sampleRate: SAMPLE_RATE, channelData: [voice] });
}

function expectMelody(clip, midis) {
  const found = findNotes(trackPitch(clip)).filter((note) => note.endSeconds - note.startSeconds > 0.3);
  expect(found.length).toBe(midis.length);
  for (const [index, { midi }] of found.entries()) assertNear(midi, midis[index], 0.05, `note ${index}`);
}

/** Keeps every frame that goes to the speakers from now on. The page's policy must be off. */
async function record(page) {
  await page.evaluate(async () => {
    const code = `registerProcessor('recorder', class extends AudioWorkletProcessor {
      process([input]) { if (input.length) this.port.postMessage(input); return true; } })`;
    await tap.context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
    const recorder = new AudioWorkletNode(tap.context, 'recorder', {
      numberOfOutputs: 0,
      channelCountMode: 'explicit',
    });
    globalThis.blocks = [];
    recorder.port.onmessage = ({ data }) => blocks.push(data);
    tap.connect(recorder);
  });
  const frames = () => page.evaluate(() => 128 * blocks.length);
  /** All of it, once it has gone on for `seconds` more. */
  return async (seconds) => {
    const sampleRate = await page.evaluate(() => tap.context.sampleRate);
    const enough = (await frames()) + seconds * sampleRate;
    await expect.poll(frames, PATIENT).toBeGreaterThan(enough);
    const channels = await page.evaluate(() =>
      [0, 1].map((channel) =>
        blocks.map((block) => btoa(String.fromCharCode(...new Uint8Array(block[channel].buffer)))),
      ),
    );
    const samplesOf = (texts) =>
      new Float32Array(Uint8Array.from(Buffer.concat(texts.map((text) => Buffer.from(text, 'base64')))).buffer);
    return { sampleRate, channelData: channels.map(samplesOf) };
  };
}

function noteOf(page) {
  const note = page.getByRole('slider', { name: 'Note', exact: true });
  const says = (text) => expect.poll(() => note.getAttribute('aria-valuetext'), PATIENT).toMatch(text);
  async function middle() {
    const { x, y, width, height } = await note.boundingBox();
    return { x: x + width / 2, y: y + height / 2, rowPixels: height };
  }
  return { note, says, middle };
}

testWithProgram('chromium', 'a note is dragged and nudged as it plays, without a click', async () => {
  const { page, faults, button, hear, drag, value } = await visitWith('take.wav', await melodyFile(), {
    bypassCSP: true,
  });
  const { note, says, middle } = noteOf(page);
  await page.getByText('G minor', { exact: true }).waitFor();
  expect([await value('Key'), await value('Scale')]).toEqual(['G', 'minor']);
  const keys = await page.getByLabel('Key', { exact: true }).locator('option').allTextContents();
  expect(keys.join(' '), 'the minor keys').toBe('C C♯ D E♭ E F F♯ G G♯ A B♭ B');
  await note.press('ArrowRight');
  await says(/^B♭3 \+\d\d cents, at 0:00.8$/);

  // A click that slips selects a note, and leaves it where it is.
  const spot = await middle();
  async function slip(upPixels) {
    await note.press('Escape');
    await page.mouse.move(spot.x, spot.y + 2);
    await page.mouse.down();
    await page.mouse.move(spot.x, spot.y + 2 - upPixels);
    await page.mouse.up();
    await says(/at 0:00.8$/);
    expect(await page.locator('.note.selected').count()).toBe(1);
  }
  await slip(7);

  // A loop's edge hides neither the note nor the place under it.
  await drag(0.125, 0.5, 50);
  await drag(0.495, 0.495, 50);
  await page
    .getByRole('timer')
    .getByText(/0:04.[78]/)
    .waitFor();
  await slip(0);
  await page.keyboard.press('x');

  // A drag across a note makes a loop, and leaves the note.
  const { y } = await page.locator('.stage').boundingBox();
  await drag(0.1, 0.15, (await middle()).y - y);
  await page.getByRole('slider', { name: 'Loop start' }).waitFor();
  await button('Play').click();
  await hear(110);
  const recorded = await record(page);
  const from = await middle();
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + 9, from.y - 2 * from.rowPixels, { steps: 4 });
  await page.mouse.up();
  await says(/^C4 \+\d\d cents, at 0:00.8, edited$/);
  await hear(310);
  await page.keyboard.press('Shift+ArrowUp');
  await page.keyboard.press('Shift+ArrowUp');
  await hear(320);
  await button('Hear original').click();
  await hear(110);
  await note.press('ArrowDown');
  await hear(220);
  assertBelow(largestTick((await recorded(0)).channelData[0]), TICK, 'the largest tick while it was edited');
  await note.press('Delete');
  await hear(110);
  expect(faults).toEqual([]);
});

testWithProgram('chromium', 'edits are remembered and exported, and names follow the key', async () => {
  const file = await melodyFile();
  const { page, faults, button, exported } = await visitWith('take.wav', file);
  const { note, says, middle } = noteOf(page);
  for (const key of ['ArrowRight', 'Enter', 'ArrowDown', 'ArrowRight', 'ArrowUp']) await note.press(key);
  await says(/^E♭4.*edited$/);
  await page.reload();
  await note.waitFor();
  const edited = MELODY.with(1, 56.8).with(2, 62.8);
  const whole = await exported('Export all');
  expectMelody(whole, edited);
  assertBelow(largestTick(whole.channelData[0]), TICK, 'the largest tick of the export');

  // Edits win over the correction, and the saved table makes the command do the same.
  await button('Hear original').click();
  await page.getByLabel('Correct to a scale').check();
  expect(await button('Hear original').getAttribute('aria-pressed'), 'a change ends a comparison').toBe('false');
  await page.getByLabel('Keep its own A4').uncheck();
  const corrected = MELODY.map(Math.round).with(1, edited[1]).with(2, edited[2]);
  expectMelody(await exported('Export all'), corrected);
  const [table] = await Promise.all([page.waitForEvent('download'), button('Save notes').click()]);
  const box = sandbox({ 'take.wav': file, 'notes.csv': readFileSync(await table.path()) });
  await box.glissa('tune take.wav out.wav --notes notes.csv');
  expectMelody(await decodeAudio(box.read('out.wav')), corrected);

  await button('Lower').click();
  await page.getByText('F♯ minor, from G minor').waitFor();
  for (const key of ['ArrowLeft', 'ArrowLeft', 'ArrowLeft']) await note.press(key);
  await says(/^F♯3, /);

  // The view goes to a note that is reached with Tab, or moved.
  await page.keyboard.press('+');
  for (const key of ['Tab', 'ArrowUp']) {
    await (key === 'Tab' ? button('Help and shortcuts') : note).focus();
    await page.locator('.stage').dispatchEvent('wheel', { deltaX: 1000 });
    expect((await middle()).x).toBeLessThan(0);
    await page.keyboard.press(key);
    expect((await middle()).x, key).toBeGreaterThan(0);
  }
  expect(faults).toEqual([]);
});

testWithProgram('chromium', 'a finger scrolls over a note, until a tap has selected it', async () => {
  const phone = { viewport: { width: 360, height: 640 }, hasTouch: true };
  const { page, faults } = await visitWith('take.wav', await melodyFile(), phone);
  const { note, says, middle } = noteOf(page);
  const device = await page.context().newCDPSession(page);
  async function swipe(rows) {
    const { x, y, rowPixels } = await middle();
    const touch = (type, touchPoints) => device.send('Input.dispatchTouchEvent', { type, touchPoints });
    await touch('touchStart', [{ x, y }]);
    for (const share of [0.3, 0.6, 1]) await touch('touchMove', [{ x, y: y - share * rows * rowPixels }]);
    await touch('touchEnd', []);
  }
  const scrolled = () => page.evaluate(() => scrollY);
  await note.waitFor();
  const { x, y } = await middle();
  await page.touchscreen.tap(x, y);
  await swipe(3);
  await says(/^B♭3.*edited$/);
  expect(await scrolled()).toBe(0);
  await note.press('Escape');
  await swipe(5);
  await expect.poll(scrolled, PATIENT).toBeGreaterThan(0);
  await says(/^B♭3/);
  expect(await page.getByRole('slider', { name: 'Loop start' }).count()).toBe(0);
  expect(faults).toEqual([]);
});

/** Where each sound starts, in seconds. */
function onsetsOf(samples, sampleRate) {
  const floor = peak(samples) / 3;
  const onsets = [];
  for (const [frame, sample] of samples.entries()) {
    if (Math.abs(sample) > floor && !(frame / sampleRate - onsets.at(-1) < 0.2)) onsets.push(frame / sampleRate);
  }
  return onsets;
}

testWithProgram('chromium', 'a loop snaps to the beats, and the count-in and the metronome keep to them', async () => {
  // The drummer is on the left, so the right has the metronome alone.
  const left = drums({ pattern: 'clicks', bpm: 120, firstSeconds: 0.25, seconds: 10, sampleRate: SAMPLE_RATE });
  const channelData = [scaled(left, 0.4 / peak(left)), new Float32Array(left.length)];
  const file = await encodeAudio({ sampleRate: SAMPLE_RATE, channelData }, { bitDepth: 16 });
  const { page, faults, button, drag, edge } = await visitWith('beat.wav', file, { bypassCSP: true });
  await page.getByText('120 BPM').waitFor();
  await button('Snap to beats').click();
  await drag(0.61, 0.74);
  assertNear(await edge('Loop start'), 6.1, 0.02, 'the free start');
  await button('Snap to beats').click();

  // B goes back to its beat, and a marker that is set with it lies on it.
  await drag(0.89, 0.89);
  for (const key of 'bm01') await page.keyboard.press(key);
  expect(await button('Loop').getAttribute('aria-pressed')).toBe('true');
  // A and B that are nearest to one beat make a short loop.
  await drag(0.43, 0.43);
  await page.keyboard.press('a');
  await drag(0.445, 0.445);
  await page.keyboard.press('b');
  assertNear(await edge('Loop start'), 4.24, 0.005, 'the start of the short loop');
  assertNear(await edge('Loop end'), 4.45, 0.02, 'its end');

  await drag(0.21, 0.34);
  assertNear(await edge('Loop start'), 2.24, 0.005, 'the start, just before its stroke');
  assertNear(await edge('Loop end'), 3.24, 0.005, 'the end');

  await page.getByLabel('Tempo', { exact: true }).fill('80');
  for (const name of ['Metronome', 'Count-in']) await button(name).click();
  const recorded = await record(page);
  await button('Play').click();
  const { sampleRate, channelData: heard } = await recorded(6.5);
  const clicks = onsetsOf(heard[1], sampleRate);
  const strokes = onsetsOf(
    heard[0].map((sample, frame) => sample - heard[1][frame]),
    sampleRate,
  );
  const counted = clicks.filter((seconds) => seconds < strokes[0] - 0.1).length;
  expect([3, 4]).toContain(counted);
  // A busy page may be late with the very first click.
  for (let beat = 1; beat < counted + 6; beat++) {
    assertNear(clicks[beat], strokes[0] + (beat - counted) * 0.625, 0.01, `click ${beat}`);
    if (beat >= counted) assertNear(clicks[beat], strokes[beat - counted], 0.01, `click ${beat}, against its stroke`);
  }

  // A count that is under way keeps to a change of the tempo or the place, and ends when it is switched off.
  await page.evaluate(() => {
    const { start, stop } = OscillatorNode.prototype;
    OscillatorNode.prototype.stop = function (time) {
      if (time === undefined) clickTimes = clickTimes.filter((other) => other !== this.time);
      stop.call(this, time);
    };
    OscillatorNode.prototype.start = function (time) {
      this.time = time;
      clickTimes.push(time);
      start.call(this, time);
    };
    globalThis.clickTimes = [];
  });
  /** The seconds between the first three clicks, when `act` follows the first. */
  async function gapsWith(act) {
    for (const key of ' 0') await page.keyboard.press(key);
    await page.getByLabel('Tempo', { exact: true }).fill('25');
    await page.evaluate(() => clickTimes.splice(0));
    await page.keyboard.press('Space');
    await page.waitForFunction(() => clickTimes[0] < tap.context.currentTime);
    const last = await page.evaluate(() => clickTimes.at(-1));
    await act();
    await page.waitForFunction((last) => clickTimes.length > 2 && !clickTimes.includes(last), last);
    return page.evaluate(() => [1, 2].map((click) => clickTimes[click] - clickTimes[click - 1]));
  }
  const slowBeat = 2;
  assertBelow(Math.max(...(await gapsWith(() => page.keyboard.press('r')))), 1.5 * slowBeat, 'a gap in a faster count');
  const offBeats = (await gapsWith(() => drag(0.3, 0.3))).filter((gap) => Math.abs(gap - slowBeat) > 0.001);
  expect(offBeats, 'the start of a new count').not.toEqual([]);
  assertBelow(Math.max(...(await gapsWith(() => button('Count-in').click()))), 1.5 * slowBeat, 'a gap without a count');
  expect(faults).toEqual([]);
});
