// Rule 4, smooth: settings change without a click, and neutral settings leave the samples alone.
import { assertBelow, assertSameSamples, largestTick, levelSwingDb, SWING_DB, TICK } from '../measures.js';
import { forAll } from '../properties.js';
import { sine } from '../signals.js';
import { anyScenario, framesOf, inputOf, MONO, playScenario, usualScenario } from './scenario.js';
import type { Check } from './subject.js';

const TONE_HZ = 220;

export const SMOOTHNESS = {
  noClicks: {
    title: 'a tone goes through changes, slow or rapid, without a tick or a dip',
    needs: 'changes',
    run(subject) {
      for (const spanFrames of [9001, 1511, 128]) {
        const scenario = usualScenario(subject, MONO, spanFrames, Math.ceil(10_000 / spanFrames));
        const processor = subject.create(MONO, scenario.settings);
        const input = [sine({ ...MONO, hz: TONE_HZ, seconds: framesOf(scenario) / MONO.sampleRate })];
        // Left open, since the tone's own end is a click. So is its start.
        const [output] = playScenario(subject, scenario, { processor, input, keepOpen: true });
        const periodFrames = Math.ceil(processor.outputSampleRate / TONE_HZ);
        const steady = output.subarray(4 * periodFrames);
        assertBelow(largestTick(steady), TICK, `tick with a change every ${spanFrames} frames`);
        assertBelow(levelSwingDb(steady, periodFrames), SWING_DB, `dB of swing, a change every ${spanFrames} frames`);
      }
    },
  },
  untouched: {
    title: 'neutral settings pass every bit, until latencyFrames before the first change',
    needs: 'neutral',
    run(subject) {
      const anySettings = subject.anySettings.map(() => subject.neutral ?? {});
      forAll(anyScenario({ ...subject, anySettings }, 1), 15, (scenario) => {
        const processor = subject.create(scenario.format, scenario.settings);
        const { latencyFrames } = processor;
        const input = inputOf(scenario).map((samples) => samples.slice());
        // Clean, though far under and over full scale.
        if (input[0].length > 2) input[0].set([1e-40, -3e9], 1);
        const output = playScenario(subject, scenario, { processor, input, cutSeed: scenario.seed });
        const frames = Math.max(0, scenario.spans[0].frames - (scenario.spans.length > 1 ? latencyFrames : 0));
        const start = (channelData: Float32Array[]) => channelData.map((samples) => samples.subarray(0, frames));
        assertSameSamples(start(output), start(input));
      });
    },
  },
} satisfies Record<string, Check>;
