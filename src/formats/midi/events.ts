// A Standard MIDI File as events in seconds. `midi-file` decodes the events; the chunks and the clock are read here.
import { type MidiEvent, type MidiHeader, parseMidi } from 'midi-file';
import { GlissaError } from '../../core/errors.js';
import { concatBytes, textAt, viewOf } from '../bytes.js';
import { looseText, type TextFile } from '../text/text.js';

/** Half a million notes. */
export const MAX_MIDI_BYTES = 4_000_000;

export interface TimedEvent {
  readonly seconds: number;
  /** Counted from 1, in the file's order. */
  readonly track: number;
  /** Its channel counts from 0. A note-on with velocity 0 has become a note-off. */
  readonly event: MidiEvent;
}

export interface MidiSequence {
  /** Those of all tracks, in order of time, and else in the file's order. */
  readonly events: readonly TimedEvent[];
  /** By the track's number. */
  readonly trackNames: ReadonlyMap<number, string>;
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
const DATA_FIELDS = ['noteNumber', 'velocity', 'amount', 'controllerType', 'programNumber'];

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

/** A data byte has seven bits. One that is missing has come through as undefined or NaN. */
function isSound(event: MidiEvent): boolean {
  return (
    Object.entries(event).every(([field, value]) =>
      DATA_FIELDS.includes(field) ? value < 128 : value !== undefined && !Number.isNaN(value),
    ) && event.deltaTime >= 0
  );
}

function parse(file: TextFile): { header: MidiHeader; tracks: MidiEvent[][] } {
  const chunks = chunksOf(file);
  try {
    const { header, tracks } = parseMidi(new CheckedBytes(concatBytes(chunks)));
    if (tracks.every((events) => events.every(isSound))) return { header, tracks };
  } catch (cause) {
    throw damaged(file, 'a track holds bytes that are no MIDI events', cause);
  }
  throw damaged(file, 'a track holds an event that is not whole');
}

/** Time code runs at a fixed rate, whatever the tempo. */
function tickSecondsOf(
  { ticksPerBeat, framesPerSecond = 0, ticksPerFrame = 0 }: MidiHeader,
  beatSeconds: number,
): number {
  if (ticksPerBeat !== undefined) return beatSeconds / ticksPerBeat;
  return 1 / ((framesPerSecond === 29 ? DROP_FRAME_RATE : framesPerSecond) * ticksPerFrame);
}

function merged(tracks: readonly MidiEvent[][]): { tick: number; track: number; event: MidiEvent }[] {
  const all = tracks.flatMap((events, index) => {
    let tick = 0;
    return events.map((event) => {
      tick += event.deltaTime;
      return { tick, track: index + 1, event };
    });
  });
  return all.sort((first, second) => first.tick - second.tick);
}

function trackNamesOf(tracks: readonly MidiEvent[][]): Map<number, string> {
  const names = new Map<number, string>();
  tracks.forEach((events, index) => {
    // The parser gives each byte as a character.
    const text = events.find((event) => event.type === 'trackName')?.text ?? '';
    const name = looseText(Uint8Array.from(text, (byte) => byte.charCodeAt(0)))
      .replaceAll('\0', '')
      .trim();
    if (name) names.set(index + 1, name);
  });
  return names;
}

export function readMidi(file: TextFile): MidiSequence {
  if (!isMidi(file.bytes)) {
    throw new GlissaError('BAD_FILE', `${file.name} is not a MIDI file. Export it as a Standard MIDI File (.mid).`);
  }
  const { header, tracks } = parse(file);
  if (header.format > 1 && tracks.length > 1) {
    throw new GlissaError(
      'UNSUPPORTED',
      `${file.name} is of MIDI format ${header.format}, whose tracks are separate pieces. Export one as format 0 or 1.`,
    );
  }
  // Counted from the last change of tempo, so that rounding does not add up from event to event.
  let clock = { tick: 0, seconds: 0, tickSeconds: tickSecondsOf(header, DEFAULT_BEAT_SECONDS) };
  if (!Number.isFinite(clock.tickSeconds)) throw damaged(file, 'its header gives no unit of time');
  const events = merged(tracks).map(({ tick, track, event }) => {
    const seconds = clock.seconds + (tick - clock.tick) * clock.tickSeconds;
    if (seconds > MAX_SECONDS) throw damaged(file, 'its times run into years');
    if (event.type === 'setTempo') {
      clock = { tick, seconds, tickSeconds: tickSecondsOf(header, event.microsecondsPerBeat / 1e6) };
    }
    return { seconds, track, event };
  });
  return { events, trackNames: trackNamesOf(tracks) };
}
