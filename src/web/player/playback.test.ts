import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { ENGINES } from '../../stretch/options.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  gainDb,
  largestTick,
  levelSwingDb,
  peak,
  SWING_DB,
  TICK,
} from '../../testing/measures.js';
import { buffersAllocatedBy } from '../../testing/memory.js';
import { assertPitch, player, sampleRate, span, tone } from '../../testing/player.js';
import { between, forAll, ratioBetween } from '../../testing/properties.js';
import { busySignal, clicks, joined, sine } from '../../testing/signals.js';
import { spectrumOf, strongestHz } from '../../testing/spectrum.js';

test('it starts on the very frame, plays every bit, and ends once, with the last sample', () => {
  const source = busySignal(5000, 1);
  const played = player(source);
  played.start(1001 / sampleRate, 100 / sampleRate);
  played.until(0.5);
  const output = played.output();
  assertSameSamples([output.subarray(1001, 5901)], [source.subarray(100)]);
  assert.equal(Math.max(peak(output.subarray(0, 1001)), peak(output.subarray(5901))), 0);
  assert.deepEqual(played.events, [{ type: 'ended', time: 5901 / sampleRate }]);
});

test('a stop fades out by its time, and a start goes on from there without a click', () => {
  const played = player(tone(220, 1), { tempo: 0.8 });
  played.start();
  played.handle('stop', { time: 0.25 });
  played.until(0.1);
  played.start(0.4);
  played.until(0.7);
  const output = played.output();
  assert.equal(peak(span(output, 0.25, 0.4)), 0);
  assertBelow(largestTick(span(output, 0.1, 0.7)), TICK, 'tick');
  assertNear(played.playhead.at(0.3), 0.2, 1e-4, 'seconds while stopped');
  assertNear(played.playhead.at(0.6), 0.36, 1e-4, 'seconds');
  assert.deepEqual(played.events, []);
});

test('a replaced span is played to the bit, and so is what lies around it', () => {
  const [source, patch] = [busySignal(9000, 1), busySignal(2000, 2)];
  const played = player(source.slice());
  for (const startFrame of [3000, 4000, 0, 7000]) {
    played.handle('replace', { source: 0, startFrame, channelData: [patch] });
    source.set(patch, startFrame);
  }
  played.start(0, 0);
  played.until(0.5);
  assertSameSamples([played.output().subarray(0, 9000)], [source]);
});

test.each(ENGINES)('%s goes over to what replaces the span that it plays, without a click', (engine) => {
  const played = player(tone(220, 1), { engine, tempo: 0.8 });
  played.start();
  played.until(0.3);
  played.handle('replace', { source: 0, startFrame: 0.1 * sampleRate, channelData: [tone(277, 0.8)] });
  played.until(0.7);
  assertBelow(largestTick(span(played.output(), 0.1, 0.7)), TICK, 'tick');
  assertPitch(span(played.output(), 0.32, 0.7), 277);
  assertNear(played.playhead.at(0.6), 0.48, 1e-4, 'seconds');
});

test('a source at another rate keeps its pitch and its duration', () => {
  const played = player(sine({ sampleRate: 44_100, seconds: 0.5, hz: 440 }), { sourceRate: 44_100, tempo: 0.5 });
  played.start();
  played.until(1.1);
  assertPitch(span(played.output(), 0.1, 0.9), 440);
  assertNear(played.events[0].time, 1, 1 / sampleRate, 'second of the end');
});

