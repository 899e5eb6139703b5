// Slowed noise holds each chance peak for too long, and rings. So it is mixed with new noise (Moliner et al. 2023).
import { clamp } from '../../core/samples.js';
import { type Ramp, ramp } from '../../dsp/formulas.js';
import { textureKernels } from '../../dsp/generated/texture.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { Workspace } from '../../dsp/workspace.js';
import { type Geometry, LONG_WINDOWS } from './geometry.js';
import type { Grain } from './grain.js';
import type { Partials } from './partials.js';
import { Texture } from './texture.js';
import type { TonalMask } from './tonal-mask.js';

/** Noise is told over this many groups of four bins on each side. */
const NOISE_REACH = 4;
/** The mean power of noise lies 0.83 levels (2.5 dB) over its mean level. Partials lift this inverse flatness. */
const MAX_INVERSE_FLATNESS = 1.5;
const MAX_TRANSIENTNESS = 0.2;
/** Dense partials look flat in the short window. In the long one, and in the mean of several, they do not. */
const LONG_FLAT: Ramp = [1.3, 1.05];
const LONG_WEIGHT = 0.3;
/** The prominence of the long window's peaks. Notes hide the ring of the noise between them, which so needs no cure. */
const NO_NOTES_DB: Ramp = [9.5, 8];
/** Noise is looked for once in this many hops. */
const NOISE_HOPS = 2;
/** For each look. Only noise that lasts is treated as such, since renewing it would blur a short one. */
const NOISE_RISE = 0.35;
/** Grains of noise partly cancel where they overlap, the more the further the hop ratio is from 1. */
const NOISE_LIFT = 0.15;
/** The share of noise that is renewed, for each unit by which the hop ratio is below 1. */
const FRESH_PER_SLOWING = 1.8;
/** A Hann window's mean square, of which synthesis windows that sum to 1 keep 4 / overlaps times as much. */
const HANN_POWER = 3 / 8;

// Rows of `state`, for each group of bins. The last is two.
const NOISINESS = 0;
const CEILING = 1;
const LONG_INVERSE_FLATNESS = 2;
const SHARES = 3;

const freshShare = ({ hopRatio }: Grain): number => clamp(FRESH_PER_SLOWING * (1 - hopRatio), 0, 1);

export class NoiseRenewal {
  private readonly kernels = textureKernels();
  private readonly texture: Texture;
  private readonly state: Rows;
  private readonly freshGain: number;
  /** Tells this one's noise from that of other channels. */
  private readonly seed: number;
  private hops = 0;

  constructor(workspace: Workspace, { bins, overlaps }: Geometry, channel: number) {
    this.texture = new Texture(workspace, bins);
    this.state = new Rows(workspace, 5, this.texture.groups);
    // New noise is spread over the whole window, and adds to that of other grains in power, not in amplitude.
    this.freshGain = 1 / Math.sqrt((HANN_POWER * HANN_POWER * 4) / overlaps);
    this.seed = channel << 27;
  }

  reset(): void {
    this.texture.features.clear();
    this.state.clear();
    this.state.fill(CEILING, 1);
    this.hops = 0;
  }

  copyFrom(other: NoiseRenewal): void {
    this.texture.features.copyAll(other.texture.features);
    this.state.copyAll(other.state);
    this.hops = other.hops;
  }

  /** Whether the next `renew` needs the slopes of the spectrum. */
  looksAt(grain: Grain): boolean {
    return !grain.isTransient && this.hops % NOISE_HOPS === 0;
  }

  /** Keeps new noise out of the bands in which the long window shows partials. */
  avoidPartials({ texture: { sums, groups }, prominenceDb }: TonalMask): void {
    const { state } = this;
    this.kernels.followFlatness(
      sums.at(),
      sums.strideBytes,
      4 * Math.floor(groups / LONG_WINDOWS / 4),
      LONG_WEIGHT,
      LONG_FLAT[0],
      LONG_FLAT[1],
      ramp(prominenceDb, NO_NOTES_DB),
      state.at(LONG_INVERSE_FLATNESS),
      state.at(CEILING),
    );
  }

  /**
   * Fills `factors` with the rotations of the bins, and with new noise in `share` of what is noise.
   * @realtime
   */
  renew({ rotations, measures }: Partials, grain: Grain, share: number, factors: Rows): void {
    const { state, texture } = this;
    if (grain.isTransient) state.fill(NOISINESS, 0);
    if (this.looksAt(grain)) this.followNoise(measures);
    const plainGroups = this.kernels.shareOutNoise(
      state.at(NOISINESS),
      texture.groups,
      share * NOISE_LIFT * Math.min(1, Math.abs(1 - grain.hopRatio)),
      share * freshShare(grain),
      state.at(SHARES),
      state.strideBytes,
    );
    this.kernels.renewNoise(
      rotations.at(),
      measures.at(),
      rotations.strideBytes,
      texture.features.at(),
      state.at(SHARES),
      state.strideBytes,
      plainGroups,
      texture.groups,
      this.freshGain,
      this.seed ^ Math.imul(this.hops, factors.length),
      factors.at(),
    );
    this.hops++;
    // The bin at Nyquist belongs to no group, and has no phase to turn.
    heap.f32[factors.index(0, factors.length - 1)] = 1;
  }

  /** Takes from each peak's value in `shares` as much as it is slowed noise. */
  discountNoise({ peaks, peakCount }: Partials, grain: Grain, shares: number): void {
    this.kernels.spareNoise(peaks.at(), peakCount, this.state.at(NOISINESS), freshShare(grain), shares);
  }

  private followNoise(measures: Rows): void {
    const { state, texture } = this;
    texture.compute(measures, NOISE_REACH, NOISE_REACH);
    this.kernels.followNoise(
      texture.features.at(),
      texture.features.strideBytes,
      texture.groups,
      MAX_INVERSE_FLATNESS,
      MAX_TRANSIENTNESS,
      NOISE_RISE,
      state.at(CEILING),
      state.at(NOISINESS),
    );
  }
}
