// A Standard MIDI File as events in seconds. `midi-file` decodes the events; the chunks and the clock are read here.
import { type MidiData, type MidiEvent, type MidiHeader, parseMidi } from 'midi-file';
import { GlissaError } from '../../core/errors.js';
import { concatBytes, textAt, viewOf } from '../bytes.js';
import { looseText, type TextFile } from '../text/text.js';
import { EventIndex, NO_EVENTS, NOT_WHOLE } from './event-index.js';

/** Half a million notes. */
export const MAX_MIDI_BYTES = 4_000_000;

export interface TimedEvent {
  readonly seconds: number;
  /** Counted from 1, in the file's order. */
  readonly track: number;
  /** Its channel counts from 0. A note-on with velocity 0 has become a note-off. */
  readonly event: MidiEvent;
}

/** A chunk's name and length. */
const CHUNK_HEAD_BYTES = 8;
const HEADER_BYTES = CHUNK_HEAD_BYTES + 6;
/** Windows wraps a MIDI file in a RIFF header of this size, and calls it RMID. */
const RMID_HEAD_BYTES = 20;
/** 120 beats a minute, until a tempo is set. */
const DEFAULT_BEAT_SECONDS = 0.5;
/** The frame rate that a header gives as 29. */
const DROP_FRAME_RATE = 30_000 / 1001;
/** Thirty years, which only a damaged file reaches. */
const MAX_SECONDS = 1e9;
const EMPTY_NUMBER = '\x00\xff\x00\x00';
const END_OF_TRACK = '\xff\x2f\x00';
const DATA_FIELDS = ['noteNumber', 'velocity', 'amount', 'controllerType', 'programNumber'] as const;
const TRACK_HEAD = /* @__PURE__ */ new TextEncoder().encode('MTrk\0\0\0\0');
/** Decoded at once: few enough to be garbage before the collector has moved them. */
const BATCH_EVENTS = 512;

/** The parser trusts every length: it would pass over a cut, and go round for ever on one that is negative. */
class CheckedBytes extends Uint8Array {
  override slice(start = 0, end = this.length): Uint8Array<ArrayBuffer> {
    if (!(start <= end && end <= this.length)) throw new RangeError('A length leads outside the track.');
    return this.subarray(start, end);
  }
}

function damaged({ name }: TextFile, fault: string, cause?: unknown): GlissaError {
  return new GlissaError('BAD_FILE', `${name} is damaged: ${fault}. Export it again as a MIDI file.`, { cause });
}

function unwrapped(bytes: Uint8Array): Uint8Array {
  return textAt(bytes, 0, 4) === 'RIFF' && textAt(bytes, 8, 4) === 'RMID' ? bytes.subarray(RMID_HEAD_BYTES) : bytes;
}

export function isMidi(bytes: Uint8Array): boolean {
  return textAt(unwrapped(bytes), 0, 4) === 'MThd';
}

/** Without two things that the parser refuses: a sequence number that is left empty, and zeros after the end. */
function tidyTrack(chunk: Uint8Array): Uint8Array {
  const start = CHUNK_HEAD_BYTES + (textAt(chunk, CHUNK_HEAD_BYTES, 4) === EMPTY_NUMBER ? EMPTY_NUMBER.length : 0);
  let filled = chunk.length;
  while (filled > start && chunk[filled - 1] === 0) filled--;
  const end = textAt(chunk, filled - 2, 3) === END_OF_TRACK ? filled + 1 : chunk.length;
  const track = concatBytes([chunk.subarray(0, CHUNK_HEAD_BYTES), chunk.subarray(start, end)]);
  viewOf(track).setUint32(4, end - start);
  return track;
}

/** The header and the tracks, whole. Chunks of other kinds are passed over, as the standard asks. */
function chunksOf(file: TextFile): Uint8Array[] {
  const bytes = unwrapped(file.bytes);
  const view = viewOf(bytes);
  if (bytes.length < HEADER_BYTES || view.getUint32(4) < 6) throw damaged(file, 'its header is cut short');
  const trackCount = view.getUint16(10);
  const chunks: Uint8Array[] = [];
  for (let at = 0; chunks.length <= trackCount; ) {
    const end = at + CHUNK_HEAD_BYTES + (at + CHUNK_HEAD_BYTES <= bytes.length ? view.getUint32(at + 4) : 0);
    if (end > bytes.length) {
      throw damaged(file, `it is cut short after ${Math.max(0, chunks.length - 1)} of its ${trackCount} tracks`);
    }
    if (at === 0) chunks.push(bytes.subarray(at, end));
    else if (textAt(bytes, at, 4) === 'MTrk') chunks.push(tidyTrack(bytes.subarray(at, end)));
    at = end;
  }
  return chunks;
}

