// A film's header, without FFmpeg: whether it has a picture, who wrote it, and what FFmpeg cannot be told to put there.
import { ByteReader, concatBytes, textAt, viewOf } from '../../formats/bytes.js';
import { uintBytes } from '../../formats/chunks/chunk.js';
import { box, boxes, uintAt } from '../../formats/container/boxes.js';
import { child, children, headerAt, MAX_HEADER_BYTES, uintOf } from '../../formats/container/ebml.js';
import { indexOf } from '../../formats/container/mp4-length.js';
import { ID } from '../../formats/container/webm-parts.js';
import { OWN_NAME } from '../../formats/metadata/own-mark.js';
import { fileSource, writeToFile } from '../descriptor.js';

const WRITING_APP = 0x5741;
const FRAME_NANOSECONDS = 0x23e383;
const FLAG_LACING = 0x9c;
const PICTURE_TYPE = 1;
/** Both are far more than come before a Matroska file's first cluster. */
const MAX_ELEMENTS = 64;
const MAX_ELEMENT_BYTES = 2 ** 22;
/** A length and a language come before a text of QuickTime's. */
const TEXT_AT = 4;

async function isMatroska(bytes: ByteReader): Promise<boolean> {
  await bytes.seek(0);
  return textAt(await bytes.peek(4), 1, 3) === 'E\xdf\xa3';
}

/** The body of the segment's element of the kind `id`. */
async function elementOf(bytes: ByteReader, id: number): Promise<Uint8Array | undefined> {
  for (let count = 0; count < MAX_ELEMENTS; count++) {
    const header = headerAt(await bytes.peek(MAX_HEADER_BYTES), 0);
    if (!header) break;
    await bytes.seek(bytes.position + header.headerBytes);
    if (header.id === ID.segment) continue;
    if (bytes.position + header.sizeBytes > (bytes.sizeBytes ?? 0)) break;
    if (header.id === id) return bytes.take(Math.min(header.sizeBytes, MAX_ELEMENT_BYTES));
    await bytes.seek(bytes.position + header.sizeBytes);
  }
  return undefined;
}

/** A cover is no track, and so does not count. */
export async function hasPicture(bytes: ByteReader): Promise<boolean> {
  if (await isMatroska(bytes)) {
    const tracks = [...children(await elementOf(bytes, ID.tracks), ID.track)];
    return tracks.some((track) => uintOf(child(track, ID.trackType)) === PICTURE_TYPE);
  }
  return [...boxes(await indexOf(bytes), 'trak')].some((track) => textAt(box(track, 'mdia', 'hdlr'), 8, 4) === 'vide');
}

/** For Matroska and QuickTime. An MP4 film has the mark of an M4A. */
export async function isOwnFilm(bytes: ByteReader): Promise<boolean> {
  if (await isMatroska(bytes)) {
    const name = child(await elementOf(bytes, ID.info), WRITING_APP);
    return name !== undefined && textAt(name, 0, OWN_NAME.length + 1) === OWN_NAME;
  }
  const name = box(await indexOf(bytes), 'udta', '©swr');
  return uintAt(name, 0, 2) === OWN_NAME.length && textAt(name, TEXT_AT, OWN_NAME.length) === OWN_NAME;
}

/** FFmpeg lets nobody else be named as the writer of a QuickTime file, so its longer name is written over. */
export function markQuickTime(moov: Uint8Array): void {
  const name = box(moov, 'udta', '©swr');
  if (name.length < TEXT_AT + OWN_NAME.length) return;
  viewOf(name).setUint16(0, OWN_NAME.length);
  name.fill(0, TEXT_AT).set(new TextEncoder().encode(OWN_NAME), TEXT_AT);
}

/** Changes the index of an MP4 or QuickTime file in place. */
export async function changeIndex(descriptor: number, change: (moov: Uint8Array) => void): Promise<void> {
  const bytes = new ByteReader(fileSource(descriptor));
  const moov = await indexOf(bytes);
  change(moov);
  writeToFile(descriptor, moov, bytes.position - moov.length);
}

/** A longer number takes the room of the flag on lacing, whose default suits every track. */
function setFrameLength(track: Uint8Array, nanoseconds: number): void {
  if (!child(track, FRAME_NANOSECONDS) || !child(track, FLAG_LACING)) return;
  const kept: Uint8Array[] = [];
  for (let at = 0, header = headerAt(track, 0); header; header = headerAt(track, at)) {
    const element = track.subarray(at, at + header.headerBytes + header.sizeBytes);
    if (header.id !== FRAME_NANOSECONDS && header.id !== FLAG_LACING) kept.push(element);
    at += element.length;
  }
  const [others, id] = [concatBytes(kept), uintBytes(FRAME_NANOSECONDS, 3, true)];
  const length = track.length - others.length - id.length - 1;
  track.set(concatBytes([others, id, Uint8Array.of(0x80 | length), uintBytes(nanoseconds, length, true)]));
}

/** FFmpeg 4 and 5 give a copied picture in Matroska the input's rate. `fps` is by track. */
export async function stateFrameRates(descriptor: number, fps: readonly (number | undefined)[]): Promise<void> {
  const bytes = new ByteReader(fileSource(descriptor));
  const tracks = await elementOf(bytes, ID.tracks);
  if (!tracks) return;
  for (const [at, track] of [...children(tracks, ID.track)].entries()) {
    const rate = fps[at];
    if (rate) setFrameLength(track, Math.round(1e9 / rate));
  }
  writeToFile(descriptor, tracks, bytes.position - tracks.length);
}
