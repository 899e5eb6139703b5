// Markers (MARK), and a sampler's note and its two loops (INST), which run from one marker to another.
import { viewOf } from '../bytes.js';
import { chunkBytes, fitsField, uintBytes, withoutEndZeros } from '../chunks/chunk.js';
import { type Cue, type Loop, type Metadata, storedRootMidi } from '../metadata/metadata.js';
import { utf8Within } from '../metadata/tags.js';

/** An id, a position and the length of a name. */
const MARKER_BYTES = 7;
const MAX_LABEL_BYTES = 255;
/** Ids are positive 16-bit numbers, and the loops need four. */
const MAX_CUES = 32_767 - 4;
const INSTRUMENT_BYTES = 20;
/** Where the sustain loop and the release loop stand. Each is a mode and the ids of two markers. */
const LOOPS_AT = [8, 14];
/** By mode. Mode 0 does not loop, and none plays backward. */
const DIRECTIONS: readonly (Loop['direction'] | undefined)[] = [undefined, 'forward', 'alternating'];
/** Every note and every velocity, and no gain. */
const FULL_RANGE = Uint8Array.of(0, 127, 1, 127, 0, 0);
const NOTHING = new Uint8Array(0);

function markersIn(body: Uint8Array): Map<number, Cue> {
  const view = viewOf(body);
  const markers = new Map<number, Cue>();
  for (let count = 0, at = 2; at + MARKER_BYTES <= body.length && count < view.getUint16(0); count++) {
    const end = at + MARKER_BYTES + body[at + MARKER_BYTES - 1];
    const label = withoutEndZeros(body.subarray(at + MARKER_BYTES, end));
    markers.set(view.getUint16(at), { frame: view.getUint32(at + 2), ...(label.length > 0 && { label }) });
    at = end + (end % 2);
  }
  return markers;
}

/** From the bodies of the two chunks. A marker that bounds a loop is no cue. */
export function readMarkers(marks: Uint8Array, instrument: Uint8Array): Omit<Metadata, 'tags'> {
  const markers = markersIn(marks);
  const cues = new Map(markers);
  const loops: Loop[] = [];
  const view = viewOf(instrument);
  const hasInstrument = instrument.length >= INSTRUMENT_BYTES;
  for (const at of hasInstrument ? LOOPS_AT : []) {
    const direction = DIRECTIONS[view.getUint16(at)];
    const ids = [view.getUint16(at + 2), view.getUint16(at + 4)];
    const [start, end] = ids.map((id) => markers.get(id));
    if (!direction || !start || !end || end.frame <= start.frame) continue;
    loops.push({ startFrame: start.frame, endFrame: end.frame, direction, count: 0 });
    for (const id of ids) cues.delete(id);
  }
  return {
    cues: cues.size > 0 ? [...cues.values()] : undefined,
    loops: loops.length > 0 ? loops : undefined,
    // The detuning is what a sampler must add, in cents, to sound the note.
    rootMidi: hasInstrument && view.getInt8(0) > 0 ? view.getInt8(0) - view.getInt8(1) / 100 : undefined,
  };
}

function markerBytes({ frame, label = NOTHING }: Cue, index: number): Uint8Array[] {
  const text = utf8Within(label, MAX_LABEL_BYTES);
  const name = [Uint8Array.of(text.length), text, new Uint8Array((text.length + 1) % 2)];
  return [uintBytes(index + 1, 2, true), uintBytes(frame, 4, true), ...name];
}

function instrumentChunk(rootMidi: number, loops: readonly Loop[], firstId: number): Uint8Array {
  const note = Math.round(rootMidi);
  const loopFields = LOOPS_AT.flatMap((_, index) => {
    const id = firstId + 2 * index;
    return index < loops.length ? [DIRECTIONS.indexOf(loops[index].direction), id, id + 1] : [0, 0, 0];
  });
  const tuning = Uint8Array.of(note, Math.round(100 * (note - rootMidi)));
  return chunkBytes('INST', [tuning, FULL_RANGE, ...loopFields.map((field) => uintBytes(field, 2, true))], true);
}

/** The MARK and INST chunks. Either has no bytes if it has nothing to say. Of a region, only the start is marked. */
export function markerChunks(metadata: Metadata): Uint8Array[] {
  const cues = (metadata.cues ?? []).filter(({ frame }) => fitsField(frame)).slice(0, MAX_CUES);
  const loops = (metadata.loops ?? [])
    .filter((loop) => DIRECTIONS.includes(loop.direction) && fitsField(loop.startFrame) && fitsField(loop.endFrame))
    .slice(0, LOOPS_AT.length);
  const markers = [
    ...cues,
    ...loops.flatMap(({ startFrame, endFrame }) => [{ frame: startFrame }, { frame: endFrame }]),
  ];
  const hasInstrument = loops.length > 0 || metadata.rootMidi !== undefined;
  return [
    markers.length > 0
      ? chunkBytes('MARK', [uintBytes(markers.length, 2, true), ...markers.flatMap(markerBytes)], true)
      : NOTHING,
    hasInstrument ? instrumentChunk(storedRootMidi(metadata), loops, cues.length + 1) : NOTHING,
  ];
}
