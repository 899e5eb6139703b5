// The two decks and the podcast player, worked as a user would, and judged by their sound.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { assertBelow, assertNear, eventFrames, peak } from '../../src/testing/measures.js';
import { serve } from '../../src/testing/opened.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { harmonicTone, joined, mix, whiteNoise } from '../../src/testing/signals.js';
import { drumOn, KIT_PAGE, openPage, openSite, ROOT, sampleRate, span } from './page.js';

async function openExample(name) {
  const html = readFileSync(`${ROOT}/examples/${name}`, 'utf8').replace(
    'new AudioContext()',
    'await kit.recordedContext()',
  );
  const body = html
    .replace('<!doctype html>', KIT_PAGE)
    .replace('</script>\n</html>', 'globalThis.isLoaded = true;</script>');
  const page = await openPage(`${(await openSite({ [`/examples/${name}`]: { body } })).origin}/examples/${name}`);
  await page.waitForFunction('globalThis.isLoaded');
  return page;
}

const fileOf = async (channelData) => ({
  name: 'sound.wav',
  mimeType: 'audio/wav',
  buffer: Buffer.from(await encodeAudio({ sampleRate, channelData }, { format: 'wav' })),
});

/** Acts while the clock stands, so that a slow machine changes nothing, and gives both sides of what follows. */
async function heardAfter(page, seconds, action) {
  const time = await page.evaluate(() => context.suspend().then(() => context.currentTime));
  await action();
  return page.evaluate(
    async ([from, to]) => {
      await context.resume();
      await kit.until(context, to + 0.05);
      await context.suspend();
      return (await heard()).map((side) => side.slice(from * kit.sampleRate, to * kit.sampleRate));
    },
    [time, time + seconds],
  );
}

testWithProgram('chromium', 'the two decks fall into step, also after a spin back, and fade across', async () => {
  const page = await openExample('decks.html');
  const [a, b] = ['Deck A', 'Deck B'].map((name) => page.getByRole('group', { name }));
  const press = (deck, name) => () => deck.getByRole('button', { name }).click();
  // A drum for each deck, on a side of its own.
  for (const [side, deck, bpm, firstSeconds] of [
    [0, a, 120, 0.1],
    [1, b, 104, 0.37],
  ]) {
    await deck.getByLabel('Song').setInputFiles(await fileOf(drumOn(side, bpm, firstSeconds)));
    await deck.getByText(`${bpm}.0 BPM`).waitFor();
  }
  const hitsOf = (sides) =>
    sides.map((side) => eventFrames(span(side, 0.2), 0.2, 2400).map((frame) => frame / sampleRate));
  async function assertSyncs() {
    const [led, following] = hitsOf(await heardAfter(page, 2.7, press(b, 'Sync')));
    expect(led.length).toBeGreaterThanOrEqual(5);
    for (const time of led.slice(1, -1))
      assertBelow(Math.min(...following.map((each) => Math.abs(each - time))), 0.005, 'seconds between the decks');
    assertNear(led[2] - led[1], 60 / 126, 0.002, 'seconds of a beat');
  }
  await heardAfter(page, 0.3, async () => {
    await a.getByLabel('Tempo').fill('1.05');
    await press(a, 'Play')();
  });
  await assertSyncs();
  await b.getByText('126.0 BPM').waitFor();
  const [, spun] = hitsOf(await heardAfter(page, 1.1, press(b, 'Spin back')));
  assertBelow(spun[1] - spun[0], 0.35, 'seconds between beats in the spin');
  await assertSyncs();
  // In the middle of a spin too.
  await press(b, 'Spin back')();
  await assertSyncs();
  const [left, right] = await heardAfter(page, 0.8, () => page.getByLabel('Crossfader').fill('1'));
  assertBelow(peak(span(left, 0.2)), 0.001, 'peak of deck A');
  expect(peak(span(right, 0.2))).toBeGreaterThan(0.5);
});

testWithProgram('chromium', 'the podcast player opens an address or a file, and says what holds it up', async () => {
  const page = await openExample('podcast.html');
  const press = (name) => page.getByRole('button', { name }).click();
  const word = joined([harmonicTone({ sampleRate, seconds: 0.6, hz: 150 }), new Float32Array(1.4 * sampleRate)]);
  const talk = mix(joined(Array(100).fill(word)), whiteNoise({ sampleRate, seconds: 200, seed: 1, amplitude: 0.001 }));
  const served = await serve((await fileOf([talk])).buffer);
  async function assertWordsApart(seconds) {
    const [sound] = await heardAfter(page, 0.5 + 4 * seconds, () => {});
    const frames = eventFrames(span(sound, 0.5), 0.05, 1000);
    assertNear((frames[2] - frames[1]) / sampleRate, seconds, 0.03, 'seconds between words');
  }

  served.intercept = (_, response) => response.writeHead(404).end();
  await page.getByLabel('Address').fill(served.url);
  await press('Open');
  await page.getByRole('status').getByText('404').waitFor();
  served.intercept = undefined;
  await press('Open');
  await page.getByText('00:00:00 / 00:03:20').waitFor();

  await page.getByLabel('Position').fill('20');
  await press('Back 15 s');
  await page.getByText('00:00:05 /').waitFor();
  await page.getByLabel('Speed').fill('3');
  await press('Play');
  await page.getByText(/00:00:(0[6-9]|[1-5]\d) \//).waitFor();
  await assertWordsApart(2 / 3);
  await page.getByLabel('Shorter pauses').check();
  await assertWordsApart(0.9 / 3);

  served.intercept = (request) => request.socket.destroy();
  await page.getByLabel('Position').fill('170');
  await page.evaluate(() => context.resume());
  await page.getByText('Waiting for audio').waitFor();
  served.intercept = undefined;
  await page.getByText('Waiting for audio').waitFor({ state: 'hidden' });

  await page.getByLabel('Or a file').setInputFiles(await fileOf([word]));
  await page.getByText('00:00:00 / 00:00:02').waitFor();
  await press('Play');
  await page.getByText('00:00:02 / 00:00:02').waitFor();
  await page.getByRole('button', { name: 'Play' }).waitFor();
});
