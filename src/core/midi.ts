// The words of MIDI that files, plugins and their hosts share.

export const NOTE_OFF = 0x80;
export const NOTE_ON = 0x90;
export const CONTROL = 0xb0;
export const PITCH_BEND = 0xe0;
export const SYSTEM_EXCLUSIVE = 0xf0;
/** The bend wheel at rest. */
export const BEND_CENTRE = 0x2000;
export const ALL_SOUND_OFF = 120;
export const ALL_NOTES_OFF = 123;
/** Holds any message but a system-exclusive one. */
export const SHORT_MESSAGE_BYTES = 3;

/**
 * Bytes, of which the first is a status.
 * @realtime
 */
export function isMidiMessage(data: ArrayLike<number>): boolean {
  if (!(data?.length > 0 && data[0] >= NOTE_OFF)) return false;
  for (let at = 0; at < data.length; at++) {
    if (data[at] !== (data[at] & 0xff)) return false;
  }
  return true;
}
