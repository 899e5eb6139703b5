// The test signal: a timing pulse, a staircase of steady tones, and a second timing pulse.

export const AMPLITUDE = 0.5;

// Lengths in frames of the lower of the two rates.
/** Skipped at both ends of a tone, so that filters of up to 2048 taps settle. */
const SETTLE_FRAMES = 1024;
const ANALYSED_FRAMES = 4096;
/** Silence with a pulse in the middle. */
const PULSE_ZONE_FRAMES = 16_384;
const PULSE_SIGMA_FRAMES = 8;

export interface RatePair {
  readonly inRate: number;
  readonly outRate: number;
}

export interface ProbeTone {
  /** Its frequency as a share of the lower Nyquist frequency. */
  readonly percent: number;
  readonly hz: number;
  readonly phase: number;
  readonly startSeconds: number;
  readonly endSeconds: number;
}

export interface Probe extends RatePair {
  readonly tones: readonly ProbeTone[];
  readonly settleSeconds: number;
  readonly pulseSeconds: readonly number[];
  readonly pulseSigmaSeconds: number;
  /** How far from its place a pulse is looked for. */
  readonly pulseReachSeconds: number;
  readonly inFrames: number;
}

const FIXED_PAIRS: readonly RatePair[] = [
  { inRate: 44_100, outRate: 48_000 },
  { inRate: 48_000, outRate: 44_100 },
  { inRate: 96_000, outRate: 44_100 },
  { inRate: 48_000, outRate: 16_000 },
  { inRate: 8000, outRate: 48_000 },
  { inRate: 44_100, outRate: 47_993 },
  { inRate: 48_000, outRate: 22_051 },
];

/** Numbers in [0, 1) from a 64-bit congruential generator. The published figures depend on its very sequence. */
function createRandom(seed: number): () => number {
  // Spreads neighbouring seeds apart.
  let state = BigInt(seed) * 0x9e3779b97f4a7c15n;
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 11n) / 2 ** 53;
  };
}

/** The fixed pairs, and one drawn from the seed so that no table of known ratios covers them all. */
export function defaultPairs(seed: number): RatePair[] {
  const random = createRandom(seed);
  const drawRate = (): number => Math.round(16_000 * 6 ** random());
  return [...FIXED_PAIRS, { inRate: drawRate(), outRate: drawRate() }];
}

/** Tones are densest around the lower Nyquist frequency. The edges that figures refer to are always present. */
function tonePercents(inputNyquistPercent: number, random: () => number): number[] {
  const scatter = (from: number, to: number, count: number): number[] =>
    Array.from({ length: count }, (_, part) => from + ((part + random()) * (to - from)) / count);
  const percents = [
    ...[0.25, 80, 95, 99.75, 100.25, 105],
    ...scatter(0.5, 80, 40),
    ...scatter(80, 99.75, 79),
    ...scatter(100.25, 105, 19),
    ...scatter(105, Math.max(105, inputNyquistPercent - 0.25), 30),
  ];
  return percents.filter((percent) => percent < inputNyquistPercent).sort((a, b) => a - b);
}

export function planProbe({ inRate, outRate }: RatePair, seed: number): Probe {
  const random = createRandom(seed);
  const lowRate = Math.min(inRate, outRate);
  const zoneSeconds = PULSE_ZONE_FRAMES / lowRate;
  const stepSeconds = (ANALYSED_FRAMES + 2 * SETTLE_FRAMES) / lowRate;
  const tones = tonePercents((100 * inRate) / lowRate, random).map((percent, index) => ({
    percent,
    hz: (percent / 100) * (lowRate / 2),
    phase: 2 * Math.PI * random(),
    startSeconds: zoneSeconds + index * stepSeconds,
    endSeconds: zoneSeconds + (index + 1) * stepSeconds,
  }));
  const { endSeconds } = tones[tones.length - 1];
  return {
    inRate,
    outRate,
    tones,
    settleSeconds: SETTLE_FRAMES / lowRate,
    pulseSeconds: [zoneSeconds / 2, endSeconds + zoneSeconds / 2].map((seconds) => seconds + random() / lowRate),
    pulseSigmaSeconds: PULSE_SIGMA_FRAMES / lowRate,
    pulseReachSeconds: (PULSE_ZONE_FRAMES / 2 - 2 * SETTLE_FRAMES) / lowRate,
    inFrames: Math.ceil((endSeconds + zoneSeconds) * inRate) + Math.floor(1000 * random()),
  };
}

/** Samples the signal at `rate`. `gainAt` scales each tone. */
export function renderProbe(probe: Probe, rate: number, gainAt = (_percent: number): number => 1): Float64Array {
  const samples = new Float64Array(Math.round((probe.inFrames * rate) / probe.inRate));
  for (const { percent, hz, phase, startSeconds, endSeconds } of probe.tones) {
    const level = AMPLITUDE * gainAt(percent);
    const omega = (2 * Math.PI * hz) / rate;
    const first = Math.ceil(startSeconds * rate);
    for (let i = first; i < endSeconds * rate; i++) samples[i] = level * Math.sin(omega * (i - first) + phase);
  }
  const sigma = probe.pulseSigmaSeconds * rate;
  for (const seconds of probe.pulseSeconds) {
    const centre = seconds * rate;
    for (let i = Math.ceil(centre - 10 * sigma); i < centre + 10 * sigma; i++) {
      samples[i] = AMPLITUDE * Math.exp(-0.5 * ((i - centre) / sigma) ** 2);
    }
  }
  return samples;
}
