// What an MP4's `moov` box says: its Opus track, and how to trim it.
import { foreignCodec } from '../audio.js';
import { concatBytes, textAt } from '../bytes.js';
import { OPUS_AT, OPUS_MAGIC, OPUS_RATE, readOpusHead } from '../ogg/opus.js';
import { afterDates, audioTrackIn, box, boxAt, rowCount, uintAt } from './boxes.js';
import { noAudioTrack, noTrackList } from './track.js';

export interface Movie {
  readonly trackId: number;
  /** The `stbl` box. */
  readonly tables: Uint8Array;
  readonly head: Uint8Array;
  readonly leadFrames: number;
  /** Of the packets in the tables, without the lead. Fragments add to it. */
  readonly frames: number;
  /** The length of the last packet in the tables, which leaves out the encoder's padding. */
  readonly lastFrames: number;
  /** The frames in a tick of the track's clock. */
  readonly tickFrames: number;
}

/** `mp4a` holds MP3 too. In `esds`, two descriptors' headers come before the object type, 0x69 or 0x6b (ISO 14496-1). */
const MP3_DESCRIPTOR = /^.{5}[\x80-\xff]*[^\x80-\xff].{2}\0.[\x80-\xff]*[^\x80-\xff][ik]/s;
const CODEC_NAMES = new Map(
  Object.entries({
    mp4a: 'AAC',
    alac: 'ALAC',
    fLaC: 'FLAC',
    '.mp3': 'MP3',
    'ac-3': 'AC-3',
    'ec-3': 'E-AC-3',
    samr: 'AMR',
    sawb: 'AMR-WB',
    enca: 'encrypted audio',
    drms: 'encrypted audio',
  }),
);
/** The fields of an audio sample entry, before its boxes. */
const AUDIO_ENTRY_BYTES = 28;

/** `dOps` is Ogg's header without its name, and big-endian. */
function oggHead(dOps: Uint8Array): Uint8Array {
  const head = concatBytes([new TextEncoder().encode(OPUS_MAGIC), dOps]);
  const { lead, rate, gain, family } = OPUS_AT;
  head.subarray(lead, rate).reverse();
  head.subarray(rate, gain).reverse();
  head.subarray(gain, family).reverse();
  return head;
}

/** Where the edit list starts to play the track, in its ticks. */
function startTicksOf(track: Uint8Array): number {
  const list = box(track, 'edts', 'elst');
  const width = list[0] === 1 ? 8 : 4;
  const rowBytes = 2 * width + 4;
  for (let row = 0; row < rowCount(list, rowBytes); row++) {
    const at = 8 + row * rowBytes;
    const isPause = list[at + width] >= 0x80;
    if (!isPause) return uintAt(list, at + width, width);
  }
  return 0;
}

export function readMovie(moov: Uint8Array): Movie {
  const track = audioTrackIn(moov);
  if (!track) throw box(moov, 'trak').length > 0 ? noAudioTrack('MP4') : noTrackList('MP4');
  const tables = box(track, 'mdia', 'minf', 'stbl');
  const entries = box(tables, 'stsd').subarray(8);
  const codec = boxAt(entries, 0)?.type;
  if (codec === undefined) throw noTrackList('MP4');
  const descriptor = textAt(box(box(entries, codec).subarray(AUDIO_ENTRY_BYTES), 'esds'), 0, 20);
  if (MP3_DESCRIPTOR.test(descriptor)) throw foreignCodec('MP3 in MP4');
  if (codec !== 'Opus') throw foreignCodec(`${CODEC_NAMES.get(codec) ?? `"${codec.replace(/[^ -~]/g, '.')}"`} in MP4`);
  const head = oggHead(box(box(entries, codec).subarray(AUDIO_ENTRY_BYTES), 'dOps'));

  const tickFrames = OPUS_RATE / (afterDates(box(track, 'mdia', 'mdhd')) || OPUS_RATE);
  const times = box(tables, 'stts');
  let [ticks, lastTicks] = [0, 0];
  for (let row = 0; row < rowCount(times, 8); row++) {
    lastTicks = uintAt(times, 12 + 8 * row);
    ticks += uintAt(times, 8 + 8 * row) * lastTicks;
  }
  const leadFrames = Math.round(startTicksOf(track) * tickFrames) || readOpusHead(head).leadFrames;
  return {
    trackId: afterDates(box(track, 'tkhd')),
    tables,
    head,
    leadFrames,
    frames: Math.max(0, Math.round(ticks * tickFrames) - leadFrames),
    lastFrames: Math.round(lastTicks * tickFrames),
    tickFrames,
  };
}
