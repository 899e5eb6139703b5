import { GlissaError, show } from '../../core/errors.js';
import type { PitchTrack } from './track.js';

export const COLUMNS = ['seconds', 'hz', 'confidence', 'energy'] as const;

/** `owner` is the function that was given it. */
export function checkTrack(track: PitchTrack, owner: string): void {
  const refusal = (fault: string): GlissaError =>
    new GlissaError('BAD_OPTION', `${owner} takes a pitch track, as trackPitch gives it, but ${fault}.`);
  for (const column of COLUMNS) {
    const values = track?.[column];
    if (!ArrayBuffer.isView(values)) throw refusal(`its ${column} is ${show(values)}, and not a typed array`);
    if (values.length !== track.seconds.length) throw refusal(`its ${column} and its seconds differ in length`);
    const frame = values.findIndex((value) => !(value >= 0 && value < Infinity));
    if (frame >= 0) throw refusal(`its ${column}[${frame}] is ${values[frame]}, and not a number from 0 up`);
  }
  const early = track.seconds.findIndex((seconds, frame) => seconds <= track.seconds[frame - 1]);
  if (early >= 0) throw refusal(`its seconds[${early}] is not after the one before`);
}
