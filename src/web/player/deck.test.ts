import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findPauses, timeMapOf } from '../../index.js';
import { ENGINES } from '../../stretch/options.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  gainDb,
  largestTick,
  peak,
  TICK,
} from '../../testing/measures.js';
import { buffersAllocatedBy } from '../../testing/memory.js';
import { assertPitch, BLOCK_FRAMES, player, sampleRate, span, tone } from '../../testing/player.js';
import { between, forAll } from '../../testing/properties.js';
import { busySignal, clicks, harmonicTone, joined, mix, seededRandom, whiteNoise } from '../../testing/signals.js';

const typesOf = ({ events }) => events.map(({ type }) => type);

/** Moves a parameter in a straight line, block by block. */
function glide(played, name, from, to, seconds) {
  const start = played.until(0);
  for (let time = start; time < start + seconds; time = played.until(time + 1e-4)) {
    played.set({ [name]: from + ((to - from) * (time - start)) / seconds });
  }
  played.set({ [name]: to });
}

describe('backwards', () => {
  test.each(['rate', 'tempo'])('a %s of −1 plays every bit from the end, and ends at the start', (name) => {
    const source = busySignal(5000, 1);
    const played = player(source, { [name]: -1 });
    played.start(0, 5000 / sampleRate);
    played.until(0.3);
    assertSameSamples([played.output().subarray(0, 5000)], [source.slice().reverse()]);
    expect([typesOf(played), played.playhead.at(0.3)]).toEqual([['ended'], 0]);
    played.start();
    played.until(0.4);
    assertNear(played.playhead.at(0.4), 5000 / sampleRate - 0.1, 0.006, 'second after a new start');
  });

  test('a deck that is spun back to the start waits there, and goes on when it is let go', () => {
    const played = player(tone(220, 1));
    played.start();
    played.until(0.1);
    played.set({ rate: -2 });
    const time = played.until(0.4);
    expect([played.playhead.at(0.3), peak(span(played.output(), 0.2, 0.4))]).toEqual([0, 0]);
    played.set({ rate: 1 });
    played.until(0.6);
    assertNear(played.playhead.at(time + 0.1), 0.1, 1e-4, 'second');
    assertPitch(span(played.output(), 0.42, 0.6), 220);
    expect(typesOf(played)).toEqual([]);
  });

  test('a rate of 0 is silent, and stands still', () => {
    const played = player(tone(220, 1));
    played.start();
    const time = played.until(0.1011);
    played.set({ rate: 0 });
    played.until(0.5);
    assert.equal(peak(span(played.output(), time + 0.006, 0.5)), 0);
    assertNear(played.playhead.at(0.5), time, 1e-4, 'second');
  });

  describe.each(ENGINES)('%s', (engine) => {
    test('rate and tempo pass through zero without a click, at any pace', () => {
      const moves = fc.array(fc.tuple(between(-2, 2), between(0.02, 0.2)), { minLength: 3, maxLength: 5 });
      forAll(fc.tuple(fc.constantFrom('rate', 'tempo'), moves), 20, ([name, goals]) => {
        const played = player(tone(110, 6), { engine });
        played.start(0, 3);
        played.until(0.05);
        let value = 1;
        for (const [goal, seconds] of goals) {
          glide(played, name, value, goal, seconds);
          value = goal;
        }
        assertBelow(largestTick(played.output().subarray(BLOCK_FRAMES)), TICK, 'tick');
        assertBelow(peak(played.output()), 0.7, 'peak');
      });
    });

    test('the playhead is on every click, there and back and around a loop', () => {
      const atSeconds = Array.from({ length: 14 }, (_, index) => 0.1 + 0.2 * index);
      const played = player(clicks({ sampleRate, seconds: 3, atSeconds }), { engine });
      played.loop(1, 1.6);
      played.start(0, 0.8);
      played.until(0.6);
      played.set({ tempo: -0.8 });
      played.until(2.1);
      played.set({ rate: -1.2 });
      played.until(3);
      const places = eventFrames(played.output(), 0.15, 48).map((frame) => played.playhead.at(frame / sampleRate));
      expect(places.map((place) => Math.round(10 * place))).toEqual([
        9, 11, 13, 13, 11, 15, 13, 11, 15, 15, 11, 13, 15,
      ]);
      for (const place of places) assertNear(place, Math.round(10 * place) / 10, 0.006, 'second');
    });
  });
});

