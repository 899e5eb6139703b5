// AAC comes in whole packets, and an MP4 file's edit list says where the audio really ends.
import type { ByteReader } from '../bytes.js';
import { afterDates, audioTrackIn, box, MAX_INDEX_BYTES, TopBoxes, uintAt } from './boxes.js';

/** Far more than stand before the index. It ends the walk through another kind of file quickly. */
const MAX_BOXES = 256;

/** The body of the `moov` box, or no bytes. */
export async function indexOf(bytes: ByteReader): Promise<Uint8Array> {
  await bytes.seek(0);
  const top = new TopBoxes(bytes);
  for (let count = 0; count < MAX_BOXES && top.end < (bytes.sizeBytes ?? 0); count++) {
    const header = await top.next();
    if (!header) break;
    if (header.type === 'moov') return bytes.take(Math.min(header.sizeBytes, MAX_INDEX_BYTES));
  }
  return new Uint8Array(0);
}

/** A field that has 32 bits at `at` in version 0 of its box, and 64 at `longAt` in version 1. */
function wideAt(body: Uint8Array, at: number, longAt: number): number {
  return body[0] === 1 ? uintAt(body, longAt, 8) : uintAt(body, at);
}

/** The length of the first audio track, if the file is an MP4 that plays one piece of it. */
export async function editedSeconds(bytes: ByteReader): Promise<number | undefined> {
  return editedSecondsIn(await indexOf(bytes));
}

export function editedSecondsIn(moov: Uint8Array): number | undefined {
  const track = audioTrackIn(moov);
  if (!track) return undefined;
  const [edits, media] = [box(track, 'edts', 'elst'), box(track, 'mdia', 'mdhd')];
  if (uintAt(edits, 4) !== 1) return undefined;
  const movieTickSeconds = 1 / afterDates(box(moov, 'mvhd'));
  const editSeconds = wideAt(edits, 8, 8) * movieTickSeconds;
  // FFmpeg 4 leaves the encoder's lead out of the media's length, and others count it.
  const mediaSeconds = [wideAt(edits, 12, 16), 0].map((lead) => (wideAt(media, 16, 24) - lead) / afterDates(media));
  // The movie's ticks are often milliseconds. Where the two agree that far, the media's are exact.
  const seconds = mediaSeconds.find((each) => Math.abs(each - editSeconds) <= movieTickSeconds) ?? editSeconds;
  return seconds > 0 && seconds < Infinity ? seconds : undefined;
}
