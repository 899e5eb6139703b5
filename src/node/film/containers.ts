// The containers that films are written in, and the codecs that each holds, as FFmpeg names them.
import { extname } from 'node:path';

/**
 * The containers that a film is written in. `mov` is QuickTime's. Films need FFmpeg 4.4 or later, with its `ffprobe`.
 */
export type FilmFormat = 'mp4' | 'mov' | 'mkv' | 'webm';

export interface Container {
  readonly name: FilmFormat;
  readonly extensions: readonly string[];
  readonly isMatroska: boolean;
  readonly holds: RegExp;
  /** For a track whose own codec it does not hold. */
  readonly usual: { readonly picture: string; readonly sound: string; readonly text: string };
  readonly words: readonly string[];
}

const MP4_USUAL = { picture: 'h264', sound: 'aac', text: 'mov_text' };
/** Without checksums, since the header is mended afterwards. */
const MATROSKA_WORDS = ['-write_crc32', '0', '-default_mode', 'passthrough', '-f'];

export const CONTAINERS: readonly Container[] = [
  {
    name: 'mp4',
    extensions: ['mp4', 'm4v'],
    isMatroska: false,
    holds:
      /^(h264|hevc|vvc|av1|vp9|mpeg4|mpeg[12]video|mjpeg|png|aac|mp[23]|e?ac3|alac|flac|opus|mov_text|dvd_subtitle)$/,
    usual: MP4_USUAL,
    // FFmpeg before 6 calls FLAC in MP4 experimental.
    words: ['-strict', 'experimental', '-movflags', '+faststart', '-f', 'mp4'],
  },
  {
    name: 'mov',
    extensions: ['mov'],
    isMatroska: false,
    holds: /^(?!(vp[89]|av1|theora|ffv1|flac|opus|vorbis|subrip|ass|webvtt|\w+_subtitle)$)/,
    usual: MP4_USUAL,
    words: ['-movflags', '+faststart', '-f', 'mov'],
  },
  {
    name: 'mkv',
    extensions: ['mkv'],
    isMatroska: true,
    holds: /^(?!mov_text$)/,
    usual: { picture: 'h264', sound: 'aac', text: 'subrip' },
    words: [...MATROSKA_WORDS, 'matroska'],
  },
  {
    name: 'webm',
    extensions: ['webm'],
    isMatroska: true,
    holds: /^(vp[89]|av1|opus|vorbis|webvtt)$/,
    usual: { picture: 'vp9', sound: 'opus', text: 'webvtt' },
    words: [...MATROSKA_WORDS, 'webm'],
  },
];

/** The one that is named, or else that of the path's extension. Undefined if that is no film's. */
export function containerFor(path: string, format?: string): Container | undefined {
  if (format !== undefined) return CONTAINERS.find(({ name }) => name === format);
  return CONTAINERS.find(({ extensions }) => extensions.includes(extname(path).slice(1).toLowerCase()));
}
