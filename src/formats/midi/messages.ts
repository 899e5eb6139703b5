// A MIDI file as the messages that a keyboard would send.
import type { MidiEvent } from 'midi-file';
import { BEND_CENTRE, CONTROL, NOTE_OFF, NOTE_ON, PITCH_BEND, SYSTEM_EXCLUSIVE } from '../../core/midi.js';
import type { TextFile } from '../text/text.js';
import { readMidi } from './events.js';

export interface Performance {
  /** Of all tracks and channels, in order of time. */
  readonly messages: readonly (readonly number[])[];
  readonly messageSeconds: readonly number[];
  /** Where the last track ends. */
  readonly seconds: number;
}

/** The first status after those of keys going up and down. */
const KEY_PRESSURE = 0xa0;
const END_OF_SYSEX = 0xf7;
const DATA_BITS = 0x7f;
/** More kinds than a performance has. Past it, the table would cost more than it saves. */
const MAX_SHARED_MESSAGES = 65_536;

/** Undefined for what only a file holds, such as a tempo or a name. */
function bytesOf(event: MidiEvent): number[] | undefined {
  switch (event.type) {
    case 'noteOff':
      return [NOTE_OFF | event.channel, event.noteNumber, event.velocity];
    case 'noteOn':
      return [NOTE_ON | event.channel, event.noteNumber, event.velocity];
    case 'noteAftertouch':
      return [KEY_PRESSURE | event.channel, event.noteNumber, event.amount];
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
  const messages: (readonly number[])[] = [];
  const messageSeconds: number[] = [];
  // A long file says the same few things again and again, so they share their bytes.
  const known = new Map<number, readonly number[]>();
  let lastSeconds = 0;
  for (const { seconds, event } of readMidi(file)) {
    lastSeconds = seconds;
    const bytes = bytesOf(event);
    if (!bytes) continue;
    const key = (bytes[0] << 16) | (bytes[1] << 8) | (bytes[2] ?? 0);
    if (event.type !== 'sysEx' && !known.has(key) && known.size < MAX_SHARED_MESSAGES) known.set(key, bytes);
    messages.push(known.get(key) ?? bytes);
    messageSeconds.push(seconds);
  }
  return { messages, messageSeconds, seconds: lastSeconds };
}

/** As if it began at `startSeconds`. Earlier controllers and programs still count, but no key goes down for the past. */
export function performanceFrom(whole: Performance, startSeconds: number): Performance {
  if (startSeconds === 0) return whole;
  const isKept = (_: unknown, at: number): boolean =>
    whole.messageSeconds[at] >= startSeconds || whole.messages[at][0] >= KEY_PRESSURE;
  return {
    messages: whole.messages.filter(isKept),
    messageSeconds: whole.messageSeconds.filter(isKept).map((seconds) => Math.max(0, seconds - startSeconds)),
    seconds: Math.max(0, whole.seconds - startSeconds),
  };
}
