// Copies an MP4 file that an encoder has made, with metadata of ours in place of its own.
import { GlissaError } from '../../core/errors.js';
import { type ByteReader, type ByteSink, viewOf } from '../bytes.js';
import { idBytes, uintBytes } from '../chunks/chunk.js';
import type { Metadata } from '../metadata/metadata.js';
import { box, boxAt, boxes, childBoxes, rowCount, uintAt } from './boxes.js';
import { type ChapterTrack, chapterTrack } from './mp4-chapters.js';
import { userDataBytes } from './mp4-tags.js';

/** The index points to the audio by its place in the file, so what lies after `start` moves by `distanceBytes`. */
function moveOffsets(moov: Uint8Array, start: number, distanceBytes: number): void {
  for (const track of boxes(moov, 'trak')) {
    for (const [type, width] of [
      ['stco', 4],
      ['co64', 8],
    ] as const) {
      const table = box(track, 'mdia', 'minf', 'stbl', type);
      const view = viewOf(table);
      for (let row = 0, at = 8; row < rowCount(table, width); row++, at += width) {
        const offset = uintAt(table, at, width);
        const moved = offset > start ? offset + distanceBytes : offset;
        if (width === 8) view.setBigUint64(at, BigInt(moved));
        else if (moved < 2 ** 32) view.setUint32(at, moved);
        else
          throw new GlissaError(
            'UNSUPPORTED',
            'Its tags take the M4A just past the 4 GB that its index reaches. Write FLAC.',
          );
      }
    }
  }
}

/** A box as its header and `parts`, which are not copied: the index of a book takes many megabytes. */
function boxParts(type: string, parts: readonly Uint8Array[]): Uint8Array[] {
  return [uintBytes(8 + sizeOf(parts), 4, true), idBytes(type), ...parts];
}

const sizeOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);

/** Its parts are views of `moov` and of the chapters' track. */
function retaggedMovie(moov: Uint8Array, metadata: Metadata, chapters: ChapterTrack | undefined): Uint8Array[] {
  const kept = [...childBoxes(moov)]
    .filter(({ type }) => type !== 'udta')
    .flatMap(({ type, body }) => {
      if (type !== 'trak' || !chapters) return boxParts(type, [body]);
      return [...boxParts(type, [body, chapters.reference]), chapters.track];
    });
  return boxParts('moov', [...kept, userDataBytes(metadata)]);
}

/** The file has one track. */
export async function copyMp4(bytes: ByteReader, sink: ByteSink, metadata: Metadata): Promise<void> {
  let chapters: ChapterTrack | undefined;
  for (let header = boxAt(await bytes.peek(16), 0); header; header = boxAt(await bytes.peek(16), 0)) {
    const start = bytes.position;
    const end = start + header.headerBytes + header.sizeBytes;
    if (header.type === 'moov') {
      bytes.advance(header.headerBytes);
      const moov = await bytes.take(header.sizeBytes);
      if (metadata.chapters?.length)
        chapters = chapterTrack(metadata.chapters, box(moov, 'mvhd'), bytes.sizeBytes ?? 0);
      const parts = retaggedMovie(moov, metadata, chapters);
      for (const tracks of chapters ? [moov, chapters.track] : [moov])
        moveOffsets(tracks, start, start + sizeOf(parts) - end);
      for (const part of parts) await sink.write(part);
    }
    while (bytes.position < end) {
      const piece = (await bytes.peek(1)).subarray(0, end - bytes.position);
      if (piece.length === 0) return;
      bytes.advance(piece.length);
      await sink.write(piece);
    }
  }
  if (chapters) await sink.write(chapters.titles);
}
