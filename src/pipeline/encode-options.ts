import { checkChoice, checkRange } from '../core/options.js';
import type { OutputFormat } from '../formats/writers.js';
import { CLIPPINGS } from './clipping.js';
import { BITRATE, checkTarget, type Target } from './target.js';

/**
 * The formats that audio is written in. `ogg` is Vorbis. `m4a` is AAC, and `m4b` the same marked as an audiobook; both
 * need FFmpeg. `raw` is little-endian PCM without a header.
 */
export type AudioFormat = 'wav' | 'aiff' | 'flac' | 'mp3' | 'ogg' | 'opus' | 'm4a' | 'm4b' | 'raw';

/** How audio is written. */
export interface EncodeOptions {
  /** The format. By default a file's extension decides, and without one it is `wav`. */
  format?: AudioFormat;
  /**
   * The samples of a lossless format. `float` has 32 bits, and FLAC takes only 16 or 24. By default it is that of what
   * was read, as far as the format allows, and 16 after a lossy codec. Any other clip is float, or 24-bit in FLAC.
   */
  bitDepth?: 16 | 24 | 32 | 'float';
  /**
   * The bitrate of a lossy format, in kbit/s. At 44.1 kHz, the default for stereo and mono is 192 and 96 for MP3, 160
   * and 96 for Vorbis, and 128 and 80 for Opus. AAC gets 96 a channel. From file to file in one codec, a higher bitrate
   * is kept, channel for channel, though not that of Opus from a pipe.
   *
   * MP3 takes the standard values but 56 and 144: 32 to 320 from 32 kHz, 8 to 160 from 16 kHz, and 8 to 64 below. Opus
   * takes 6 to 256 a channel. Vorbis takes 45 to 500 for stereo and 32 to 240 for mono at 44.1 kHz, and its real rate
   * depends on the sound.
   */
  bitrateKbps?: number;
  /**
   * Whether 8, 16 and 24-bit samples get triangular dither of ±1 step. It is seeded, so runs repeat. A sample that lies
   * exactly on a step gets none, so silence stays silent and unchanged audio keeps its bits. The default is true.
   */
  dither?: boolean;
  /**
   * What becomes of peaks over full scale, which only float output holds.
   *
   * `limit`, the default, turns all channels down together around each such peak, to −0.1 dB. It works in one pass, and
   * audio that fits keeps its bits. `lower` turns all of the audio down, which keeps its dynamics but may take a second
   * pass. A file with loops is lowered in place of limiting, so that its seams stay level. `clip` cuts the peaks off.
   *
   * A lossy codec adds peaks of its own, so `limit` and `lower` stop at −0.6 dB for MP3 and Vorbis, and at −0.8 dB for
   * Opus and AAC. A bitrate well under the default needs more room than that.
   */
  clipping?: 'limit' | 'lower' | 'clip';
}

export const ENCODE_OPTION_NAMES: readonly string[] = ['format', 'bitDepth', 'bitrateKbps', 'dither', 'clipping'];
export const BIT_DEPTHS = { 16: 's16', 24: 's24', 32: 's32', float: 'f32' } as const;

export function targetOf(format: OutputFormat, options: Omit<EncodeOptions, 'format'> & { format?: string }): Target {
  const { bitDepth, bitrateKbps, dither = true, clipping = 'limit' } = options;
  return checkTarget({
    format,
    isFormatNamed: options.format !== undefined,
    sampleFormat:
      bitDepth === undefined
        ? undefined
        : BIT_DEPTHS[checkChoice(bitDepth, 'bitDepth', [16, 24, 32, 'float'] as const)],
    bitrateKbps: bitrateKbps === undefined ? undefined : checkRange(bitrateKbps, BITRATE),
    dither: checkChoice(dither, 'dither', [true, false]),
    clipping: checkChoice(clipping, 'clipping', CLIPPINGS),
  });
}
