import { badOption } from '../core/errors.js';
import { checkRange, RATE } from '../core/options.js';

/**
 * `live` is for calls and monitoring, and looks ahead by about 32 frames of the lower rate. `high` is for files and
 * playback. `best` is for masters and measurement, and at a fixed rate computes in 64 bits. Those two work in blocks,
 * and look ahead by some thousands of frames.
 */
export type ResampleQuality = 'live' | 'high' | 'best';
export const QUALITIES: readonly ResampleQuality[] = ['live', 'high', 'best'];
export const DEFAULT_QUALITY: ResampleQuality = 'high';

/** The most input frames for each output frame. The filter is as many times longer, and its history must be kept. */
export const MAX_STEP = 1024;

export function checkRate(value: unknown, inputSampleRate: number, outputSampleRate: number): number {
  const rate = checkRange(value, RATE);
  const maxRate = (MAX_STEP * outputSampleRate) / inputSampleRate;
  if (rate <= maxRate) return rate;
  throw badOption(
    'rate',
    rate,
    `be from ${RATE.min} to ${maxRate} between ${inputSampleRate} and ${outputSampleRate} Hz, got ${rate}. ` +
      'Go down in two stages.',
    { min: RATE.min, max: maxRate },
  );
}
