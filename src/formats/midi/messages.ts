// A MIDI file as the messages that a keyboard would send.
import type { MidiEvent } from 'midi-file';
import { BEND_CENTRE, CONTROL, NOTE_OFF, NOTE_ON, PITCH_BEND, SYSTEM_EXCLUSIVE } from '../../core/midi.js';
import type { TextFile } from '../text/text.js';
import { readMidi } from './events.js';

export interface TimedMessage {
  readonly seconds: number;
  readonly data: readonly number[];
}

export interface Performance {
  /** Of all tracks and channels, in order of time. */
  readonly messages: readonly TimedMessage[];
  /** Where the last track ends. */
  readonly seconds: number;
}

const END_OF_SYSEX = 0xf7;
const DATA_BITS = 0x7f;

/** Undefined for what only a file holds, such as a tempo or a name. */
function bytesOf(event: MidiEvent): number[] | undefined {
  switch (event.type) {
    case 'noteOff':
      return [NOTE_OFF | event.channel, event.noteNumber, event.velocity];
    case 'noteOn':
      return [NOTE_ON | event.channel, event.noteNumber, event.velocity];
    case 'noteAftertouch':
      return [0xa0 | event.channel, event.noteNumber, event.amount];
    case 'controller':
      return [CONTROL | event.channel, event.controllerType, event.value & DATA_BITS];
    case 'programChange':
      return [0xc0 | event.channel, event.programNumber];
    case 'channelAftertouch':
      return [0xd0 | event.channel, event.amount];
    case 'pitchBend': {
      const bend = event.value + BEND_CENTRE;
      return [PITCH_BEND | event.channel, bend & DATA_BITS, (bend >> 7) & DATA_BITS];
    }
    case 'sysEx':
      // One that is split over several events is left out, since a plugin expects it whole.
      return event.data[event.data.length - 1] === END_OF_SYSEX
        ? [SYSTEM_EXCLUSIVE, ...Array.from(event.data)]
        : undefined;
    default:
      return undefined;
  }
}

export function readPerformance(file: TextFile): Performance {
  const { events } = readMidi(file);
  const messages = events.flatMap(({ seconds, event }) => {
    const data = bytesOf(event);
    return data ? [{ seconds, data }] : [];
  });
  return { messages, seconds: events.at(-1)?.seconds ?? 0 };
}
