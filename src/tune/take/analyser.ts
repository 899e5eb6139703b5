// The first pass over a take.
import { type DetectedKey, KeyDetector } from '../../analysis/key/key-detector.js';
import type { LineNote } from '../../analysis/notes/centre.js';
import { notesOf } from '../../analysis/notes/find-notes.js';
import { type Line, lineOf } from '../../analysis/notes/line.js';
import { notesMaxHzAt } from '../../analysis/notes/range.js';
import { GrowingTrack } from '../../analysis/pitch/growing-track.js';
import { PitchTracker } from '../../analysis/pitch/pitch-tracker.js';
import { newTrack } from '../../analysis/pitch/track.js';
import { detectsKey, type PackedTuneOptions } from './options.js';

export interface Take {
  readonly line: Line;
  readonly notes: readonly LineNote[];
  /** If the options ask for it, and there is one. */
  readonly key: DetectedKey | undefined;
}

const PIECE_FRAMES = 256;

/** It keeps the pitch track, and none of the audio. */
export class TakeAnalyser {
  private readonly tracker: PitchTracker;
  private readonly keys: KeyDetector | undefined;
  private readonly track = new GrowingTrack();
  private readonly piece = newTrack(PIECE_FRAMES);

  constructor(sampleRate: number, channels: number, options: PackedTuneOptions) {
    this.tracker = new PitchTracker({ sampleRate, minHz: options.minHz, maxHz: notesMaxHzAt(sampleRate) });
    this.keys = detectsKey(options) ? new KeyDetector(sampleRate, channels) : undefined;
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.tracker.write(block, frames);
    this.keys?.write(block, frames);
    this.drain();
  }

  end(): Take {
    this.tracker.end();
    this.drain();
    const line = lineOf(this.track.whole());
    return { line, notes: notesOf(line), key: this.keys?.key() };
  }

  private drain(): void {
    while (this.tracker.availableFrames > 0) this.track.add(this.piece, this.tracker.read(this.piece));
  }
}
