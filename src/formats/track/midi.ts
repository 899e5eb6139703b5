import { type MidiEvent, writeMidi } from 'midi-file';
import { findQuantisedNotes, type QuantisedNote } from '../../analysis/notes/quantise.js';
import { concatBytes, viewOf } from '../bytes.js';
import { type OpenTrackWriter, wholeTrackWriter } from './writer.js';

/** 120 beats a minute, which is also what a program assumes if it ignores the file's tempo. */
const BEAT_SECONDS = 0.5;
const TICKS_PER_BEAT = 480;
/** That of the loudest note, so that the result does not depend on the input's level. */
const TOP_VELOCITY = 112;
const BATCH_EVENTS = 256;
/** The file's header and the track's, which ends in the track's length. */
const HEAD_BYTES = 22;

/** The time of `writeMidi` grows with the square of the events, so it gets them in batches, which are joined. */
function encode(events: readonly MidiEvent[]): Uint8Array {
  const header = { format: 0, numTracks: 1, ticksPerBeat: TICKS_PER_BEAT } as const;
  const parts: Uint8Array[] = [];
  for (let at = 0; at < events.length; at += BATCH_EVENTS) {
    const file = Uint8Array.from(writeMidi({ header, tracks: [events.slice(at, at + BATCH_EVENTS)] }));
    parts.push(at === 0 ? file : file.subarray(HEAD_BYTES));
  }
  const bytes = concatBytes(parts);
  viewOf(bytes).setUint32(HEAD_BYTES - 4, bytes.length - HEAD_BYTES);
  return bytes;
}

function midiBytes(notes: readonly QuantisedNote[], lastSeconds: number): Uint8Array {
  let tick = 0;
  const ticksUntil = (seconds: number): number => {
    const ticks = Math.round((Math.min(seconds, lastSeconds) / BEAT_SECONDS) * TICKS_PER_BEAT) - tick;
    tick += ticks;
    return ticks;
  };
  const topEnergy = notes.reduce((top, { energy }) => Math.max(top, energy), Number.MIN_VALUE);
  const events: MidiEvent[] = [
    // A later run may replace a file with this mark.
    { type: 'text', deltaTime: 0, text: 'glissa' },
    { type: 'setTempo', deltaTime: 0, microsecondsPerBeat: BEAT_SECONDS * 1e6 },
  ];
  for (const { startSeconds, endSeconds, midi: noteNumber, energy } of notes) {
    // A synthesizer's amplitude usually follows the square of the velocity. 0 would mean "off".
    const velocity = Math.max(1, Math.round(TOP_VELOCITY * (energy / topEnergy) ** (1 / 4)));
    events.push(
      { type: 'noteOn', deltaTime: ticksUntil(startSeconds), channel: 0, noteNumber, velocity },
      { type: 'noteOff', deltaTime: ticksUntil(endSeconds), channel: 0, noteNumber, velocity: 0 },
    );
  }
  events.push({ type: 'endOfTrack', deltaTime: ticksUntil(lastSeconds) });
  return encode(events);
}

export const openMidi: OpenTrackWriter = (sink, { startSeconds = 0 }) =>
  wholeTrackWriter((track, durationSeconds) =>
    sink.write(midiBytes(findQuantisedNotes(track), startSeconds + durationSeconds)),
  );
