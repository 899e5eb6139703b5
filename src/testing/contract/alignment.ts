// Rule 2, aligned: what was at time t comes out at t × ratio, and the processor says truly how long that takes.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertBelow, assertNear, eventFrames, gainDb, peak } from '../measures.js';
import { forAll } from '../properties.js';
import { clicks, silence, sine } from '../signals.js';
import { play } from '../streams.js';
import {
  anyScenario,
  FORMATS,
  framesOf,
  MONO,
  outputPosition,
  playScenario,
  type Scenario,
  usualScenario,
} from './scenario.js';
import type { Check, Subject } from './subject.js';

/** Shorter than any filter or window delays by, and longer than a period of the tone. */
const EDGE_SECONDS = 0.003;
/** A linear-phase filter halves the level at the very edge of a signal. */
const EDGE_DB = 6;

/** Puts a click into each span, and looks for it in every channel. */
function assertClicksOnTime(subject: Subject, scenario: Scenario): void {
  const { format, settings, spans } = scenario;
  const { sampleRate } = format;
  const processor = subject.create(format, settings);
  const atFrames = spans.map((span, index) => (index + 0.4321) * span.frames);
  // Wide enough to lie within the band of both rates.
  const widthSeconds = Math.max(0.0002, 2 / Math.min(sampleRate, processor.outputSampleRate));
  const atSeconds = atFrames.map((frame) => frame / sampleRate);
  const samples = clicks({ sampleRate, seconds: framesOf(scenario) / sampleRate, atSeconds, widthSeconds });
  const input = Array.from({ length: format.channels }, () => samples);
  for (const output of playScenario(subject, scenario, { processor, input })) {
    const found = eventFrames(output, peak(output) / 8, 10 * widthSeconds * processor.outputSampleRate);
    const where = JSON.stringify({ format, settings });
    assert.equal(found.length, atFrames.length, `${found.length} clicks for ${atFrames.length} at ${where}`);
    atFrames.forEach((frame, index) => {
      const toleranceFrames = subject.toleranceFrames(format, settings);
      assertNear(found[index], outputPosition(subject, scenario, frame), toleranceFrames, `click's frame at ${where}`);
    });
  }
}

export const ALIGNMENT = {
  onTime: {
    title: 'a click comes out at its time, in every format',
    run(subject) {
      for (const format of FORMATS) {
        const span = { frames: Math.round(0.2 * format.sampleRate) };
        for (const settings of subject.usualSettings) {
          assertClicksOnTime(subject, { format, settings, spans: [span, span], seed: 0 });
        }
      }
    },
  },
  onTimeAfterChanges: {
    title: 'clicks stay on time from change to change',
    needs: 'changes',
    run: (subject) => assertClicksOnTime(subject, usualScenario(subject, MONO, 12_001, 2)),
  },
  wholeEnds: {
    title: 'a tone sounds from the first moment to the last',
    run(subject) {
      const tone = sine({ ...MONO, hz: 880, seconds: 0.4 });
      for (const settings of subject.usualSettings) {
        const processor = subject.create(MONO, settings);
        const [whole] = play(processor, [tone]);
        const output = whole.subarray(0, whole.length - (subject.tailFrames?.(processor) ?? 0));
        const edgeFrames = Math.round(EDGE_SECONDS * processor.outputSampleRate);
        const where = JSON.stringify(settings);
        assertNear(gainDb(output.subarray(0, edgeFrames), tone), 0, EDGE_DB, `dB at the start, ${where}`);
        assertNear(gainDb(output.subarray(-edgeFrames), tone), 0, EDGE_DB, `dB at the end, ${where}`);
      }
    },
  },
  latencyHolds: {
    title: 'output is never later than latencyFrames says',
    run(subject) {
      forAll(anyScenario(subject, 2), 20, (scenario) => {
        const processor = subject.create(scenario.format, scenario.settings);
        const lastChangeFrame = framesOf(scenario) - scenario.spans[scenario.spans.length - 1].frames;
        const watch = (writtenFrames: number, readFrames: number): void => {
          const madeFrames = readFrames + processor.availableFrames;
          // It speaks of the current settings, so not while output of earlier ones is still to come.
          const isChanged = writtenFrames >= scenario.spans[0].frames;
          if (isChanged && madeFrames < outputPosition(subject, scenario, lastChangeFrame)) return;
          const duePosition = outputPosition(subject, scenario, writtenFrames - processor.latencyFrames);
          assertBelow(Math.floor(duePosition - 1e-6), madeFrames, `frames due after ${writtenFrames}`);
        };
        playScenario(subject, scenario, { processor, cutSeed: scenario.seed, watch, keepOpen: true });
      });
    },
  },
  latencyIsTight: {
    title: 'latencyFrames holds from frame to frame, and overstates by at most a hop',
    run(subject) {
      forAll(anyScenario(subject, 0), 30, ({ format: { sampleRate }, settings }) => {
        const format = { sampleRate, channels: 1 };
        const processor = subject.create(format, settings);
        const { latencyFrames } = processor;
        assert.ok(Number.isInteger(latencyFrames) && latencyFrames >= 0, `latencyFrames is ${latencyFrames}`);
        const ratio = subject.ratio(settings, format);
        // Output comes in whole frames, which hides up to one of them.
        const slackFrames = subject.hopFrames(format, settings) + 1 / ratio;
        const [stepFrames, steps] = [Math.ceil(slackFrames / 100), 400];
        const block = silence(1, stepFrames);
        processor.write(silence(1, latencyFrames));
        let longestWait = 0;
        for (let step = 0; step < steps; step++) {
          const extraFrames = step * stepFrames;
          assertBelow(Math.floor(extraFrames * ratio - 1e-6), processor.availableFrames, 'frames due');
          longestWait = Math.max(longestWait, latencyFrames + extraFrames - processor.availableFrames / ratio);
          processor.write(block);
        }
        assertBelow(latencyFrames - longestWait, slackFrames, 'frames overstated');
      });
    },
  },
  requiredFrames: {
    title: 'requiredFrames is enough, and a frame less is not',
    run(subject) {
      const wishes = fc.array(fc.oneof(fc.nat(2), fc.nat(3000)), { minLength: 1, maxLength: 4 });
      forAll(fc.tuple(anyScenario(subject, 2), wishes), 30, ([drawn, wishedFrames]) => {
        const scenario = { ...drawn, format: { ...drawn.format, channels: 1 } };
        const processor = subject.create(scenario.format, scenario.settings);
        playScenario(subject, scenario, { processor, keepOpen: true });
        for (const frames of wishedFrames) {
          const required = processor.requiredFrames(frames);
          if (required !== 0) {
            processor.write(silence(1, required - 1));
            assert.ok(processor.availableFrames < frames, `${required - 1} frames were already enough for ${frames}`);
            processor.write(silence(1, 1));
          }
          assert.ok(processor.availableFrames >= frames, `${required} frames were not enough for ${frames}`);
          processor.read(silence(processor.outputChannels, frames >> 1));
        }
      });
    },
  },
} satisfies Record<string, Check>;
