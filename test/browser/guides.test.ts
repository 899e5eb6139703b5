// The pages that the guides build, as a reader would save them beside an installed package.
import { expect } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { blocksOf } from '../../src/testing/manual.js';
import { assertBelow, eventFrames, peak } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { drumOn, KIT_PAGE, openPage, openSite, sampleRate, span, tone } from './page.js';

const mp3Of = async (channelData) => ({ body: await encodeAudio({ sampleRate, channelData }, { format: 'mp3' }) });

testWithProgram('chromium', 'the podcast player of the guide plays, skips and pauses', async () => {
  const guide = 'docs/guides/podcast.md';
  const body = blocksOf(guide, 'html')[0]
    .replace('./node_modules/glissa/', '/')
    .replace(/<\/script>\s*$/, `${blocksOf(guide, 'js').join('')}globalThis.player = player;</script>`);
  const page = await openPage(
    (await openSite({ '/index.html': { body }, '/episode.mp3': await mp3Of([tone(60)]) })).origin,
  );
  await page.getByRole('button', { name: 'Play' }).click();
  await page.getByText(/^(1[6-9]|[2-5]\d) s$/).waitFor();
  await page.getByRole('button', { name: 'Play' }).click();
  expect(await page.evaluate(() => [player.tempo.value, player.isPlaying])).toEqual([2, false]);
});

testWithProgram('chromium', 'the decks of the guide start in step, come in on a bar, fade and spin back', async () => {
  // The clock stands while the program runs, so that a slow machine changes nothing.
  const program = blocksOf('docs/guides/decks.md', 'js')
    .join('')
    .replace('new AudioContext();', 'await kit.recordedContext(); await context.suspend();');
  const markup = blocksOf('docs/guides/decks.md', 'html')[0].replaceAll('./node_modules/glissa/', '/');
  const { origin } = await openSite({
    '/index.html': { body: KIT_PAGE.replace('<script', `${markup}<script`) },
    '/decks.js': { body: `${program}Object.assign(globalThis, { a, b, cue, crossfade, spinBack });` },
    '/a.mp3': await mp3Of(drumOn(0, 120, 0.1)),
    '/b.mp3': await mp3Of(drumOn(1, 104, 0.37)),
  });
  const page = await openPage(origin);
  async function heardAfter(seconds, statement) {
    await page.evaluate(statement);
    return page.evaluate(async (seconds) => {
      const from = context.currentTime;
      await context.resume();
      await kit.until(context, from + seconds + 0.05);
      await context.suspend();
      return (await heard()).map((side) => side.slice(from * kit.sampleRate, (from + seconds) * kit.sampleRate));
    }, seconds);
  }
  function assertInStep(sides) {
    const [led, following] = sides.map((side) => eventFrames(side, 0.2, 2400));
    expect(following.length).toBeGreaterThanOrEqual(3);
    for (const frame of following.slice(1, -1)) {
      assertBelow(
        Math.min(...led.map((each) => Math.abs(each - frame))) / sampleRate,
        0.005,
        'seconds between the decks',
      );
    }
  }

  await page.getByRole('button', { name: 'Play' }).click();
  await page.waitForFunction('globalThis.cue !== undefined');
  assertInStep(await heardAfter(2.2, ''));
  await heardAfter(0.3, 'b.player.stop()');
  assertInStep(await heardAfter(4, 'cue(b, a)'));
  const [left, right] = await heardAfter(1.5, 'crossfade(1); spinBack(b)');
  assertBelow(peak(span(left, 0.1)), 0.01, 'peak of the first deck');
  expect(peak(span(right, 0, 1))).toBeGreaterThan(0.1);
  assertBelow(peak(span(right, 1.3)), 0.01, 'peak after the spin');
  assertInStep(await heardAfter(4, 'crossfade(0.5); cue(b, a)'));
});
