// FFmpeg 4 cannot change the length of a copied packet. In MP4 that shows in the last frame alone, which has no next
// one to end it, and so in the track's length and its mean rate.
import { viewOf } from '../../formats/bytes.js';
import { afterDates, box, boxes, rowCount, uintAt } from '../../formats/container/boxes.js';

/** In version 0 of each box, whose times have 32 bits. */
const AT = { length: 16, trackLength: 20, rows: 8 };
const ROW_BYTES = { times: 8, edits: 12 };

function lengthen(body: Uint8Array, at: number, ticks: number): void {
  if (body[0] === 0 && at + 4 <= body.length) viewOf(body).setUint32(at, uintAt(body, at) + Math.round(ticks));
}

/** `tempos` is by track, for those whose last frame still has the input's length. */
export function retimeLastFrames(moov: Uint8Array, tempos: readonly (number | undefined)[]): void {
  const [movie, tracks] = [box(moov, 'mvhd'), [...boxes(moov, 'trak')]];
  for (const [index, track] of tracks.entries()) {
    const tempo = tempos[index];
    const times = box(track, 'mdia', 'minf', 'stbl', 'stts');
    const lastRow = AT.rows + ROW_BYTES.times * (rowCount(times, ROW_BYTES.times) - 1);
    if (!tempo || lastRow < AT.rows || uintAt(times, lastRow) !== 1) continue;
    const ticks = uintAt(times, lastRow + 4) * (1 / tempo - 1);
    const [media, edits] = [box(track, 'mdia', 'mdhd'), box(track, 'edts', 'elst')];
    const movieTicks = (ticks * afterDates(movie)) / afterDates(media);
    lengthen(times, lastRow + 4, ticks);
    lengthen(media, AT.length, ticks);
    lengthen(box(track, 'tkhd'), AT.trackLength, movieTicks);
    lengthen(edits, AT.rows + ROW_BYTES.edits * (rowCount(edits, ROW_BYTES.edits) - 1), movieTicks);
  }
  const headers = tracks.map((track) => box(track, 'tkhd'));
  if (!tempos.some(Boolean) || headers.some((header) => header[0] !== 0)) return;
  const longest = Math.max(...headers.map((header) => uintAt(header, AT.trackLength)));
  lengthen(movie, AT.length, longest - uintAt(movie, AT.length));
}
