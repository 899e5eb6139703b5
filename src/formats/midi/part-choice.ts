import { checkRange, type OptionRange } from '../../core/options.js';

/** Which part of a MIDI file holds the melody. */
export interface PartChoice {
  /**
   * The track, by its name in any case, or by its number from 1. Tracks count in the file's order, with a tempo track
   * as one. By default any track.
   */
  readonly midiTrack?: number | string;
  /** The channel, from 1 to 16. By default any but 10, which holds drums. */
  readonly midiChannel?: number;
}

const MIDI_TRACK: OptionRange = { name: 'midiTrack', min: 1, max: 65_535, hint: '1 is the first', whole: true };
export const MIDI_CHANNEL: OptionRange = { ...MIDI_TRACK, name: 'midiChannel', max: 16 };

export function checkPartChoice({ midiTrack, midiChannel }: PartChoice): void {
  if (midiTrack !== undefined && typeof midiTrack !== 'string') checkRange(midiTrack, MIDI_TRACK);
  if (midiChannel !== undefined) checkRange(midiChannel, MIDI_CHANNEL);
}
