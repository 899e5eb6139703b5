// FFmpeg gives an M4A's length in milliseconds, and only since its release 5 can it be told otherwise.
import { ByteReader, viewOf } from '../../formats/bytes.js';
import { afterDates, audioTrackIn, box, TopBoxes, uintAt } from '../../formats/container/boxes.js';
import { fileSource, writeToFile } from '../descriptor.js';

/** In version 0 of each box, whose times have 32 bits. */
const AT = { movieRate: 12, movieLength: 16, trackLength: 20, editCount: 4, editLength: 8 };
const MAX_TICKS = 2 ** 32 - 1;

/** With a tick for each frame, the edit list gives the exact length. */
function setLength(moov: Uint8Array, frames: number): void {
  const track = audioTrackIn(moov);
  if (!track || frames > MAX_TICKS) return;
  const [movie, edits] = [box(moov, 'mvhd'), box(track, 'edts', 'elst')];
  if (uintAt(edits, AT.editCount) !== 1) return;
  viewOf(movie).setUint32(AT.movieRate, afterDates(box(track, 'mdia', 'mdhd')));
  viewOf(movie).setUint32(AT.movieLength, frames);
  viewOf(box(track, 'tkhd')).setUint32(AT.trackLength, frames);
  viewOf(edits).setUint32(AT.editLength, frames);
}

/** Changes a file that FFmpeg has written, in place. */
export async function stateExactLength(descriptor: number, frames: number): Promise<void> {
  const bytes = new ByteReader(fileSource(descriptor));
  const top = new TopBoxes(bytes);
  for (let header = await top.next(); header; header = await top.next()) {
    if (header.type !== 'moov') continue;
    const moov = await bytes.take(header.sizeBytes);
    setLength(moov, frames);
    return writeToFile(descriptor, moov, top.start + header.headerBytes);
  }
}
