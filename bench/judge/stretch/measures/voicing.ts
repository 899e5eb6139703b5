// Whether a recorded voice keeps its glottal pulses, and stays periodic where it was and only there.

import { clamp } from '../../../../src/core/samples.js';
import { best, mean, smooth, sum, TINY, times, toDb } from '../../shared/numbers.js';
import { RATE } from '../audio.js';
import { createAnalyser, hann, inverseFft, powerOfTwo } from '../fourier.js';
import type { Change } from '../settings.js';
import type { Figures } from '../suite.js';
import { centresOver, loudnessOf } from './bands.js';
import type { LagAt } from './distance.js';

/** Of one frame. The last two are taken with the spectral envelope removed. */
type Voicing = Readonly<Record<'power' | 'periodicity' | 'crestDb', number>>;

// Times and frequencies are the input's; the output's are scaled by the pitch ratio.
const [WINDOW, HOP] = [2048, 1024];
const [LOW_HZ, PULSE_HZ, HIGH_HZ, SMOOTH_HZ] = [70, 500, 4500, 300];
const [MIN_PERIOD, MAX_PERIOD] = [1 / 600, 1 / 55];

/** The autocorrelation of a Hann window at `x` times its length. */
const overlap = (x: number): number =>
  (1 - x) * (2 / 3 + Math.cos(2 * Math.PI * x) / 3) + Math.sin(2 * Math.PI * x) / (2 * Math.PI);

function createProbe(samples: Float32Array, ratio: number): (centre: number) => Voicing {
  const window = hann(Math.round(WINDOW / ratio));
  const size = powerOfTwo(1.4 * window.length);
  const analyse = createAnalyser(window, size);
  const [low, pulse, high, radius] = [LOW_HZ, PULSE_HZ, HIGH_HZ, SMOOTH_HZ].map((hz) =>
    Math.round((hz * ratio * size) / RATE),
  );
  const [re, im] = times(2, () => new Float64Array(powerOfTwo(2 * high)));
  const stepsPerSecond = (RATE * re.length) / size / ratio;
  const [minLag, maxLag] = [MIN_PERIOD, MAX_PERIOD].map((seconds) => Math.round(seconds * stepsPerSecond));
  const overlaps = times(maxLag + 1, (lag) => overlap((lag * size) / re.length / window.length));
  const clear = (): void => {
    re.fill(0);
    im.fill(0);
  };

  return (centre) => {
    const spectrum = analyse(samples, centre);
    const envelope = smooth(smooth(spectrum.power.subarray(0, high + 2 * radius), radius), radius);
    clear();
    for (let k = low; k < high; k++) re[k] = spectrum.power[k] / Math.sqrt(envelope[k] + TINY);
    inverseFft(re, im);
    const correlationAt = (lag: number): number =>
      Math.sqrt(re[lag] ** 2 + im[lag] ** 2) / (re[0] + TINY) / overlaps[lag];
    const periodicity = Math.min(1, correlationAt(best(minLag, maxLag, (lag) => re[lag] / overlaps[lag])));

    clear();
    for (let k = pulse; k < high; k++) {
      const gain = 1 / Math.sqrt(envelope[k] + TINY);
      re[k] = spectrum.re[k] * gain;
      im[k] = spectrum.im[k] * gain;
    }
    inverseFft(re, im);
    let [second, fourth] = [TINY, TINY];
    for (let i = 0; i < re.length; i++) {
      const power = re[i] ** 2 + im[i] ** 2;
      second += power;
      fourth += power * power;
    }
    const crestDb = toDb((fourth * re.length * window.length) / size / second ** 2);
    return { power: sum(spectrum.power), periodicity, crestDb: clamp(crestDb, 0, 20) };
  };
}

/** Judges mono `output` against `input`, frame by frame. */
export function measureVoicing(
  output: Float32Array,
  input: Float32Array,
  { tempo, ratio }: Change,
  lagAt: LagAt,
): Figures {
  const [probeOutput, probeInput] = [createProbe(output, ratio), createProbe(input, 1)];
  const frames = centresOver(input.length, HOP).map((centre) => {
    const [found, wanted] = [probeOutput(centre / tempo + lagAt(centre / tempo)), probeInput(centre)];
    return {
      loudness: loudnessOf(wanted.power),
      voiced: clamp((wanted.periodicity - 0.45) / 0.2, 0, 1),
      periodicityGain: found.periodicity - wanted.periodicity,
      crestLoss: wanted.crestDb - found.crestDb,
    };
  });
  const voiced = frames.map((frame) => frame.loudness * frame.voiced);
  const unvoiced = frames.map((frame) => frame.loudness * (1 - frame.voiced));
  return {
    crestDb: Math.abs(
      mean(
        frames.map((frame) => frame.crestLoss),
        voiced,
      ),
    ),
    hoarsePercent:
      100 *
      mean(
        frames.map((frame) => Math.max(0, -frame.periodicityGain)),
        voiced,
      ),
    buzzPercent:
      sum(unvoiced) < 0.05 * sum(voiced)
        ? undefined
        : 100 *
          Math.max(
            0,
            mean(
              frames.map((frame) => frame.periodicityGain),
              unvoiced,
            ),
          ),
  };
}
