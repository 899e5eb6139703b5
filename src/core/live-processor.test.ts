import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { LiveProcessor, Resampler, Stretcher } from '../index.js';
import { ENGINES, LATENCIES } from '../stretch/options.js';
import { PROMISES } from '../testing/engines.js';
import { assertRefused } from '../testing/errors.js';
import { assertBelow, assertNear, assertSameSamples, eventFrames, peak } from '../testing/measures.js';
import { buffersAllocatedBy } from '../testing/memory.js';
import { forAll, SEEDS } from '../testing/properties.js';
import { busySignal, clicks, joined, seededRandom, silence } from '../testing/signals.js';
import { play } from '../testing/streams.js';

const sampleRate = 48_000;
const stretcher = (options = {}) => new Stretcher({ sampleRate, channels: 1, ...options });

/** Processes a copy of `samples` in place. `nextBlock` may change settings, and returns the block's size. */
function playLive(live, samples, nextBlock = (_frame) => 128) {
  const output = samples.slice();
  for (let frame = 0; frame < output.length; ) {
    const block = [output.subarray(frame, frame + nextBlock(frame))];
    live.process(block, block);
    frame += block[0].length;
  }
  return output;
}

const delayed = (samples, frames) => joined([new Float32Array(frames), samples]).subarray(0, samples.length);

describe.each(ENGINES.flatMap((engine) => LATENCIES.map((latency) => ({ engine, latency }))))(
  '$engine at $latency latency',
  (choice) => {
    const options = { ...choice, maxSemitones: 12 };

    test('unshifted sound comes out unchanged, exactly the stated delay late', () => {
      const live = new LiveProcessor(stretcher(options));
      const input = busySignal(20_000, 1);
      assertSameSamples([playLive(live, input)], [delayed(input, live.delayFrames)]);
      live.reset();
      assertSameSamples([playLive(live, input)], [delayed(input, live.delayFrames)]);
    });

    test.each([
      ['down', () => -7],
      ['up', () => 7],
      ['swept', (seconds) => 12 * Math.sin(4 * seconds)],
    ])('shifted %s, every burst comes the stated delay late', (_name, semitonesAt) => {
      const atSeconds = [0.2, 0.55, 0.9, 1.25, 1.6];
      const live = new LiveProcessor(stretcher(options));
      const output = playLive(live, clicks({ atSeconds, seconds: 2, sampleRate }), (frame) => {
        live.processor.set({ semitones: semitonesAt(frame / sampleRate) });
        return 128;
      });
      const heard = eventFrames(output, 0.1 * peak(output), 0.1 * sampleRate);
      assert.equal(heard.length, atSeconds.length);
      const toleranceFrames = PROMISES[choice.engine].attackSeconds * sampleRate;
      heard.forEach((frame, index) => {
        assertNear(frame - atSeconds[index] * sampleRate, live.delayFrames, toleranceFrames, 'delay in frames');
      });
    });

    test('it never runs dry, whatever the blocks and the leaps of pitch', () => {
      forAll(SEEDS, 4, (seed) => {
        const random = seededRandom(seed);
        const input = busySignal(30_000, seed);
        const live = new LiveProcessor(stretcher(options));
        const plain = stretcher(options);
        const cues = [];
        const output = playLive(live, input, (frame) => {
          if (random() < 0.05) {
            const settings = { semitones: [-12, 12, 24 * random() - 12][Math.floor(3 * random())] };
            live.processor.set(settings);
            cues.push({ frame, run: () => plain.set(settings) });
          }
          return Math.floor(1000 ** random() - 0.2);
        });
        assertSameSamples([output], [delayed(play(plain, [input], { cues })[0], live.delayFrames)]);
      });
    });

    test('once warm it allocates no buffers', () => {
      const live = new LiveProcessor(stretcher(options));
      const [input, output] = [[busySignal(128, 1)], silence(1, 128)];
      const sweep = () => {
        for (let block = 0; block < 300; block++) {
          live.processor.set({ semitones: 12 * Math.sin(block / 20) });
          live.process(input, output);
        }
        live.reset();
      };
      sweep();
      assert.deepEqual(buffersAllocatedBy(sweep), []);
    });
  },
);

test('at low latency, an octave each way takes 45 ms or less', () => {
  const { delayFrames } = new LiveProcessor(stretcher({ channels: 2, latency: 'low', maxSemitones: 12 }));
  assertBelow((1000 * delayFrames) / sampleRate, 45, 'delay in ms');
});

test('it fills only the frames asked for, and forgets what the processor held', () => {
  const used = stretcher();
  used.write([busySignal(20_000, 1)]);
  const live = new LiveProcessor(used);
  const output = new Float32Array(live.delayFrames + 3).fill(7);
  live.process([new Float32Array(output.length).fill(0.5)], [output], output.length - 1);
  assert.deepEqual([...output.subarray(-4)], [0, 0.5, 0.5, 7]);
});

test('a processor that changes duration or sample rate is refused, and so is a short output', () => {
  assertRefused(() => new LiveProcessor(stretcher({ tempo: 0.8 })), 'BAD_OPTION', 'duration', '1.25', 'tempo');
  const timeMap = [{ inputSeconds: 1, outputSeconds: 2 }];
  assertRefused(() => new LiveProcessor(stretcher({ timeMap })), 'BAD_OPTION', 'timeMap');
  const resampler = new Resampler({ inputSampleRate: 44_100, outputSampleRate: 48_000, channels: 1 });
  assertRefused(() => new LiveProcessor(resampler), 'BAD_OPTION', 44_100, 48_000);
  assertRefused(() => new LiveProcessor({}), 'BAD_OPTION', 'Processor');
  assertRefused(() => new LiveProcessor(stretcher()).process(silence(1, 9), silence(1, 8)), 'BAD_AUDIO', 8, 9);
});

test.each([
  [{ semitones: -12 }, 'maxSemitones'],
  [{ tempo: 1.001 }, 'tempo'],
])('a later change to %o is refused, and the stream goes on when it is taken back', (settings, fix) => {
  const live = new LiveProcessor(stretcher());
  const input = busySignal(20_000, 1);
  const output = playLive(live, input, () => {
    live.processor.set(settings);
    assertRefused(() => live.process(silence(1, 128), silence(1, 128)), 'BAD_STATE', fix);
    live.processor.set({ semitones: 0, tempo: 1 });
    return 8000;
  });
  assertSameSamples([output], [delayed(input, live.delayFrames)]);
});

test('a processor that is later than it says is an error, not a gap', () => {
  const late = Object.defineProperty(stretcher({ engine: 'fast' }), 'latencyFrames', { value: 100 });
  assertRefused(() => playLive(new LiveProcessor(late), new Float32Array(sampleRate)), 'BAD_STATE', 'fell behind');
});

test('a time map that comes back to the timeline is refused too', () => {
  const timeMap = [
    { inputSeconds: 1, outputSeconds: 0.5 },
    { inputSeconds: 2, outputSeconds: 2 },
  ];
  const stretcher = new Stretcher({ sampleRate: 8000, channels: 1, timeMap });
  assertRefused(() => new LiveProcessor(stretcher), 'BAD_OPTION', 'duration', 'timeMap');
});
