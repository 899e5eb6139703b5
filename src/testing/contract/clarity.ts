// Rule 7, clear: a mistake throws a GlissaError with a stable code, and names the option, the value and the range.
import assert from 'node:assert/strict';
import { assertRefused } from '../errors.js';
import { assertSameSamples } from '../measures.js';
import { silence } from '../signals.js';
import { play } from '../streams.js';
import { busyInput, STEREO } from './scenario.js';
import type { Check, Range, Settings } from './subject.js';

const FORMAT_RANGES: readonly Range[] = [
  { name: 'sampleRate', min: 1000, max: 768_000 },
  { name: 'channels', min: 1, max: 32 },
];

function assertRangesGuarded(ranges: readonly Range[], use: (option: Settings) => unknown): void {
  for (const { name, min, max } of ranges) {
    for (const value of [min - 0.001, max + 1, Number.NaN, Infinity, `${max}`, null]) {
      assertRefused(() => use({ [name]: value }), 'BAD_OPTION', name, value, min, max);
    }
  }
}

export const CLARITY = {
  badOptions: {
    title: 'the constructor takes the limits, and refuses a bad or unknown option by name',
    run(subject) {
      const ranges = [...(subject.ranges ?? []), ...(subject.changes?.ranges ?? [])];
      const create = (option: Settings) => subject.create(STEREO, { ...subject.neutral, ...option });
      for (const { name, min, max } of ranges) for (const value of [min, max]) create({ [name]: value });
      assertRangesGuarded(ranges, create);
      const [settings] = subject.usualSettings;
      assertRangesGuarded(FORMAT_RANGES, (option) => subject.create({ ...STEREO, ...option }, settings));
      assertRefused(() => subject.create({ ...STEREO, channels: 1.5 }, settings), 'BAD_OPTION', 'channels', 1.5);
      assertRefused(() => subject.create(STEREO, { ...settings, tempi: 2 }), 'BAD_OPTION', 'tempi');
    },
  },
  badChanges: {
    title: 'set refuses a bad or unknown option by name, and then changes nothing',
    needs: 'changes',
    run({ create, changes, usualSettings: [settings] }) {
      assert.ok(changes);
      const processor = create(STEREO, settings);
      const input = busyInput(2, 12_000, 0);
      const cues = changes.usual.map((good, index) => ({
        frame: 500 * index,
        run(): void {
          assertRangesGuarded(changes.ranges, (bad) => changes.set(processor, { ...good, ...bad }));
          assertRefused(() => changes.set(processor, { ...good, tempi: 2 }), 'BAD_OPTION', 'tempi');
          changes.set(processor, {});
        },
      }));
      assertSameSamples(play(processor, input, { cues }), play(create(STEREO, settings), input));
    },
  },
  badCalls: {
    title: 'a block of the wrong shape, a bad count and a write after end are refused, and do no harm',
    run({ create, usualSettings: [settings] }) {
      const processor = create(STEREO, settings);
      const input = busyInput(2, 12_000, 0);
      const run = (): void => {
        for (const method of ['write', 'read'] as const) {
          const channels = method === 'write' ? processor.inputChannels : processor.outputChannels;
          const block = silence(channels, 10);
          const misshapen = [undefined, block[0], silence(channels + 1, 10), block.map(() => new Int16Array(10))];
          for (const bad of misshapen) assertRefused(() => processor[method](bad as never), 'BAD_AUDIO');
          assertRefused(() => processor[method](block, 8, 3), 'BAD_AUDIO', 10, 11);
          for (const count of [-1, 1.5, Number.NaN]) {
            assertRefused(() => processor[method](block, count), 'BAD_OPTION', 'frames', count);
            assertRefused(() => processor[method](block, 1, count), 'BAD_OPTION', 'offset', count);
          }
        }
        assertRefused(() => processor.write([new Float32Array(10), new Float32Array(9)]), 'BAD_AUDIO', 10, 9);
        assertRefused(() => processor.outputFrames(-1), 'BAD_OPTION', -1);
        assertRefused(() => processor.requiredFrames(Number.NaN), 'BAD_OPTION', Number.NaN);
      };
      const output = play(processor, input, { cues: [{ frame: 6000, run }] });
      assertSameSamples(output, play(create(STEREO, settings), input));
      assertRefused(() => processor.write(input), 'BAD_STATE', 'end', 'reset');
      processor.end();
      assert.equal(processor.availableFrames, 0, 'a second end() must add nothing');
    },
  },
} satisfies Record<string, Check>;
