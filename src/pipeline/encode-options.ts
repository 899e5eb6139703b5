import { checkChoice, checkRange } from '../core/options.js';
import type { OutputFormat } from '../formats/writers.js';
import { CLIPPINGS } from './clipping.js';
import { BITRATE, checkTarget, type Target } from './target.js';

/** `ogg` is Vorbis. `raw` is little-endian PCM without a header. */
export type AudioFormat = 'wav' | 'aiff' | 'flac' | 'mp3' | 'ogg' | 'opus' | 'm4a' | 'm4b' | 'raw';

export interface EncodeOptions {
  /** By default the one that a file's extension names, and `wav` for `encodeAudio`. */
  format?: AudioFormat;
  /** For a lossless format. By default that of the input, as far as the format allows. */
  bitDepth?: 16 | 24 | 32 | 'float';
  /**
   * For a lossy format, in kbit/s. At 44.1 kHz, the default for stereo and mono is 192 and 96 for MP3, 160 and 96 for
   * Vorbis, and 128 and 80 for Opus. An input file in the same codec keeps its own, if that is higher.
   */
  bitrateKbps?: number;
  /** Whether integer samples are dithered, as they are by default. Those that need no rounding never are. */
  dither?: boolean;
  /**
   * What becomes of peaks over full scale, which only float output holds. `limit`, the default, turns the level down
   * just around them. `lower` turns all of the audio down. `clip` cuts them off.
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
