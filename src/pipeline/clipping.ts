// What becomes of peaks that an output cannot hold.
import { type AudioSpec, isFloat } from '../formats/audio.js';
import type { OutputFormat } from '../formats/writers.js';
import { CEILING } from './limiter.js';

export const CLIPPINGS = ['limit', 'lower', 'clip'] as const;
export type Clipping = (typeof CLIPPINGS)[number];

/**
 * A lossy codec's noise raises the peaks as it is decoded: by about this much for a loud master, at the usual bitrates.
 * More room would cost such a master over 1 dB of its level.
 */
const HEADROOMS_DB: Readonly<Record<string, number>> = { mp3: 0.5, ogg: 0.5, opus: 0.7, m4a: 0.7, m4b: 0.7 };

/** Floats hold any level, so nothing needs doing. A lossy file is mostly decoded to integers. */
export function clippingFor(wanted: Clipping, { isLossy }: OutputFormat, { sampleFormat }: AudioSpec): Clipping {
  return isFloat(sampleFormat) && !isLossy ? 'clip' : wanted;
}

/** The highest peak that fits the format: 1, less the room that its decoder needs. */
export function maxPeakOf({ extensions }: OutputFormat): number {
  return 10 ** (-(HEADROOMS_DB[extensions[0]] ?? 0) / 20);
}

/** `gain`, or less if the `peak` that it gives is over `maxPeak`. */
export function loweredGain(gain: number, peak: number, maxPeak: number): number {
  return peak > maxPeak ? (gain * CEILING * maxPeak) / peak : gain;
}