/** A data byte has seven bits. */
function isValid(event: MidiEvent): boolean {
  const fields: Partial<Record<(typeof DATA_FIELDS)[number], number>> & Pick<MidiEvent, 'type'> = event;
  return DATA_FIELDS.every((field) => (fields[field] ?? 0) < 128);
}

/** A file of the one track whose `body` this is, under the time unit of the `header` chunk. */
function parse(file: TextFile, header: Uint8Array, body: Uint8Array): MidiData {
  const bytes = new CheckedBytes(concatBytes([header.subarray(0, HEADER_BYTES), TRACK_HEAD, body]));
  const view = viewOf(bytes);
  view.setUint32(4, HEADER_BYTES - CHUNK_HEAD_BYTES);
  view.setUint16(10, 1);
  view.setUint32(HEADER_BYTES + 4, body.length);
  try {
    return parseMidi(bytes);
  } catch (cause) {
    throw damaged(file, NO_EVENTS, cause);
  }
}

function indexOf(file: TextFile, tracks: readonly Uint8Array[]): EventIndex {
  const index = new EventIndex(concatBytes(tracks));
  let start = 0;
  for (const [at, { length }] of tracks.entries()) {
    const fault = index.addTrack(at + 1, start + CHUNK_HEAD_BYTES, start + length);
    if (fault) throw damaged(file, fault);
    start += length;
  }
  return index;
}

/** Time code runs at a fixed rate, whatever the tempo. */
function tickSecondsOf(
  { ticksPerBeat, framesPerSecond = 0, ticksPerFrame = 0 }: MidiHeader,
  beatSeconds: number,
): number {
  if (ticksPerBeat !== undefined) return beatSeconds / ticksPerBeat;
  return 1 / ((framesPerSecond === 29 ? DROP_FRAME_RATE : framesPerSecond) * ticksPerFrame);
}

/** The text of an event, of which the parser gives each byte as a character. */
export function textIn({ text }: { readonly text: string }): string {
  return looseText(Uint8Array.from(text, (byte) => byte.charCodeAt(0)))
    .replaceAll('\0', '')
    .trim();
}

/** The events of all tracks, in order of time, and else in the file's order. Damage may show at any of them. */
export function* readMidi(file: TextFile): Generator<TimedEvent> {
  if (!isMidi(file.bytes)) {
    throw new GlissaError('BAD_FILE', `${file.name} is not a MIDI file. Export it as a Standard MIDI File (.mid).`);
  }
  const [head, ...tracks] = chunksOf(file);
  const index = indexOf(file, tracks);
  const { header } = parse(file, head, new Uint8Array(0));
  if (header.format > 1 && tracks.length > 1) {
    throw new GlissaError(
      'UNSUPPORTED',
      `${file.name} is of MIDI format ${header.format}, whose tracks are separate pieces. Export one as format 0 or 1.`,
    );
  }
  // Counted from the last change of tempo, so that rounding does not add up from event to event.
  let clock = { tick: 0, seconds: 0, tickSeconds: tickSecondsOf(header, DEFAULT_BEAT_SECONDS) };
  if (!Number.isFinite(clock.tickSeconds)) throw damaged(file, 'its header gives no unit of time');
  const order = index.inOrder();
  for (let first = 0; first < order.length; first += BATCH_EVENTS) {
    const batch = order.subarray(first, first + BATCH_EVENTS);
    const [events] = parse(file, head, index.trackOf(batch)).tracks;
    if (events.length !== batch.length || !events.every(isValid)) throw damaged(file, NOT_WHOLE);
    for (const [at, event] of events.entries()) {
      const tick = index.ticks[batch[at]];
      const seconds = clock.seconds + (tick - clock.tick) * clock.tickSeconds;
      if (!(seconds <= MAX_SECONDS)) throw damaged(file, 'its times run into years');
      if (event.type === 'setTempo') {
        clock = { tick, seconds, tickSeconds: tickSecondsOf(header, event.microsecondsPerBeat / 1e6) };
      }
      yield { seconds, track: index.tracks[batch[at]], event };
    }
  }
}
