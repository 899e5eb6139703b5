// A whole file's audio in memory, with what the file says about it.
import { type AudioBufferLike, type AudioClip, MAX_CLIP_FRAMES, toClip } from '../core/clip.js';
import { GlissaError } from '../core/errors.js';
import {
  type AudioInfo,
  type AudioReader,
  newBlock,
  publicBitDepth,
  SAMPLE_BYTES,
  type SampleFormat,
} from '../formats/audio.js';
import { type AudioMetadata, checkedMetadata, publicMetadata } from '../formats/metadata/public-metadata.js';
import { withTimeTagsRead } from '../formats/metadata/time-tags.js';

/** A whole file's audio in memory, with what the file says about it. Opus is always at 48 kHz. */
export interface DecodedAudio extends AudioClip, AudioMetadata {
  /**
   * The samples, in a new array for each channel, in WAV's order. They are 32-bit floats, so 32-bit integers and 64-bit
   * floats keep 24 significant bits.
   */
  readonly channelData: readonly Float32Array<ArrayBuffer>[];
  /** The container, such as `wav`, `flac`, `mp3` or `ogg`. */
  readonly format: string;
  /** The codec, as FFmpeg names it, such as `pcm_s16le` or `opus`. */
  readonly codec: string;
  /** The bits in use, or `float`. A lossy codec has none. */
  readonly bitDepth?: number | 'float';
  /** The speakers, as the bits of a WAV channel mask, if the file names them. */
  readonly channelMask?: number;
  /** Its tags, named as in `AudioMetadata`. It is empty if the file has none. */
  readonly tags: Readonly<Record<string, string>>;
  /** Damage that was worked around. A file that is cut short gives what it holds. */
  readonly warnings: readonly string[];
}

/** What is written. Metadata on it, as on a `DecodedAudio`, is written too. */
export type ClipToWrite = (AudioClip | AudioBufferLike) &
  Partial<Pick<DecodedAudio, keyof AudioMetadata | 'bitDepth' | 'channelMask' | 'codec'>>;

/** A clip grows in pieces of this many frames, so that neither a header's claim nor a doubling sizes its memory. */
const PIECE_FRAMES = 2 ** 18;

function checkClipFrames(frames: number): void {
  if (frames <= MAX_CLIP_FRAMES) return;
  throw new GlissaError(
    'UNSUPPORTED',
    `It has more than ${MAX_CLIP_FRAMES} frames, the most that a clip holds. Process it as a stream.`,
  );
}

async function readChannels(reader: AudioReader): Promise<Float32Array<ArrayBuffer>[]> {
  const { channels, frames: claimedFrames = 0, hasExactLength } = reader.info;
  if (hasExactLength) checkClipFrames(claimedFrames);
  const block = newBlock(channels);
  const pieces: Float32Array<ArrayBuffer>[][] = [];
  let total = 0;
  let roomFrames = 0;
  for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) {
    checkClipFrames(total + frames);
    for (let done = 0; done < frames; ) {
      if (roomFrames === 0) {
        roomFrames = hasExactLength && total < claimedFrames ? claimedFrames - total : PIECE_FRAMES;
        pieces.push(block.map(() => new Float32Array(roomFrames)));
      }
      const count = Math.min(roomFrames, frames - done);
      for (const [channel, piece] of pieces[pieces.length - 1].entries()) {
        piece.set(block[channel].subarray(done, done + count), piece.length - roomFrames);
      }
      done += count;
      total += count;
      roomFrames -= count;
    }
  }
  if (pieces.length === 1 && roomFrames === 0) return pieces[0];
  return block.map((_, channel) => {
    const samples = new Float32Array(total);
    let at = 0;
    for (const piece of pieces) {
      samples.set(piece[channel].subarray(0, total - at), at);
      at += piece[channel].length;
    }
    return samples;
  });
}

export async function readClip(reader: AudioReader): Promise<DecodedAudio> {
  const channelData = await readChannels(reader);
  const { info, warnings } = reader;
  const { sampleRate, format, codec, channelMask } = info;
  const bitDepth = publicBitDepth(info);
  return {
    sampleRate,
    channelData,
    format,
    codec,
    bitDepth,
    channelMask,
    ...publicMetadata(info),
    warnings: [...warnings],
  };
}

function sampleFormatFor(bitDepth: ClipToWrite['bitDepth']): SampleFormat {
  const integers = ['u8', 's16', 's24', 's32'] as const;
  return integers.find((format) => typeof bitDepth === 'number' && bitDepth <= 8 * SAMPLE_BYTES[format]) ?? 'f32';
}

/** Reads a caller's clip as if it were a file. `metadata` goes before the clip's own. */
export function clipReader(audio: ClipToWrite, metadata: AudioMetadata): AudioReader {
  const { sampleRate, channelData } = toClip(audio);
  const sampleFormat = sampleFormatFor(audio.bitDepth);
  const isFromLossy = audio.codec !== undefined && audio.bitDepth === undefined;
  const {
    tags = audio.tags,
    cover = audio.cover,
    chapters = audio.chapters,
    cues = audio.cues,
    loops = audio.loops,
    rootMidi = audio.rootMidi,
  } = metadata;
  const info: AudioInfo = {
    format: 'clip',
    codec: 'pcm_f32le',
    sampleRate: Math.round(sampleRate),
    channels: channelData.length,
    channelMask: audio.channelMask,
    sampleFormat,
    bitDepth: isFromLossy ? undefined : 8 * SAMPLE_BYTES[sampleFormat],
    frames: channelData[0].length,
    ...checkedMetadata({ tags, cover, chapters, cues, loops, rootMidi }),
  };
  let position = 0;
  return {
    info: withTimeTagsRead(info),
    warnings: [],
    async read(block) {
      const endFrame = Math.min(channelData[0].length, position + block[0].length);
      for (const [channel, samples] of channelData.entries()) block[channel].set(samples.subarray(position, endFrame));
      const frames = endFrame - position;
      position = endFrame;
      return frames;
    },
  };
}
