// What a file says beside its audio.
import type { Tags } from './tags.js';

/** A picture in an audio file. */
export interface Cover {
  /** Such as `image/jpeg`. On reading, the picture's content goes before the type that the file claims. */
  readonly mimeType: string;
  /** The picture's own file, of up to 16 MB. */
  readonly bytes: Uint8Array;
}

/** A marked place, or with `endFrame` a region. */
export interface Cue {
  readonly frame: number;
  readonly endFrame?: number;
  /** Bytes, as a tag's value is. */
  readonly label?: Uint8Array;
}

/** A span that a sampler repeats while a key is held. */
export interface Loop {
  /** Its first frame, counted from 0. */
  readonly startFrame: number;
  /** The first frame after it. */
  readonly endFrame: number;
  /** The way in which it plays. `alternating` goes to and fro. */
  readonly direction: 'forward' | 'alternating' | 'backward';
  /** How often it plays; 0 is for ever. */
  readonly count: number;
}

export interface Chapter {
  readonly startSeconds: number;
  /** Left out if it lasts until the next, or the end. */
  readonly endSeconds?: number;
  readonly title: string;
  readonly url?: string;
  readonly cover?: Cover;
  /** What else a cue sheet says of it, such as its performer. */
  readonly trackLines?: readonly string[];
}

/** Says that the chapters are the tracks of a cue sheet. */
export interface CueSheet {
  /** What comes before the tracks, if it was a tag. */
  readonly headLines?: readonly string[];
  /** The disc's number, which may be empty, if it was a block of FLAC. */
  readonly catalog?: string;
}

/** ID3's timed lyrics, or its timed events, whose codes stand as characters. */
export interface TimedList {
  readonly id: 'SYLT' | 'ETCO';
  /** The language and the kind of content, as four characters. */
  readonly kind: string;
  readonly description: string;
  readonly entries: readonly { readonly seconds: number; readonly text: string }[];
}

/** In place of a chunk's frame that was cut away. */
export const NO_FRAME = -1;

/** A chunk of a WAV that only another WAV can hold. */
export interface KeptChunk {
  readonly id: string;
  readonly body: Uint8Array;
  /** Of the audio that `body` describes. */
  readonly sampleRate: number;
  readonly channels: number;
  /** The places that it points to. They move with the sound, and go back into it when it is written. */
  readonly frames: readonly number[];
  /** Of that audio, before the part that is kept. Its time of day moves on by them. */
  readonly skippedFrames?: number;
}

export interface Metadata {
  readonly tags: Tags;
  readonly cover?: Cover;
  /** In order. */
  readonly chapters?: readonly Chapter[];
  readonly cueSheet?: CueSheet;
  readonly timedLists?: readonly TimedList[];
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

/** With what turns frames into seconds. */
export interface PlacedMetadata extends Metadata {
  readonly sampleRate: number;
  readonly frames?: number;
  readonly likelyFrames?: number;
}

export const DJ_DATA = "a DJ program's cues and beat grid";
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
    chapters: main.chapters ?? spare.chapters,
    cueSheet: main.cueSheet ?? spare.cueSheet,
    timedLists: main.timedLists ?? spare.timedLists,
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
