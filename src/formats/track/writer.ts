// What every format of pitch tracks offers, so that the code above needs to know none of them.
import { GrowingTrack } from '../../analysis/pitch/growing-track.js';
import type { PitchTrack } from '../../analysis/pitch/track.js';
import type { ByteSink } from '../bytes.js';

/** Of another file, which a plot shows beside the input. */
export interface ComparedTrack {
  readonly name: string;
  readonly track: PitchTrack;
}

/** What was tracked, and how. */
export interface TrackSpec {
  /** The input's name, without its folder. */
  readonly name: string;
  readonly sampleRate: number;
  readonly channels: number;
  /** Where the track starts, if that is not at the start of the input. */
  readonly startSeconds?: number;
  readonly method: string;
  readonly minHz: number;
  readonly maxHz: number;
  readonly hopMs: number;
  readonly lookaheadMs: number;
  readonly compared?: ComparedTrack;
}

export interface TrackWriter {
  /** Only for a format that shows the audio too. */
  writeAudio?(block: readonly Float32Array[], frames: number): void;
  /** Takes the first `count` frames of `track`, which the caller may then fill again. */
  write(track: PitchTrack, count: number): Promise<void>;
  end(durationSeconds: number): Promise<void>;
}

export type OpenTrackWriter = (sink: ByteSink, spec: TrackSpec) => TrackWriter;

/** A writer for a format that needs the whole track before it can begin. */
export function wholeTrackWriter(finish: (track: PitchTrack, durationSeconds: number) => Promise<void>): TrackWriter {
  const kept = new GrowingTrack();
  return {
    write: async (track, count) => kept.add(track, count),
    end: (durationSeconds) => finish(kept.whole(), durationSeconds),
  };
}
