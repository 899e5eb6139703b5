// What an MP4's `moov` box says: its audio track, and how to trim it.
import { foreignCodec } from '../audio.js';
import { concatBytes, rawText, textAt } from '../bytes.js';
import { host } from '../lossy/decoders.js';
import { OPUS_AT, OPUS_MAGIC, OPUS_RATE, readOpusHead } from '../ogg/opus.js';
import { afterDates, audioTrackIn, box, boxAt, rowCount, uintAt } from './boxes.js';
import { editedSecondsIn } from './mp4-length.js';
import { noAudioTrack, noTrackList, type Track } from './track.js';

export interface Movie extends Pick<Track, 'codec' | 'head' | 'clockRate'> {
  readonly trackId: number;
  /** The `stbl` box. */
  readonly tables: Uint8Array;
  readonly leadFrames: number;
  /** Of the packets in the tables, without the lead. Fragments add to it. */
  readonly frames: number;
  /** The length of the last Opus packet in the tables, which leaves out the encoder's padding. */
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

/** QuickTime's later versions of the entry have more. */
const MORE_ENTRY_BYTES = [0, 16, 36];
const DESCRIPTOR = { stream: 3, decoder: 4, config: 5 };
/** The fields of a decoder's descriptor, before the descriptors in it. */
const DECODER_FIELD_BYTES = 13;
/** Apple's tag for the lead, the padding and the length, in a file without an edit list. */
const GAPLESS_TAG = /iTunSMPB.{16} [\da-f]{8} ([\da-f]{8}) [\da-f]{8} ([\da-f]{16})/is;

/** The AudioSpecificConfig, which lies within two other descriptors (ISO 14496-1, 7.2.6). */
function aacHead(entry: Uint8Array): Uint8Array {
  const children = entry.subarray(AUDIO_ENTRY_BYTES + (MORE_ENTRY_BYTES[uintAt(entry, 8, 2)] ?? 0));
  const esds = concatBytes([box(children, 'esds'), box(children, 'wave', 'esds')]);
  for (let at = 4; at < esds.length; ) {
    const tag = esds[at++];
    let sizeBytes = 0;
    do sizeBytes = 128 * sizeBytes + (esds[at] & 0x7f);
    while (esds[at++] >= 0x80);
    if (tag === DESCRIPTOR.config) return esds.subarray(at, at + sizeBytes);
    if (tag === DESCRIPTOR.stream) at += 3 + (esds[at + 2] & 0x80 ? 2 : 0) + (esds[at + 2] & 0x20 ? 2 : 0);
    else at += tag === DESCRIPTOR.decoder ? DECODER_FIELD_BYTES : sizeBytes;
  }
  return new Uint8Array(0);
}

/** In the track's ticks, of which its packets last `ticks`. */
function aacTrim(
  moov: Uint8Array,
  startTicks: number,
  ticks: number,
  clockRate: number,
): Pick<Movie, 'leadFrames' | 'frames'> {
  const [, lead, length] = GAPLESS_TAG.exec(rawText(box(moov, 'udta'))) ?? [];
  const leadFrames = startTicks || Number(`0x${lead}`) || 0;
  const editedTicks = Math.round((editedSecondsIn(moov) ?? 0) * clockRate);
  return {
    leadFrames,
    frames: Math.min(ticks, Number(`0x${length}`) || editedTicks || Math.max(0, ticks - leadFrames)),
  };
}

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
  const isAac = codec === 'mp4a' && host.openDecoder;
  if (codec !== 'Opus' && !isAac)
    throw foreignCodec(`${CODEC_NAMES.get(codec) ?? `"${codec.replace(/[^ -~]/g, '.')}"`} in MP4`);

  const tickRate = afterDates(box(track, 'mdia', 'mdhd')) || OPUS_RATE;
  const times = box(tables, 'stts');
  let [ticks, lastTicks] = [0, 0];
  for (let row = 0; row < rowCount(times, 8); row++) {
    lastTicks = uintAt(times, 12 + 8 * row);
    ticks += uintAt(times, 8 + 8 * row) * lastTicks;
  }
  const common = { trackId: afterDates(box(track, 'tkhd')), tables };
  if (isAac) {
    const trim = aacTrim(moov, startTicksOf(track), ticks, tickRate);
    const head = aacHead(box(entries, codec));
    return { ...common, ...trim, codec: 'aac', head, clockRate: tickRate, lastFrames: 0, tickFrames: 1 };
  }
  const head = oggHead(box(box(entries, codec).subarray(AUDIO_ENTRY_BYTES), 'dOps'));
  const tickFrames = OPUS_RATE / tickRate;
  const leadFrames = Math.round(startTicksOf(track) * tickFrames) || readOpusHead(head).leadFrames;
  return {
    ...common,
    codec: 'opus',
    head,
    clockRate: OPUS_RATE,
    leadFrames,
    frames: Math.max(0, Math.round(ticks * tickFrames) - leadFrames),
    lastFrames: Math.round(lastTicks * tickFrames),
    tickFrames,
  };
}
