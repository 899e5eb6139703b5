// The two decks and the podcast player, worked as a user would, and judged by their sound.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { assertBelow, assertNear, eventFrames, peak } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { sampled } from '../../src/testing/signals.js';
import { KIT_PAGE, openPage, openSite, ROOT, sampleRate, span } from './page.js';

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
    const drum = sampled({ sampleRate, seconds: 20 }, (seconds) => {
      const since = (seconds - firstSeconds) % (60 / bpm);
      return since < 0 ? 0 : 0.8 * Math.sin(2 * Math.PI * 900 * since) * Math.exp(-200 * since);
    });
    await deck
      .getByLabel('Song')
      .setInputFiles(await fileOf([0, 1].map((each) => (each === side ? drum : drum.map(() => 0)))));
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
  const [left, right] = await heardAfter(page, 0.8, () => page.getByLabel('Crossfader').fill('1'));
  assertBelow(peak(span(left, 0.2)), 0.001, 'peak of deck A');
  expect(peak(span(right, 0.2))).toBeGreaterThan(0.5);
});
