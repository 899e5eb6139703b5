import { Decimator } from '../../dsp/decimator.js';
import { Downmix } from '../../dsp/downmix.js';
import { beatsKernels } from '../../dsp/generated/beats.js';
import { Workspace } from '../../dsp/workspace.js';
import { Chromagram } from './chromagram.js';
import { OnsetStrength } from './onset-strength.js';
import { Series } from './series.js';

/** All that is kept of a sound to find its beats: about 6 kB for each second. Each row starts at 0 s. */
export interface BeatFeatures {
  readonly seconds: number;
  readonly hopSeconds: number;
  /** For each register from the lowest, how much it has risen at each hop. */
  readonly onsets: readonly Float32Array[];
  /** The share of the sound's level that is new in an average hop. */
  readonly activity: number;
  readonly slotSeconds: number;
  /** The energy of the first difference in each slot, which jumps at an attack. */
  readonly envelope: Float32Array;
  readonly chromaHopSeconds: number;
  readonly chroma: Float32Array;
}

const SLOT_SECONDS = 0.002;
const SLOTS_PER_HOP = 5;
/**
 * The lowest rate that holds the cymbals. What aliases from above them marks the same onsets, so a short filter does.
 */
const LEAST_RATE = 22_000;
const TAPS_PER_FACTOR = 4;

/** Gathers the features of a stream. */
export class FeatureExtractor {
  private readonly kernels = beatsKernels();
  private readonly workspace = new Workspace();
  private readonly sampleRate: number;
  private readonly slotSeconds: number;
  private readonly slotFrames: number;
  private readonly downmix: Downmix;
  private readonly decimator: Decimator;
  private readonly onsets: OnsetStrength;
  private readonly chromagram: Chromagram;
  private readonly envelope = new Series();
  private readonly slotsOffset: number;

  constructor(sampleRate: number, channels: number) {
    const { workspace } = this;
    const factor = Math.max(1, Math.floor(sampleRate / LEAST_RATE));
    const rate = sampleRate / factor;
    this.sampleRate = sampleRate;
    this.slotFrames = Math.round(SLOT_SECONDS * rate);
    this.slotSeconds = this.slotFrames / rate;
    this.onsets = new OnsetStrength(workspace, rate, SLOTS_PER_HOP * this.slotFrames);
    this.slotsOffset = workspace.reserve(4 * SLOTS_PER_HOP * this.onsets.spectrum.maxHops);
    this.chromagram = new Chromagram(workspace, rate);
    this.decimator = new Decimator(workspace, factor, TAPS_PER_FACTOR, this.onsets.spectrum.size);
    this.downmix = new Downmix(workspace, channels, TAPS_PER_FACTOR * factor);
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.workspace.open();
    this.downmix.write(block, frames, () => this.analyse());
  }

  /** After the last write. */
  end(): BeatFeatures {
    const { slotSeconds } = this;
    this.workspace.open();
    this.analyse();
    return {
      seconds: this.downmix.output.endFrame / this.sampleRate,
      hopSeconds: SLOTS_PER_HOP * slotSeconds,
      onsets: this.onsets.registers.map(({ values }) => values),
      activity: this.onsets.activity,
      slotSeconds,
      envelope: this.envelope.values,
      chromaHopSeconds: this.chromagram.hopSeconds,
      chroma: this.chromagram.rows.values,
    };
  }

  private analyse(): void {
    const { decimator, onsets, chromagram } = this;
    const { output } = decimator;
    this.downmix.mix(decimator.neededFrame);
    decimator.follow(this.downmix.output, Math.min(onsets.spectrum.neededFrame, chromagram.neededFrame));
    chromagram.follow(output);
    const { nextFrame } = onsets.spectrum;
    const slots = SLOTS_PER_HOP * onsets.follow(output);
    const energies = this.workspace.base + this.slotsOffset;
    this.kernels.differenceEnergies(output.address(nextFrame - 1), this.slotFrames, slots, energies);
    this.envelope.append(energies, slots);
  }
}
