// What WebM and MP4 give: the packets of one audio track.
import { GlissaError } from '../../core/errors.js';
import type { Metadata } from '../metadata/metadata.js';
import type { SeekPoint } from '../seek/seek-points.js';

/** Where the events can start again. */
export interface TrackPlace {
  /** Of a WebM cluster or an MP4 fragment. 0 for a packet of an MP4's tables. */
  readonly position: number;
  /** The ticks of the track's first packet, or in an MP4's tables, the packets before this one. */
  readonly count: number;
}

/** Its `frame` counts the lead too. */
export type TrackSeekPoint = SeekPoint & TrackPlace;

export type TrackEvent =
  | { readonly kind: 'place'; readonly place: TrackPlace }
  /** `tailFrames` at the end of what it decodes to are padding. `atFrame` is its time, where the file states one. */
  | { readonly kind: 'packet'; readonly bytes: Uint8Array; readonly tailFrames: number; readonly atFrame?: number }
  /** After damage: where the next packet belongs, counted from the first. */
  | { readonly kind: 'resume'; readonly atFrame: number; readonly lostBytes: number }
  | { readonly kind: 'metadata'; readonly metadata: Metadata }
  | { readonly kind: 'warning'; readonly message: string };

export interface Track {
  readonly codec: 'opus' | 'vorbis' | 'aac';
  /** Opus's as Ogg has it, Vorbis's three as WebM laces them, or AAC's AudioSpecificConfig. */
  readonly head: Uint8Array;
  /** All frames of the track and its events are at this rate, which only for Opus is sure to be the audio's. */
  readonly clockRate: number;
  /** The codec delay, or pre-skip, if the container overrides the header's. */
  readonly leadFrames?: number;
  /** What the container claims, without the lead. */
  readonly frames?: number;
  /** Whether what is decoded after `frames` is padding. */
  readonly endsAtFrames?: boolean;
  readonly metadata: Metadata;
  /** From the start, or from a place that they have named. A pipe has them only once. */
  events(from?: TrackPlace): AsyncIterable<TrackEvent>;
  /** Where the first cluster or fragment between two positions seems to start. */
  nextPlace(position: number, endPosition: number): Promise<number | undefined>;
  /** The packet at `frame`, or the last one, if tables list them all. */
  tabledPlace?(frame: number): TrackSeekPoint | undefined;
}

/** 120 ms of 32 channels at Opus's highest bit rate is half of this. */
export const MAX_PACKET_BYTES = 256 * 1024;

/** The name by which it is refused. */
export const LATE_INDEX = 'a piped MP4 whose index comes last';

export function noAudioTrack(container: string): GlissaError {
  return new GlissaError('BAD_FILE', `This ${container} file has no audio track.`);
}

export function noTrackList(container: string): GlissaError {
  return new GlissaError('BAD_FILE', `This ${container} file is damaged or cut short: its list of tracks is missing.`);
}
