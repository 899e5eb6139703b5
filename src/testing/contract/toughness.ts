// Rule 6, tough: bad samples count as silence, silence stays silence, and loud samples are not clipped.
import assert from 'node:assert/strict';
import { assertNear, assertSameSamples, gainDb, middle, peak } from '../measures.js';
import { forAll } from '../properties.js';
import { scaled, seededRandom, silence, sine } from '../signals.js';
import { play } from '../streams.js';
import { anyScenario, framesOf, inputOf, MONO, playScenario } from './scenario.js';
import type { Check } from './subject.js';

const LOUDEST = 2 ** 32;
const BAD_SAMPLES = [Number.NaN, Infinity, -Infinity, LOUDEST * (1 + 2 ** -23), -2 * LOUDEST, 3e38];

export const TOUGHNESS = {
  badSamples: {
    title: 'NaN, infinite and absurd samples give the same output as zeros in their place',
    run(subject) {
      forAll(anyScenario(subject, 2), 8, (scenario) => {
        const random = seededRandom(scenario.seed);
        const pick = (count: number): number => Math.floor(count * random());
        const spoilt = inputOf(scenario).map((samples) => samples.slice());
        const mended = spoilt.map((samples) => samples.slice());
        const frames = framesOf(scenario);
        for (const frame of [0, frames - 1, ...BAD_SAMPLES.map(() => pick(frames))]) {
          const channel = pick(spoilt.length);
          const endFrame = frame + Math.ceil(300 ** random() / 10);
          spoilt[channel].fill(BAD_SAMPLES[pick(BAD_SAMPLES.length)], frame, endFrame);
          mended[channel].fill(0, frame, endFrame);
        }
        const [got, wanted] = [spoilt, mended].map((input) => playScenario(subject, scenario, { input }));
        assertSameSamples(got, wanted);
      });
    },
  },
  silence: {
    title: 'silence gives exact zeros',
    run(subject) {
      forAll(anyScenario(subject, 2), 8, (scenario) => {
        const input = silence(scenario.format.channels, framesOf(scenario));
        for (const output of playScenario(subject, scenario, { input })) assert.equal(peak(output), 0);
      });
    },
  },
  loudSamples: {
    title: 'levels above full scale pass unclipped, up to 2³²',
    run(subject) {
      const tone = sine({ ...MONO, hz: 440, seconds: 0.3, amplitude: 0.5 });
      for (const settings of subject.usualSettings) {
        const [usual] = play(subject.create(MONO, settings), [tone]);
        for (const gain of [4, 2 * LOUDEST]) {
          const [loud] = play(subject.create(MONO, settings), [scaled(tone, gain)]);
          assert.ok(Number.isFinite(peak(loud)), `not finite at a gain of ${gain}`);
          assertNear(gainDb(middle(scaled(loud, 1 / gain)), middle(usual)), 0, 0.1, `dB at a gain of ${gain}`);
        }
      }
    },
  },
} satisfies Record<string, Check>;
