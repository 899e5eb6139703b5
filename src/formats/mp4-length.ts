// AAC comes in whole packets, and an MP4 file's edit list says where the audio really ends.
import { type ByteReader, textAt, viewOf } from './bytes.js';

interface Box {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

/** Far more than any box that we enter holds. It ends the walk through a damaged file quickly. */
const MAX_BOXES = 256;
/** Enough for the fields that are read here, in their 64-bit form. */
const FIELD_BYTES = 32;

async function boxesIn(bytes: ByteReader, { start, end }: Omit<Box, 'type'>): Promise<Box[]> {
  const boxes: Box[] = [];
  for (let at = start; at + 8 <= end && boxes.length < MAX_BOXES; ) {
    await bytes.seek(at);
    const head = await bytes.peek(16);
    if (head.length < 16) break;
    const isLong = viewOf(head).getUint32(0) === 1;
    const sizeBytes = isLong ? Number(viewOf(head).getBigUint64(8)) : viewOf(head).getUint32(0) || end - at;
    boxes.push({ type: textAt(head, 4, 4), start: at + (isLong ? 16 : 8), end: Math.min(end, at + sizeBytes) });
    at += Math.max(8, sizeBytes);
  }
  return boxes;
}

async function fieldsAt(bytes: ByteReader, parent: Box, ...path: readonly string[]): Promise<DataView | undefined> {
  let box: Box | undefined = parent;
  for (const type of path) box = box && (await boxesIn(bytes, box)).find((each) => each.type === type);
  if (!box) return undefined;
  await bytes.seek(box.start);
  const fields = new Uint8Array(FIELD_BYTES);
  fields.set((await bytes.peek(FIELD_BYTES)).subarray(0, FIELD_BYTES));
  return viewOf(fields);
}

/** A field that has 32 bits at `at` in version 0 of its box, and 64 at `longAt` in version 1. */
function wideAt(fields: DataView, at: number, longAt: number): number {
  return fields.getUint8(0) === 1 ? Number(fields.getBigUint64(longAt)) : fields.getUint32(at);
}

function ticksPerSecondOf(header: DataView): number {
  return header.getUint32(header.getUint8(0) === 1 ? 20 : 12);
}

/** The length of the first audio track, if the file is an MP4 that plays one piece of it. */
export async function editedSeconds(bytes: ByteReader): Promise<number | undefined> {
  const movie = (await boxesIn(bytes, { start: 0, end: bytes.sizeBytes ?? 0 })).find(({ type }) => type === 'moov');
  const header = movie && (await fieldsAt(bytes, movie, 'mvhd'));
  if (!movie || !header) return undefined;
  for (const track of (await boxesIn(bytes, movie)).filter(({ type }) => type === 'trak')) {
    const handler = await fieldsAt(bytes, track, 'mdia', 'hdlr');
    if (!handler || textAt(new Uint8Array(handler.buffer), 8, 4) !== 'soun') continue;
    const edits = await fieldsAt(bytes, track, 'edts', 'elst');
    const media = await fieldsAt(bytes, track, 'mdia', 'mdhd');
    if (!media || edits?.getUint32(4) !== 1) return undefined;
    const editSeconds = wideAt(edits, 8, 8) / ticksPerSecondOf(header);
    const mediaSeconds = (wideAt(media, 16, 24) - wideAt(edits, 12, 16)) / ticksPerSecondOf(media);
    // The movie's ticks are often milliseconds. Where the two agree that far, the media's are exact.
    const seconds = Math.abs(mediaSeconds - editSeconds) <= 1 / ticksPerSecondOf(header) ? mediaSeconds : editSeconds;
    return seconds > 0 && seconds < Infinity ? seconds : undefined;
  }
  return undefined;
}
