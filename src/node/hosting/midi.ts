import { SHORT_MESSAGE_BYTES } from '../../core/midi.js';
import type { Transport } from '../../plugin/host.js';

export const MAX_VELOCITY = 127;

/** How many of a short message's bytes count. */
export function messageLength(status: number): number {
  const hasOneDataByte = (status >= 0xc0 && status < 0xe0) || status === 0xf1 || status === 0xf3;
  if (hasOneDataByte) return 2;
  return status > 0xf3 ? 1 : SHORT_MESSAGE_BYTES;
}

export function writeShortMessage(data: ArrayLike<number>, bytes: Uint8Array, offset: number): void {
  for (let at = 0; at < Math.min(data.length, SHORT_MESSAGE_BYTES); at++) bytes[offset + at] = data[at];
}

/** In quarter notes. */
export function barLength({ beatsPerBar, beatUnit }: Transport): number {
  return (4 * beatsPerBar) / beatUnit;
}
