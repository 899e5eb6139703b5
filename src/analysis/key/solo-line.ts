// The notes of a recording that holds only one voice or instrument. For a mix, the tracker soon stops.
import { type FoundNote, findNotes } from '../notes/find-notes.js';
import { GrowingTrack } from '../pitch/growing-track.js';
import { PitchTracker } from '../pitch/pitch-tracker.js';
import { newTrack } from '../pitch/track.js';

/** C7, which a flute or a whistle reaches. */
const MAX_HZ = 2100;
const MAX_SHARE_OF_RATE = 0.4;
const HOP_MS = 10;
/** Even a rough voice repeats this clearly in this share of its loudness. */
const CLEAR_CONFIDENCE = 0.75;
const MIN_CLEAR_SHARE = 0.6;
/** A steady one repeats this purely, which a band does not. */
const PURE_CONFIDENCE = 0.9;
/** After so much loud sound that is mostly unclear, it is a mix. */
const TRIAL_FRAMES = 6000 / HOP_MS;
const MIX_CLEAR_SHARE = 0.45;
/** Under −50 dB, it may be only the room before the first note. */
const LOUD_ENERGY = 1e-5;
const PIECE_FRAMES = 16_384;

export class SoloLine {
  private tracker: PitchTracker | undefined;
  private readonly track = new GrowingTrack();
  private readonly piece = newTrack(256);
  private loudness = 0;
  private clearLoudness = 0;
  private pureLoudness = 0;
  private loudFrames = 0;

  constructor(sampleRate: number) {
    this.tracker = new PitchTracker({
      sampleRate,
      hopMs: HOP_MS,
      maxHz: Math.min(MAX_HZ, MAX_SHARE_OF_RATE * sampleRate),
    });
  }

  write(block: readonly Float32Array[], frames: number): void {
    for (let done = 0; done < frames && this.tracker; done += PIECE_FRAMES) {
      this.tracker.write(block, Math.min(PIECE_FRAMES, frames - done), done);
      this.drain();
    }
  }

  /** After the last write. A mix has no notes. */
  end(): { notes: FoundNote[]; pureShare: number } {
    this.tracker?.end();
    this.drain();
    if (!this.tracker || this.clearLoudness <= MIN_CLEAR_SHARE * this.loudness) return { notes: [], pureShare: 0 };
    return { notes: findNotes(this.track.whole()), pureShare: this.pureLoudness / this.loudness };
  }

  private drain(): void {
    const { piece } = this;
    while (this.tracker && this.tracker.availableFrames > 0) {
      const count = this.tracker.read(piece);
      this.track.add(piece, count);
      for (let frame = 0; frame < count; frame++) {
        const loudness = Math.sqrt(piece.energy[frame]);
        this.loudness += loudness;
        if (piece.confidence[frame] > CLEAR_CONFIDENCE) this.clearLoudness += loudness;
        if (piece.confidence[frame] > PURE_CONFIDENCE) this.pureLoudness += loudness;
        if (piece.energy[frame] > LOUD_ENERGY) this.loudFrames++;
        if (this.loudFrames > TRIAL_FRAMES && this.clearLoudness < MIX_CLEAR_SHARE * this.loudness)
          this.tracker = undefined;
      }
    }
  }
}
