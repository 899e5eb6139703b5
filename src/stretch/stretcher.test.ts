import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { Stretcher } from '../index.js';
import { assertRefused } from '../testing/errors.js';
import { assertBelow, assertNear, assertSameSamples } from '../testing/measures.js';
import { buffersAllocatedBy } from '../testing/memory.js';
import { between, forAll, ratioBetween } from '../testing/properties.js';
import { busySignal, silence } from '../testing/signals.js';
import { play } from '../testing/streams.js';
import { ENGINES } from './options.js';

const MONO = { sampleRate: 48_000, channels: 1 };
const busy = [busySignal(60_000, 3)];

describe.each(ENGINES)('%s', (engine) => {
  const create = (options) => new Stretcher({ ...MONO, engine, ...options });

  test('positionFrames is the input position of the next frame read, through any changes', () => {
    const span = fc.record({ frames: fc.integer({ min: 1, max: 9000 }), tempo: ratioBetween(0.25, 4) });
    forAll(fc.tuple(fc.array(span, { minLength: 1, maxLength: 5 }), between(-6, 6)), 20, ([spans, semitones]) => {
      const stretcher = create({ semitones });
      let totalFrames = 0;
      const cues = spans.map(({ frames, tempo }) => {
        totalFrames += frames;
        return { frame: totalFrames - frames, run: () => stretcher.set({ tempo }) };
      });
      const positionAt = (outputFrame) => {
        let [position, left] = [0, outputFrame];
        for (const { frames, tempo } of spans) {
          position += Math.min(frames, left * tempo);
          left = Math.max(0, left - frames / tempo);
        }
        return position;
      };
      const watch = (_, readFrames) => assertNear(stretcher.positionFrames, positionAt(readFrames), 1e-6, 'position');
      play(stretcher, [busy[0].subarray(0, totalFrames)], { cues, watch, cutSeed: totalFrames });
      assert.equal(stretcher.positionFrames, totalFrames);
      stretcher.reset();
      assert.equal(stretcher.positionFrames, 0);
    });
  });

  test('set keeps the settings that it does not name, and of two at one frame the last counts', () => {
    const stretcher = create({ tempo: 0.8, rate: 1.1 });
    stretcher.set({ semitones: 9 });
    stretcher.set({ semitones: 2, tempo: undefined });
    assertSameSamples(play(stretcher, busy), play(create({ tempo: 0.8, rate: 1.1, semitones: 2 }), busy));
  });

  test('a change that is taken back at the same frame leaves the samples untouched', () => {
    const stretcher = create({});
    const cues = [
      { tempo: 2, semitones: 5 },
      { tempo: 1, semitones: 0 },
    ].map((change) => ({
      frame: 20_000,
      run: () => stretcher.set(change),
    }));
    assertSameSamples(play(stretcher, busy, { cues, blockFrames: 512 }), busy);
  });

  test('set after end leaves the rest alone, and holds for the next stream', () => {
    const stretcher = create({ tempo: 0.8 });
    stretcher.write(busy);
    stretcher.end();
    stretcher.set({ tempo: 2 });
    const output = silence(1, stretcher.availableFrames);
    stretcher.read(output);
    assertSameSamples(output, play(create({ tempo: 0.8 }), busy));
    stretcher.reset();
    assertSameSamples(play(stretcher, busy), play(create({ tempo: 2 }), busy));
  });

  describe('maxSemitones', () => {
    test('gives one latency, which is the worst of the range', () => {
      const stretcher = create({ maxSemitones: 12 });
      const latencies = [-12, -7, 0, 7, 12].map((semitones) => create({ semitones }).latencyFrames);
      const { latencyFrames } = stretcher;
      assertBelow(Math.max(...latencies), latencyFrames, 'frames of latency at some shift');
      // A jump across the range may cost a little more than any steady shift.
      assertBelow(latencyFrames, 1.1 * Math.max(...latencies), 'frames of latency stated');
      for (const semitones of [-12, 0.5, 12]) {
        stretcher.set({ semitones });
        assert.equal(stretcher.latencyFrames, latencyFrames);
      }
    });

    test('never runs dry at that latency, however the pitch jumps', () => {
      const jump = fc.tuple(fc.integer({ min: 1, max: 8000 }), fc.oneof(fc.constantFrom(-1, 1), between(-1, 1)));
      forAll(fc.tuple(fc.constantFrom(2, 12, 48), fc.array(jump, { minLength: 2 })), 30, ([maxSemitones, jumps]) => {
        const stretcher = create({ maxSemitones });
        const { latencyFrames } = stretcher;
        let writtenFrames = 0;
        for (const [frames, share] of [...jumps, [latencyFrames, -1]]) {
          stretcher.set({ semitones: share * maxSemitones });
          for (let done = 0; done < frames; done += 16) {
            stretcher.write(busy, 16);
            writtenFrames += 16;
            assertBelow(writtenFrames - latencyFrames, stretcher.availableFrames, 'frames due');
          }
        }
      });
    });

    test.each([12, 48])('of %i lets a warm stream reach both extremes without a new buffer', (maxSemitones) => {
      const stretcher = create({ maxSemitones, semitones: 0.5 });
      const block = silence(1, 128);
      const stream = () => {
        for (let offset = 0; offset + 128 <= busy[0].length; offset += 128) {
          stretcher.write(busy, 128, offset);
          while (stretcher.read(block) > 0);
        }
      };
      stream();
      const calls = buffersAllocatedBy(() => {
        for (const semitones of [maxSemitones, -maxSemitones, maxSemitones]) {
          stretcher.set({ semitones });
          stream();
        }
      });
      assert.deepEqual(calls, []);
    });

    test('refuses a shift beyond it', () => {
      assertRefused(() => create({ maxSemitones: 5, semitones: 6 }), 'BAD_OPTION', 'semitones', 6, -5, 'maxSemitones');
      assertRefused(() => create({ maxSemitones: 5 }).set({ semitones: -5.5 }), 'BAD_OPTION', 'semitones', -5.5);
    });
  });
});

test('tempo and rate may multiply to the limits, and no further', () => {
  assert.equal(new Stretcher({ ...MONO, tempo: 0.1, rate: 0.2 }).outputFrames(1), 50);
  assertRefused(() => new Stretcher({ ...MONO, tempo: 10, rate: 6 }), 'BAD_OPTION', 'tempo', 'rate', 60, 50);
  assertRefused(() => new Stretcher({ ...MONO, tempo: 0.1 }).set({ rate: 0.1 }), 'BAD_OPTION', 'tempo', 'rate', 0.02);
});

test('an unknown engine is refused with the list of engines', () => {
  assertRefused(() => new Stretcher({ ...MONO, engine: 'best' }), 'BAD_OPTION', 'engine', 'best', ...ENGINES);
});

test('options that only suit a whole clip, or only the start, are refused later', () => {
  assertRefused(() => new Stretcher({ ...MONO, durationSeconds: 3 }), 'BAD_OPTION', 'durationSeconds');
  assertRefused(() => new Stretcher(MONO).set({ engine: 'fast' }), 'BAD_OPTION', 'engine');
  assertRefused(() => new Stretcher(), 'BAD_OPTION', 'sampleRate', 'channels');
});