describe.each(ENGINES)('stems in %s', (engine) => {
  test('four have their clicks within 1 ms of each other, through 100 seeks and changes of tempo', () => {
    const seconds = 4;
    const beat = clicks({
      sampleRate,
      seconds,
      atSeconds: Array.from({ length: 26 }, (_, index) => 0.1 + 0.15 * index),
    });
    const played = player(undefined, { engine, channelCounts: [1, 2, 1, 1] });
    for (const [source, hz] of [82, 196, 330, 523].entries()) {
      const stem = mix(beat, harmonicTone({ sampleRate, seconds, hz, amplitude: 0.02 }));
      played.handle('append', { source, sampleRate, channelData: [stem] });
    }
    const random = seededRandom(1);
    played.start();
    for (let change = 1; change <= 100; change++) {
      played.handle('seek', { seconds: 2 * random() });
      played.set({ tempo: 0.6 + random() });
      played.until(0.03 * change);
    }
    played.until(4);
    const [first, ...others] = [0, 1, 2, 3, 4].map((channel) =>
      eventFrames(span(played.output(channel), 3.05, 4), 0.25, 48),
    );
    assert.ok(first.length >= 3);
    for (const frames of others)
      expect(frames).toEqual(first.map((frame) => expect.closeTo(frame, -Math.log10(0.002 * sampleRate))));
  });
});

test('a shorter stem is followed by silence, and the longest ends the player', () => {
  const [short, long] = [busySignal(1000, 1), busySignal(3000, 2)];
  const played = player(undefined, { channelCounts: [1, 1] });
  for (const [source, stem] of [short, long].entries())
    played.handle('append', { source, sampleRate, channelData: [stem] });
  played.start();
  played.until(0.2);
  assertSameSamples(
    [0, 1].map((channel) => played.output(channel).subarray(0, 3000)),
    [joined([short, new Float32Array(2000)]), long],
  );
  expect(played.events).toEqual([{ type: 'ended', time: 3000 / sampleRate }]);
});

test('a planned seek falls on its very frame, and a later plan replaces it', () => {
  const source = busySignal(sampleRate, 3);
  const played = player(source);
  played.start();
  played.handle('seek', { seconds: 0.9, time: 0.2 });
  played.handle('seek', { seconds: 0.5, time: 1001 / sampleRate });
  played.until(0.3);
  assertSameSamples([played.output().subarray(0, 1001)], [source.subarray(0, 1001)]);
  assertSameSamples([played.output().subarray(1201, 7001)], [source.subarray(12_200, 18_000)]);
});

test('timeupdate comes ten times a second while it plays, and once for a seek or a stop', () => {
  const played = player(tone(220, 2));
  played.until(0.2);
  played.handle('seek', { seconds: 0.5 });
  played.start(0.4);
  played.handle('stop', { time: 0.85 });
  played.until(1.5);
  expect(played.updates.map(({ time }) => Math.floor(10 * time))).toEqual([2, 4, 5, 6, 7, 8, 8]);
});

