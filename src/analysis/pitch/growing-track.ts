import { COLUMNS } from './check-track.js';
import { newTrack, type PitchTrack } from './track.js';

function copyFrames(from: PitchTrack, count: number, to: PitchTrack, offset: number): void {
  for (const column of COLUMNS) to[column].set(from[column].subarray(0, count), offset);
}

/** Gathers a track that comes in pieces. */
export class GrowingTrack {
  private kept = newTrack(0);
  private length = 0;

  /** Copies the first `count` frames of `track`. */
  add(track: PitchTrack, count: number): void {
    if (this.length + count > this.kept.hz.length) this.resize(2 * (this.length + count));
    copyFrames(track, count, this.kept, this.length);
    this.length += count;
  }

  whole(): PitchTrack {
    this.resize(this.length);
    return this.kept;
  }

  private resize(capacity: number): void {
    const resized = newTrack(capacity);
    copyFrames(this.kept, this.length, resized, 0);
    this.kept = resized;
  }
}
