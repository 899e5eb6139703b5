// Cue points ("cue "), their labels and lengths (a LIST of the kind adtl), and a sampler's note and loops ("smpl").
import { concatBytes, viewOf } from '../bytes.js';
import { chunkBytes, chunksIn, fitsField, idBytes, uintBytes, withoutEndZeros } from '../chunks/chunk.js';
import { type Cue, type Loop, type Metadata, storedRootMidi } from '../metadata/metadata.js';

/** A cue point and a loop are each six 32-bit words. */
const RECORD_WORDS = 6;
const SAMPLER_WORDS = 9;
/** Before the text of an ltxt chunk: the cue's id, a length, a purpose, and eight bytes on the language. */
const REGION_BYTES = 20;
/** In the order of their numbers. */
const DIRECTIONS = ['forward', 'alternating', 'backward'] as const;
const FRACTIONS_PER_SEMITONE = 2 ** 32;
const NOTHING = new Uint8Array(0);

function wordsAt(body: Uint8Array, firstWord: number, count: number, bigEndian: boolean): number[] {
  const view = viewOf(body);
  return Array.from({ length: count }, (_, index) => view.getUint32(4 * (firstWord + index), !bigEndian));
}

/** As many of `count` records as are there. */
function recordsAt(body: Uint8Array, firstWord: number, count: number, bigEndian: boolean): number[][] {
  const length = Math.min(count, Math.floor((body.length / 4 - firstWord) / RECORD_WORDS));
  return Array.from({ length }, (_, index) => wordsAt(body, firstWord + index * RECORD_WORDS, RECORD_WORDS, bigEndian));
}

function wordBytes(...words: number[]): Uint8Array {
  return concatBytes(words.map((word) => uintBytes(word, 4)));
}

/** From the body of the cue chunk, and what follows the word adtl. */
export function readCues(points: Uint8Array, texts: Uint8Array, bigEndian: boolean): Cue[] | undefined {
  if (points.length < 4) return undefined;
  const labels = new Map<number, Uint8Array>();
  const lengths = new Map<number, number>();
  for (const { id, body } of chunksIn(texts, bigEndian)) {
    const isRegion = id === 'ltxt' && body.length >= REGION_BYTES;
    if (!isRegion && (id !== 'labl' || body.length < 4)) continue;
    const [cueId, frames] = wordsAt(body, 0, isRegion ? 2 : 1, bigEndian);
    const text = withoutEndZeros(body.subarray(isRegion ? REGION_BYTES : 4));
    if (isRegion) lengths.set(cueId, frames);
    if (text.length > 0 && !(isRegion && labels.has(cueId))) labels.set(cueId, text);
  }
  const [count] = wordsAt(points, 0, 1, bigEndian);
  const cues = recordsAt(points, 1, count, bigEndian).map(([id, playPosition, , , , offset]): Cue => {
    // Most programs fill in both.
    const frame = offset || playPosition;
    const [frames, label] = [lengths.get(id), labels.get(id)];
    return { frame, ...(frames ? { endFrame: frame + frames } : {}), ...(label && { label }) };
  });
  return cues.length > 0 ? cues : undefined;
}

export function readSampler(body: Uint8Array, bigEndian: boolean): Pick<Metadata, 'loops' | 'rootMidi'> {
  if (body.length < 4 * SAMPLER_WORDS) return {};
  const [, , , note, fraction, , , count] = wordsAt(body, 0, SAMPLER_WORDS, bigEndian);
  const loops = recordsAt(body, SAMPLER_WORDS, count, bigEndian)
    .map(([, kind, startFrame, lastFrame, , plays]): Loop => {
      return { startFrame, endFrame: lastFrame + 1, direction: DIRECTIONS[kind] ?? 'forward', count: plays };
    })
    .filter(({ startFrame, endFrame }) => endFrame > startFrame);
  // Programs that know only of loops leave the note at 0.
  const rootMidi = note > 0 && note < 128 ? note + fraction / FRACTIONS_PER_SEMITONE : undefined;
  return { loops: loops.length > 0 ? loops : undefined, rootMidi };
}

function cueTextChunks({ frame, endFrame, label }: Cue, id: number): Uint8Array[] {
  const chunks = label ? [chunkBytes('labl', [wordBytes(id), label, Uint8Array.of(0)])] : [];
  if (endFrame === undefined || !fitsField(endFrame - frame)) return chunks;
  const frames = Math.round(endFrame) - Math.round(frame);
  return [...chunks, chunkBytes('ltxt', [wordBytes(id, frames), idBytes('rgn '), wordBytes(0, 0)])];
}

/** The cue chunk and the adtl list. Either has no bytes if it has nothing to say. */
export function cueChunks({ cues = [], chapters = [] }: Metadata): Uint8Array[] {
  // FFmpeg makes one list of cues and of ID3's chapters, which it numbers from 0. With the same ids, none comes twice.
  const firstId = chapters.length === cues.length ? 0 : chapters.length + 1;
  const held = cues.filter(({ frame }) => fitsField(frame));
  const points = held.flatMap(({ frame }, index) => [
    wordBytes(firstId + index, frame),
    idBytes('data'),
    wordBytes(0, 0, frame),
  ]);
  const texts = held.flatMap((cue, index) => cueTextChunks(cue, firstId + index));
  return [
    held.length > 0 ? chunkBytes('cue ', [wordBytes(held.length), ...points]) : NOTHING,
    texts.length > 0 ? chunkBytes('LIST', [idBytes('adtl'), ...texts]) : NOTHING,
  ];
}

export function samplerChunk(metadata: Metadata, sampleRate: number): Uint8Array {
  const loops = (metadata.loops ?? []).filter(
    ({ startFrame, endFrame }) => fitsField(startFrame) && fitsField(endFrame),
  );
  if (loops.length === 0 && metadata.rootMidi === undefined) return NOTHING;
  const fractions = Math.round(storedRootMidi(metadata) * FRACTIONS_PER_SEMITONE);
  const [note, fraction] = [Math.floor(fractions / FRACTIONS_PER_SEMITONE), fractions % FRACTIONS_PER_SEMITONE];
  const periodNanoseconds = 1e9 / sampleRate;
  // A loop's id must not be that of a cue, whose label it would take.
  const firstId = (metadata.chapters?.length ?? 0) + (metadata.cues?.length ?? 0) + 1;
  const records = loops.map(({ startFrame, endFrame, direction, count }, index) =>
    wordBytes(firstId + index, DIRECTIONS.indexOf(direction), startFrame, Math.max(startFrame, endFrame - 1), 0, count),
  );
  return chunkBytes('smpl', [wordBytes(0, 0, periodNanoseconds, note, fraction, 0, 0, loops.length, 0), ...records]);
}
