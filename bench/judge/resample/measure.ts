// Turns a resampled probe into figures. docs/accuracy.md defines them.
import { best, dot } from '../shared/numbers.js';
import { AMPLITUDE, type Probe } from './probe.js';

const IN_BAND_PERCENT = 80;
const NEAR_NYQUIST_PERCENT = 5;
const TONE_POWER = AMPLITUDE ** 2 / 2;
/** Under the rounding of 64-bit samples. */
const LEAST_POWER_RATIO = 1e-30;

const lowest = (values: readonly number[]): number => Math.min(...values);
const largest = (values: readonly number[]): number => values.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
const meanSquare = (samples: Float64Array): number => dot(samples, samples) / samples.length;
const tonePowerDb = (power: number): number => 10 * Math.log10(Math.max(power / TONE_POWER, LEAST_POWER_RATIO));

/** Every figure, with its column's title, its decimal places and how to pick the worst of several. */
export const FIGURES = {
  snrDb: { title: 'SNR dB', digits: 1, worst: lowest },
  rejectionDb: { title: 'reject dB', digits: 1, worst: lowest },
  farRejectionDb: { title: 'far rej dB', digits: 1, worst: lowest },
  bandwidth01Percent: { title: '-0.1 dB %', digits: 1, worst: lowest },
  bandwidth3Percent: { title: '-3 dB %', digits: 1, worst: lowest },
  rippleDb: { title: 'ripple dB', digits: 4, worst: largest },
  gainDb: { title: 'gain dB', digits: 4, worst: largest },
  alignmentFrames: { title: 'align', digits: 3, worst: largest },
  lengthFrames: { title: 'length', digits: 2, worst: largest },
} as const;

export type FigureName = keyof typeof FIGURES;
export type Figures = Record<FigureName, number>;

interface ToneResult {
  readonly percent: number;
  readonly gainDb: number;
  readonly rejectionDb: number;
}

/** Subtracts from `vector`, in place, its projection on `direction`. Returns the projection's weight. */
function removeComponent(vector: Float64Array, direction: Float64Array): number {
  const weight = dot(vector, direction) / dot(direction, direction);
  for (let i = 0; i < vector.length; i++) vector[i] -= weight * direction[i];
  return weight;
}

/** Where the pulse sent at `seconds` came out: its centre of energy, in output frames. */
function locatePulse(samples: Float64Array, probe: Probe, seconds: number): number {
  const from = Math.round((seconds - probe.pulseReachSeconds) * probe.outRate);
  const zone = samples.subarray(from, Math.round((seconds + probe.pulseReachSeconds) * probe.outRate));
  const peak = best(0, zone.length - 1, (index) => Math.abs(zone[index]));
  if (!(Math.abs(zone[peak]) > AMPLITUDE / 10)) {
    throw new Error('a timing pulse is missing: the output is silent, cut short or at the wrong speed');
  }
  const radius = Math.ceil(8 * probe.pulseSigmaSeconds * probe.outRate);
  let energy = 0;
  let moment = 0;
  for (let offset = -radius; offset <= radius; offset++) {
    const power = (zone[peak + offset] ?? 0) ** 2;
    energy += power;
    moment += power * offset;
  }
  return from + peak + moment / energy;
}

/**
 * The least-squares fit of a sinusoid at `omega` radians per frame: its power, and the power left.
 * Two ramped terms absorb a minute clock error, which is reported as misalignment and not as noise.
 */
function fitTone(window: Float64Array, omega: number): { wanted: number; unwanted: number } {
  const basis = Array.from({ length: 4 }, () => new Float64Array(window.length));
  for (let i = 0; i < window.length; i++) {
    const offset = i - (window.length - 1) / 2;
    basis[0][i] = Math.cos(omega * offset);
    basis[1][i] = Math.sin(omega * offset);
    basis[2][i] = offset * basis[0][i];
    basis[3][i] = offset * basis[1][i];
  }
  const rest = window.slice();
  const [cosine, sine] = basis.map((direction, index) => {
    for (const earlier of basis.slice(0, index)) removeComponent(direction, earlier);
    return removeComponent(rest, direction);
  });
  return { wanted: (cosine ** 2 + sine ** 2) / 2, unwanted: meanSquare(rest) };
}

/** Where the gain first falls below `limitDb`. */
function bandwidthPercent(tones: readonly ToneResult[], limitDb: number): number {
  const index = tones.findIndex(({ gainDb }) => gainDb < limitDb);
  if (index === -1) return 100;
  if (index === 0) return 0;
  const [before, after] = [tones[index - 1], tones[index]];
  const share = (before.gainDb - limitDb) / (before.gainDb - after.gainDb);
  return before.percent + share * (after.percent - before.percent);
}

/** `samples` are the probe, converted to its `outRate`. */
export function measure(probe: Probe, samples: Float64Array): Figures {
  if (!samples.every(Number.isFinite)) throw new Error('the output holds NaN or Infinity');
  const { pulseSeconds, settleSeconds } = probe;
  const found = pulseSeconds.map((seconds) => locatePulse(samples, probe, seconds));
  const actualRate = (found[1] - found[0]) / (pulseSeconds[1] - pulseSeconds[0]);
  const frameAt = (seconds: number): number => Math.round(found[0] + (seconds - pulseSeconds[0]) * actualRate);

  const tones = probe.tones.map(({ percent, hz, startSeconds, endSeconds }): ToneResult => {
    const window = samples.subarray(frameAt(startSeconds + settleSeconds), frameAt(endSeconds - settleSeconds));
    const { wanted, unwanted } =
      percent < 100 ? fitTone(window, (2 * Math.PI * hz) / actualRate) : { wanted: 0, unwanted: meanSquare(window) };
    return { percent, gainDb: tonePowerDb(wanted), rejectionDb: -tonePowerDb(unwanted) };
  });

  const passing = tones.filter(({ percent }) => percent < 100);
  const inBand = tones.filter(({ percent }) => percent <= IN_BAND_PERCENT);
  const far = tones.filter(({ percent }) => Math.abs(percent - 100) >= NEAR_NYQUIST_PERCENT);
  const gains = inBand.map(({ gainDb }) => gainDb);
  return {
    snrDb: lowest(inBand.map(({ gainDb, rejectionDb }) => gainDb + rejectionDb)),
    rejectionDb: lowest(tones.map(({ rejectionDb }) => rejectionDb)),
    farRejectionDb: lowest(far.map(({ rejectionDb }) => rejectionDb)),
    bandwidth01Percent: bandwidthPercent(passing, -0.1),
    bandwidth3Percent: bandwidthPercent(passing, -3),
    rippleDb: Math.max(...gains) - lowest(gains),
    gainDb: gains[0],
    alignmentFrames: largest(found.map((frame, index) => frame - pulseSeconds[index] * probe.outRate)),
    lengthFrames: samples.length - (probe.inFrames * probe.outRate) / probe.inRate,
  };
}