describe.each(ENGINES)('%s', (engine) => {
  test('the playhead is within 10 ms of every click, across changes of tempo, loops and seeks', () => {
    const atSeconds = Array.from({ length: 20 }, (_, index) => 0.1 + 0.2 * index);
    const source = clicks({ sampleRate, seconds: 4.1, atSeconds });
    const change = fc.oneof(
      fc.record({ tempo: ratioBetween(0.5, 2), semitones: fc.constantFrom(0, 3, -4) }),
      fc.record({ seek: fc.nat(9).map((beat) => 0.2 * beat) }),
      fc.record({ loop: fc.nat(5).map((beat) => [0.2 * beat, 0.2 * beat + 0.6]) }),
    );
    forAll(fc.array(fc.tuple(between(0.05, 0.4), change), { minLength: 4, maxLength: 6 }), 8, (changes) => {
      const played = player(source, { engine, tempo: 0.75 });
      played.start();
      let time = 0;
      for (const [waitSeconds, { seek, loop, ...rates }] of changes) {
        time = played.until(time + waitSeconds);
        if (seek !== undefined) played.handle('seek', { seconds: seek });
        else if (loop) played.loop(...loop);
        else played.set(rates);
      }
      played.until(time + 0.5);
      const heard = eventFrames(played.output(), 0.3, 100);
      assert.ok(heard.length > 1);
      for (const frame of heard) {
        // A click in the fade after a jump belongs to the place before it.
        const errors = [0, 0.005].map((lag) => Math.abs((played.playhead.at(frame / sampleRate - lag) % 0.2) - 0.1));
        assertBelow(Math.min(...errors), 0.01, `seconds off at ${frame / sampleRate}`);
      }
    });
  });

  test('the hundredth pass of a loop is on time, though its length is no whole number of frames', () => {
    const lengthSeconds = 2400.4 / sampleRate;
    const played = player(clicks({ sampleRate, seconds: 0.3, atSeconds: [0.15] }), { engine, tempo: 0.75 });
    played.loop(0.1, 0.1 + lengthSeconds);
    played.start(0, 0.1);
    played.until((100 * lengthSeconds) / 0.75);
    const heard = eventFrames(played.output(), 0.3, 100);
    assert.equal(heard.length, 100);
    assertNear(heard[99] / sampleRate, (0.05 + 99 * lengthSeconds) / 0.75, 0.001, 'second of the hundredth click');
    assertNear(played.playhead.at(heard[99] / sampleRate), 0.15, 0.001, 'playhead');
  });

  test.each([
    [0.1, 0.3],
    [0.1, 0.3017],
    [0, 0.3],
    [0, 0.3017],
  ])('a loop from %d to %d s has no click and no gap', (from, to) => {
    const played = player(tone(220, to), { engine, tempo: 0.7 });
    played.loop(from, to);
    played.start();
    played.until(1.2);
    const output = span(played.output(), 0.05, 1.2);
    assertBelow(largestTick(output), TICK, 'tick');
    // A tone that meets itself out of step partly cancels while it fades, but it must not drop out.
    assertBelow(levelSwingDb(output, 240), to === 0.3 ? SWING_DB : 12, 'dB of swing');
  });

  test('a seek sounds at once and at full level, with nothing of the old place', () => {
    const played = player(joined([tone(300, 1), tone(800, 1)]), { engine, tempo: 0.7, semitones: 12 });
    played.start();
    const time = played.until(0.3);
    played.handle('seek', { seconds: 1.5 });
    played.until(0.5);
    const soon = span(played.output(), time + 0.005, time + 0.02);
    assertNear(gainDb(soon, tone(800, 1)), 0, 0.5, 'dB');
    assertNear(strongestHz(spectrumOf(soon, sampleRate)), 1600, 10, 'Hz');
  });

  test('tempo 0 holds the sound and the playhead, and it goes on from there, all without a click', () => {
    const played = player(tone(330, 1), { engine });
    played.start();
    const time = played.until(0.3);
    played.set({ tempo: 0 });
    const later = played.until(0.9);
    played.set({ tempo: 1.5 });
    played.until(1.2);
    const output = span(played.output(), 0.05, 1.2);
    assertPitch(span(played.output(), 0.4, 0.9), 330);
    assertBelow(levelSwingDb(output, 120), SWING_DB, 'dB of swing');
    assertBelow(largestTick(output), TICK, 'tick');
    assertNear(played.playhead.at(0.8), time, 1e-6, 'seconds while held');
    assertNear(played.playhead.at(later + 0.2), time + 0.3, 1e-6, 'seconds after');
  });

  test('whatever is done to it, a tone stays a tone at its level, and the playhead stays in the source', () => {
    const tempo = fc.oneof(ratioBetween(0.02, 50), fc.constantFrom(0, 1, 50));
    const change = fc.record({ tempo, semitones: between(-24, 24), seconds: between(0, 0.05) });
    forAll(fc.array(change, { minLength: 10, maxLength: 20 }), 10, (changes) => {
      const played = player(tone(400, 1), { engine });
      played.loop(0.25, 0.75);
      played.start(0, 0.25);
      let time = 0;
      for (const { seconds, ...rates } of changes) {
        played.set(rates);
        time = played.until(time + seconds + 0.001);
        assertNear(played.playhead.at(time), 0.5, 0.2501, 'seconds');
      }
      assertBelow(peak(played.output()), 0.8, 'peak');
      assertNear(gainDb(played.output(), tone(400, 1)), 0, 2, 'dB');
    });
  });

  test('once warm, playing, looping, seeking and steering allocate no buffers', () => {
    const played = player(busySignal(48_000, 3), { engine });
    played.loop(0.2, 0.5);
    played.start();
    const exercise = () => {
      for (let block = 0; block < 200; block++) {
        played.set({ tempo: 1.2 + Math.sin(block / 9), semitones: 7 * Math.sin(block / 5) });
        if (block % 50 === 0) played.handle('seek', { seconds: 0.3 });
        played.step();
      }
    };
    exercise();
    assert.deepEqual(buffersAllocatedBy(exercise), []);
  });
});

