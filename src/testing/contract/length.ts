// Rule 1, exact length: n frames in give round(n × ratio) out. With changes, the sum is rounded once.
import assert from 'node:assert/strict';
import type { Processor } from '../../core/processor.js';
import { assertNear } from '../measures.js';
import { forAll } from '../properties.js';
import { silence } from '../signals.js';
import { play } from '../streams.js';
import {
  anyScenario,
  busyInput,
  framesOf,
  outputPosition,
  playScenario,
  type Scenario,
  STEREO,
  usualScenario,
} from './scenario.js';
import type { Check, Subject } from './subject.js';

/** Half a frame, and a hair for a tie that floating point may break either way. */
const ROUNDING_FRAMES = 0.5 + 1e-6;

function assertLength(subject: Subject, scenario: Scenario, processor: Processor, frames: number): void {
  const exactFrames = outputPosition(subject, scenario, framesOf(scenario)) + (subject.tailFrames?.(processor) ?? 0);
  assertNear(frames, exactFrames, ROUNDING_FRAMES, 'frames out');
}

export const LENGTH = {
  shortLengths: {
    title: 'the shortest inputs, from no frames up, give the length that outputFrames foretells',
    run(subject) {
      for (const settings of subject.usualSettings) {
        for (const frames of [0, 1, 2, 3, 4, 5, 7, 100, 882]) {
          const processor = subject.create(STEREO, settings);
          const foretoldFrames = processor.outputFrames(frames);
          const [output] = play(processor, busyInput(2, frames, 0));
          assertLength(subject, { format: STEREO, settings, spans: [{ frames }], seed: 0 }, processor, output.length);
          assert.equal(foretoldFrames, output.length);
        }
      }
    },
  },
  anyLength: {
    title: 'any stream has the exact length, rounded once over all its changes',
    run(subject) {
      forAll(anyScenario(subject), 15, (scenario) => {
        const processor = subject.create(scenario.format, scenario.settings);
        assert.equal(processor.inputChannels, scenario.format.channels);
        assert.equal(processor.inputSampleRate, scenario.format.sampleRate);
        const foretoldFrames = processor.outputFrames(framesOf(scenario));
        const [output] = playScenario(subject, scenario, { processor });
        assertLength(subject, scenario, processor, output.length);
        if (scenario.spans.length === 1) assert.equal(foretoldFrames, output.length);
      });
    },
  },
  noDrift: {
    title: 'the length does not drift over thousands of blocks and changes',
    run(subject) {
      const rounds = Math.ceil(3000 / (subject.changes?.usual.length ?? 1));
      const scenario = usualScenario(subject, { sampleRate: 44_100, channels: 1 }, 499, rounds);
      const processor = subject.create(scenario.format, scenario.settings);
      const input = silence(1, framesOf(scenario));
      const [output] = playScenario(subject, scenario, { processor, input, blockFrames: 499 });
      assertLength(subject, scenario, processor, output.length);
    },
  },
} satisfies Record<string, Check>;
