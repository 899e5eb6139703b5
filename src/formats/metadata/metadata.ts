// What a file says beside its audio.
import type { Tags } from './tags.js';

export interface Cover {
  /** Such as `image/jpeg`. */
  readonly mimeType: string;
  readonly bytes: Uint8Array;
}

/** A marked place, or with `endFrame` a region. */
export interface Cue {
  readonly frame: number;
  readonly endFrame?: number;
  /** Bytes, as a tag's value is. */
  readonly label?: Uint8Array;
}

/** A sampler's loop. `endFrame` is the first frame after it. */
export interface Loop {
  readonly startFrame: number;
  readonly endFrame: number;
  readonly direction: 'forward' | 'alternating' | 'backward';
  /** How often it plays; 0 is for ever. */
  readonly count: number;
}

/** A chunk of a WAV that only another WAV can hold. */
export interface KeptChunk {
  readonly id: string;
  readonly body: Uint8Array;
  /** Of the audio that `body` describes. */
  readonly sampleRate: number;
  readonly channels: number;
  /** The places that it points to. They move with the sound, and go back into it when it is written. */
  readonly frames: readonly number[];
}

export interface Metadata {
  readonly tags: Tags;
  readonly cover?: Cover;
  readonly cues?: readonly Cue[];
  readonly loops?: readonly Loop[];
  /** The MIDI note at which a sampler plays it unchanged. It need not be whole. */
  readonly rootMidi?: number;
  readonly chunks?: readonly KeptChunk[];
  /** For a warning: what else the file holds, which no output gets. */
  readonly leftOut?: readonly string[];
  /** For a warning: what was taken out, because a change of the sound left it without a true value. */
  readonly untrue?: readonly string[];
}

export const OTHER_PICTURES = 'pictures other than the cover';

export const NO_METADATA: Metadata = { tags: new Map() };

/** Tags and covers larger than this are left out, with a warning. FLAC cannot hold more either. */
export const MAX_METADATA_BYTES = 2 ** 24 - 1;
export const OVERSIZE_WARNING = 'Its tags take up more than 16 MB, and are left out.';

/** The note that samplers assume where a file names none: middle C. */
const DEFAULT_ROOT_MIDI = 60;

export function storedRootMidi({ rootMidi = DEFAULT_ROOT_MIDI }: Metadata): number {
  return Math.min(127, Math.max(0, rootMidi));
}

/** All of `main`, and from `spare` what that lacks. */
export function mergedMetadata(main: Metadata, spare: Metadata): Metadata {
  return {
    tags: new Map([...spare.tags, ...main.tags]),
    cover: main.cover ?? spare.cover,
    cues: main.cues ?? spare.cues,
    loops: main.loops ?? spare.loops,
    rootMidi: main.rootMidi ?? spare.rootMidi,
    chunks: main.chunks ?? spare.chunks,
    leftOut:
      main.leftOut && spare.leftOut
        ? [...new Set([...main.leftOut, ...spare.leftOut])]
        : (main.leftOut ?? spare.leftOut),
  };
}
