import { Decimator } from '../../dsp/decimator.js';
import { Downmix } from '../../dsp/downmix.js';
import { heap } from '../../dsp/heap.js';
import { Workspace } from '../../dsp/workspace.js';
import { chooseKey, type DetectedKey } from './choose-key.js';
import { PitchClassProfile } from './pitch-class-profile.js';
import { soloLineOf } from './solo-line.js';

export type { DetectedKey };

/** The lowest rate that leaves room for C7 and a short filter. */
const LEAST_RATE = 5500;
const TAPS_PER_FACTOR = 8;
/** So much sound is kept, in case it is one line. Where the partials show the tuning, its notes have less to tell. */
const KEPT_SECONDS = 90;
const ON_GRID_SECONDS = 15;
/** Under −60 dB, it may be only the room before the first note. */
const LOUD_SAMPLE = 1e-3;

/** Finds the one key of a stream of any length, in fixed memory. */
export class KeyDetector {
  private readonly workspace = new Workspace();
  private readonly rate: number;
  private readonly downmix: Downmix;
  private readonly decimator: Decimator;
  private readonly classes: PitchClassProfile;
  private readonly kept: Float32Array;
  private keptFrames = 0;
  private hasBegun = false;

  constructor(sampleRate: number, channels: number) {
    const { workspace } = this;
    const factor = Math.max(1, Math.floor(sampleRate / LEAST_RATE));
    this.rate = sampleRate / factor;
    this.kept = new Float32Array(Math.ceil(KEPT_SECONDS * this.rate));
    this.classes = new PitchClassProfile(workspace, this.rate);
    this.decimator = new Decimator(workspace, factor, TAPS_PER_FACTOR, this.classes.size);
    this.downmix = new Downmix(workspace, channels, TAPS_PER_FACTOR * factor);
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.workspace.open();
    this.downmix.write(block, frames, () => this.analyse());
  }

  /** After the last write. */
  key(): DetectedKey | undefined {
    const { kept, rate } = this;
    this.workspace.open();
    this.analyse();
    return chooseKey(this.classes.partials(), (isOnGrid) =>
      soloLineOf(kept.subarray(0, Math.min(this.keptFrames, isOnGrid ? ON_GRID_SECONDS * rate : Infinity)), rate),
    );
  }

  private analyse(): void {
    const { decimator, classes } = this;
    const { output } = decimator;
    const { endFrame } = output;
    this.downmix.mix(decimator.neededFrame);
    decimator.follow(this.downmix.output, classes.neededFrame);
    classes.follow(output);
    if (this.keptFrames < this.kept.length || !this.hasBegun)
      this.keep(heap.f32.subarray(output.index(endFrame), output.index(output.endFrame)));
  }

  /** From the first loud sound on, or from the start if none comes. */
  private keep(samples: Float32Array): void {
    if (!this.hasBegun && samples.some((sample) => Math.abs(sample) > LOUD_SAMPLE)) {
      this.hasBegun = true;
      this.keptFrames = 0;
    }
    const fitting = samples.subarray(0, this.kept.length - this.keptFrames);
    this.kept.set(fitting, this.keptFrames);
    this.keptFrames += fitting.length;
  }
}