test('a change of engine or of loop while it plays leaves no gap and no jump', () => {
  const played = player(tone(200, 2), { tempo: 0.9 });
  played.start();
  for (const [index, engine] of [...ENGINES, 'music'].entries()) {
    played.until(0.2 * (index + 1));
    played.handle('engineSettings', { engineSettings: { engine, preserveFormants: false, formantSemitones: 0 } });
    played.loop(0, index % 2 ? undefined : 1.9);
  }
  played.until(1);
  assertBelow(largestTick(span(played.output(), 0.05, 1)), TICK, 'tick');
  assertBelow(levelSwingDb(span(played.output(), 0.05, 1), 240), 3, 'dB of swing');
  assertNear(played.playhead.at(1), 0.9, 0.001, 'seconds');
});

test('a loop that is taken off plays on to the end', () => {
  const played = player(tone(200, 1));
  played.loop(0.2, 0.4);
  played.start();
  const time = played.until(0.99);
  played.loop();
  played.until(2);
  assertNear(played.events[0].time, time + 1 - (time - 0.6), 1e-4, 'second of the end');
});

describe('pieces', () => {
  const source = busySignal(48_000, 4);
  const pieces = [0, 1, 2, 3].map((index) => source.slice(12_000 * index, 12_000 * (index + 1)));

  test('appended in time and released behind, they sound as the whole does', () => {
    const [whole, fed] = [player(source, { tempo: 0.8 }), player(pieces[0], { tempo: 0.8, moreToCome: true })];
    for (const played of [whole, fed]) played.start();
    for (const [index, piece] of pieces.slice(1).entries()) {
      fed.handle('release', { seconds: fed.playhead.at(fed.until(0.2 + 0.625 * index)) });
      fed.append(piece);
    }
    fed.handle('moreToCome', { value: false });
    for (const played of [whole, fed]) played.until(2.6);
    assertSameSamples([fed.output()], [whole.output()]);
    assert.deepEqual(fed.events, whole.events);
  });

  test('if they come late it fades out and waits, and skips nothing', () => {
    const played = player(undefined, { moreToCome: true });
    played.start();
    const first = played.until(0.1);
    played.append(pieces[0]);
    const second = played.until(0.8);
    played.append(pieces[1]);
    played.until(1.4);
    played.handle('moreToCome', { value: false });
    played.until(1.5);
    assertSameSamples([span(played.output(), first, first + 0.495)], [span(pieces[0], 0, 0.495)]);
    assertSameSamples([span(played.output(), second + 0.005, second + 0.495)], [span(pieces[1], 0.005, 0.495)]);
    // The last 5 ms of each piece are heard too, under a gain that only falls.
    for (const [index, start] of [first, second].entries()) {
      const [heard, given] = [span(played.output(), start + 0.495, start + 0.5), span(pieces[index], 0.495, 0.5)];
      const gains = [...given].flatMap((sample, at) => (Math.abs(sample) > 0.01 ? [heard[at] / sample] : []));
      assert.ok(gains[0] > 0.95 && Math.abs(gains.at(-1)) < 0.05, `from ${gains[0]} to ${gains.at(-1)}`);
      assert.ok(gains.every((gain, at) => at === 0 || gain <= gains[at - 1] + 1e-5));
    }
    assert.deepEqual(
      played.events.map(({ type }) => type),
      ['waiting', 'playing', 'waiting', 'playing', 'waiting', 'ended'],
    );
  });
});