describe('a source in pieces', () => {
  const source = mix(tone(220, 6), tone(331, 6)).map((sample) => sample / 2);
  function streamed(options = {}) {
    const played = player(undefined, options);
    played.handle('open', { sampleRate, frames: source.length });
    const give = (from, to) =>
      played.handle('piece', { startFrame: from * sampleRate, channelData: [span(source, from, to)] });
    return { played, give };
  }

  test.each([1, -1])('sounds as the whole does, in any order of pieces, at a direction of %d', (direction) => {
    const options = { tempo: 1.5 * direction };
    const [whole, { played, give }] = [player(source, options), streamed(options)];
    for (const second of [3, 1, 2, 4]) give(second, second + 1);
    for (const each of [whole, played]) {
      each.start(0, 3);
      each.until(0.5);
    }
    give(5, 6);
    give(0, 1);
    played.handle(
      'drop',
      direction > 0 ? { startFrame: 0, endFrame: 3 * sampleRate } : { startFrame: 3 * sampleRate, endFrame: Infinity },
    );
    for (const each of [whole, played]) each.until(2.1);
    assertSameSamples([played.output()], [whole.output()]);
    expect(played.events).toEqual(whole.events);
  });

  test('waits without a click where a piece is missing, after a seek and at a loop too, and goes on from there', () => {
    const { played, give } = streamed();
    give(0, 0.5);
    played.start();
    played.until(0.7);
    expect(played.playhead.at(0.7)).toBe(0.5);
    played.handle('seek', { seconds: 4 });
    played.loop(2, 4.5);
    const time = played.until(0.8);
    expect([played.playhead.at(time), typesOf(played)]).toEqual([4, ['waiting']]);
    give(3.5, 5);
    played.until(1.5);
    expect([played.playhead.at(time + 0.25), played.playhead.at(1.5)]).toEqual([expect.closeTo(4.25, 4), 2]);
    give(1.5, 3.5);
    played.until(2);
    expect(typesOf(played)).toEqual(['waiting', 'playing', 'waiting', 'playing']);
    assertNear(gainDb(span(played.output(), 1.6, 2), source), 0, 0.3, 'dB');
    assertBelow(largestTick(played.output().subarray(BLOCK_FRAMES)), TICK, 'tick');
  });

  test('a seek past what has been appended waits there', () => {
    const played = player(span(source, 0, 1), { moreToCome: true });
    played.start();
    played.handle('seek', { seconds: 3 });
    played.until(0.1);
    played.append(span(source, 1, 2));
    const time = played.until(0.2);
    expect([played.playhead.at(time), typesOf(played)]).toEqual([3, ['waiting']]);
    played.append(span(source, 2, 6));
    played.until(0.4);
    assertNear(played.playhead.at(time + 0.1), 3.1, 1e-4, 'second');
  });
});

describe('long pauses', () => {
  const word = (hz) => harmonicTone({ sampleRate, seconds: 0.6, hz });
  const gap = (seconds) => new Float32Array(seconds * sampleRate);
  const words = joined([word(150), gap(0.2), word(170), gap(2), word(190), gap(45), word(210), gap(3)]);
  const talk = mix(words, whiteNoise({ sampleRate, seconds: words.length / sampleRate, seed: 1, amplitude: 0.001 }));
  const clip = { sampleRate, channelData: [talk] };

  test("shrink as they do in a clip, while every word stays whole and the playhead keeps to the source's time", () => {
    const played = player(talk, { maxPauseSeconds: 0.3, engine: 'voice' });
    played.start();
    played.until(6);
    const map = timeMapOf(clip, { maxPauseSeconds: 0.3 });
    assertNear(played.events[0].time, map.points.at(-1).outputSeconds, 0.4, 'second of the end');
    const heard = eventFrames(played.output(), 0.05, 1000).map((frame) => played.playhead.at(frame / sampleRate));
    expect(heard).toEqual([0.3, 1.1, 3.7, 49.3].map((seconds) => expect.closeTo(seconds, 2)));
    expect(findPauses({ sampleRate, channelData: [span(played.output(), 0, 2.5)] })[1].endSeconds).toBeCloseTo(1.7, 1);
  });

  test('are found again after a seek, without a new buffer, and stay once it is switched off', () => {
    const played = player(talk, { maxPauseSeconds: 0.3 });
    played.start();
    played.until(2);
    const seekAndPlay = () => {
      for (const seconds of [48, 20, 1]) {
        played.handle('seek', { seconds });
        for (let block = 0; block < 200; block++) played.step();
      }
    };
    assert.deepEqual(buffersAllocatedBy(seekAndPlay), []);
    assert.ok(played.playhead.at(played.until(0)) > 3.4);
    played.handle('maxPause', { seconds: Infinity });
    played.handle('seek', { seconds: 1 });
    assertNear(played.playhead.at(played.until(played.until(0) + 1.5)), 2.5, 0.01, 'second');
  });
});
