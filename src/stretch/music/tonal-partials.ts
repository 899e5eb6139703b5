// The peaks of the long window, in one channel or in several together. A peak is held while it looks like a steady
// sinusoid: its main lobe has the window's own shape, and its frequency stays. Nothing else may steer a held peak.
import type { Ramp } from '../../dsp/formulas.js';
import { peaksKernels } from '../../dsp/generated/peaks.js';
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { tonalityKernels } from '../../dsp/generated/tonality.js';
import { Rows } from '../../dsp/rows.js';
import type { Workspace } from '../../dsp/workspace.js';
import { type Geometry, LONG_WINDOWS } from './geometry.js';
import type { Step } from './grain.js';
import { Partials } from './partials.js';
import { type ChannelSet, SLOPE_ROWS, type Stft } from './stft.js';

/** A peak's deviation from a steady sinusoid, for each bin that it moves in a window's time, and for its lobe's width. */
const DEVIATION_PER_CHIRP = 0.3;
const DEVIATION_PER_WIDTH = 3;
/** The time constant of the mean deviation, in windows. */
const MEMORY_WINDOWS = 0.3;
/** The mean deviation: about 0.9 for noise and speech, 0.15 for a piano's partials, and 0 for a sine. */
const HELD: Ramp = [0.4, 0.2];
/** The distance in bins at which a channel's peak is the one that the channels share. */
const SAME_BINS: Ramp = [0.15, 0.05];
/** The share of the way to the shared rotation that such a peak goes in each window. All of it would be a jump. */
const LINK_SHARE = 0.5;
/** A partial's skirts have sunk by 45 and 80 dB at these distances. A smooth spectrum further out is a stroke's. */
const SKIRT_BINS: Ramp = [4, 14];

// Rows of `lobes`.
const DELAY = 1;
const BREVITY = 2;
// Rows of `peakTracks`.
const PEAK_DEVIATION = 0;
const PEAK_HELD = 1;
// Rows of `tracks`.
const FREQUENCY = 0;
const DEVIATION = 1;
const IS_HELD = 2;

export class TonalPartials extends Partials {
  /** For each bin: the share of it that the tonal layer takes. */
  readonly mask: Rows;
  private readonly tonalityKernels = tonalityKernels();
  /** For each peak. */
  private readonly lobes: Rows;
  private readonly peakTracks: Rows;
  /** For each bin. */
  private readonly tracks: Rows;
  private readonly scratch: Rows;

  constructor(workspace: Workspace, { size, longBins }: Geometry) {
    super(workspace, LONG_WINDOWS * size, longBins);
    this.mask = new Rows(workspace, 1, longBins);
    this.lobes = new Rows(workspace, 3, longBins);
    this.peakTracks = new Rows(workspace, 2, longBins);
    this.tracks = new Rows(workspace, 3, longBins);
    this.scratch = new Rows(workspace, 1, longBins);
  }

  /** The addresses of three rows with a value for each peak: its mean deviation, how surely it is held, and its delay. */
  get deviations(): number {
    return this.peakTracks.at(PEAK_DEVIATION);
  }

  get held(): number {
    return this.peakTracks.at(PEAK_HELD);
  }

  get delays(): number {
    return this.lobes.at(DELAY);
  }

  get brevities(): number {
    return this.lobes.at(BREVITY);
  }

  override reset(): void {
    super.reset();
    this.mask.clear();
    this.tracks.clear();
    this.tracks.fill(DEVIATION, 1);
  }

  /**
   * Finds the peaks of `channels`, their rotations, and how surely each is held.
   * @realtime
   */
  analyse(stft: Stft, channels: ChannelSet, step: Step | undefined): void {
    const { tonalityKernels: kernels, peaks, measures, lobes, tracks, size } = this;
    stft.measure(channels, SLOPE_ROWS, measures);
    this.advance(this.rotations, step);
    const hopWindows = step ? Math.max(0, step.inputFrames) / size : Infinity;
    kernels.measureLobes(peaks.at(), this.peakCount, measures.at(), measures.strideBytes, lobes.at());
    kernels.followPeaks(
      peaks.at(),
      this.frequencies.at(),
      lobes.at(),
      this.peakCount,
      tracks.at(),
      tracks.strideBytes,
      hopWindows > 0 ? (DEVIATION_PER_CHIRP * size) / hopWindows : 0,
      DEVIATION_PER_WIDTH,
      1 - Math.exp(-hopWindows / MEMORY_WINDOWS),
      HELD[0],
      HELD[1],
      this.peakTracks.at(),
    );
    this.spread(this.frequencies.at(), tracks.at(FREQUENCY));
    this.spread(this.deviations, tracks.at(DEVIATION));
  }

  /** Adds a channel's last rotations, each times its power, to those that these shared ones will go on from. */
  addRotationsOf({ rotations, measures }: TonalPartials): void {
    for (let row = 0; row < 2; row++) {
      const sum = this.rotations.at(row);
      spectrumKernels().multiplyAdd(rotations.at(row), measures.at(), sum, sum, this.bins);
    }
  }

  /**
   * As far as the `lastMask` left a peak to the residual, it goes on from the residual's `rotations`, which are
   * `slipFrames` old.
   * @realtime
   */
  inherit(rotations: Rows, lastMask: Rows, slipFrames: number): void {
    peaksKernels().inherit(
      this.peaks.at(),
      this.frequencies.at(),
      this.peakCount,
      lastMask.at(),
      rotations.at(),
      rotations.strideBytes,
      slipFrames,
      this.peakRotations.at(),
      this.peakRotations.strideBytes,
      this.scratch.at(),
    );
  }

  /** Gives each bin its peak's rotation, and its peak's value of `peakMask`. */
  lockTo(peakMask: Rows): void {
    this.spread(this.peakRotations.at(0), this.rotations.at(0));
    this.spread(this.peakRotations.at(1), this.rotations.at(1));
    this.spreadMask(peakMask.at());
    this.spread(this.held, this.tracks.at(IS_HELD));
  }

  /**
   * Gives one channel the `shared` rotations and mask, except at the held peaks that it does not share.
   * @realtime
   */
  linkTo(shared: TonalPartials): void {
    const { tonalityKernels: kernels, size } = this;
    const { strideBytes } = this.rotations;
    kernels.linkPeaks(
      this.peaks.at(),
      this.frequencies.at(),
      this.peakCount,
      shared.tracks.at(),
      shared.rotations.at(),
      strideBytes,
      SAME_BINS[0] / size,
      SAME_BINS[1] / size,
      LINK_SHARE,
      this.peakRotations.at(),
    );
    this.spreadMask(this.held);
    kernels.lockOwn(
      this.owners.at(),
      this.bins,
      this.peakRotations.at(),
      shared.rotations.at(),
      shared.mask.at(),
      strideBytes,
      this.rotations.at(),
      this.mask.at(),
    );
  }

  private spreadMask(peakValues: number): void {
    const { peaks, owners, bins, mask } = this;
    this.tonalityKernels.spreadNear(peakValues, peaks.at(), owners.at(), bins, SKIRT_BINS[0], SKIRT_BINS[1], mask.at());
  }
}
