// Shares each peak of the long window out between the two layers. The long window keeps close partials apart, but
// smears what moves, and takes a vibrato for a cluster of notes that then beat anew.
import { clamp } from '../../core/samples.js';
import type { Ramp } from '../../dsp/formulas.js';
import { tonalityKernels } from '../../dsp/generated/tonality.js';
import { LruCache } from '../../dsp/lru-cache.js';
import { Rows } from '../../dsp/rows.js';
import type { Workspace } from '../../dsp/workspace.js';
import { type Geometry, LONG_WINDOWS, table } from './geometry.js';
import type { Grain } from './grain.js';
import { Texture } from './texture.js';
import type { TonalPartials } from './tonal-partials.js';
import type { VoiceDetector } from './voice-detector.js';

const DB_PER_LEVEL = 10 * Math.log10(2);
/** A peak as prominent and transient as those of noise has a mask of ½ at this frequency. */
const EVEN_HZ = 700;
const NOISE_PROMINENCE_DB = 8;
const NOISE_TRANSIENTNESS = 0.1;
/** What moves a mask from there. The ear resolves frequency best in the bass, and time best in the treble. */
const MASK_PER_OCTAVE = -0.5;
const MASK_PER_DB = 0.04;
const MASK_PER_TRANSIENTNESS = 5;
const MAX_PROMINENCE_DB = 20;
/** The strokes of a roll comb the spectrum into peaks up to this prominent, which must not be held like notes. */
const ROLL_PROMINENCE_DB = 9;
/** Going lower than this adds no more to a mask, or a kick drum would always be tonal. */
const BASS_HZ = 100;
/** Neighbourhoods, in groups of four bins on each side. */
const TRANSIENTNESS_REACH = 3;
const LEVEL_REACH = 2;
/** The band in which a moving pitch blurs the harmonics, and held notes stand out. */
const PROMINENCE_HZ: readonly [number, number] = [250, 3000];
/** Peaks outside it count a little, so that a lone bass note is known to be steady. */
const OUTSIDE_WEIGHT = 0.05;

/**
 * In a dense chord many partials beat, and so are not held. The mean deviation of this many peaks on each side shows
 * it. It must not exceed the margin of `Rows`, which is read at the ends.
 */
const NEAR_PEAKS = 16;
/** That mean is 0.9 in noise, 0.8 around a vibrato in a hall, and about 0.6 in a loud piano chord. */
const MOSTLY_HELD: Ramp = [0.87, 0.78];
const SURELY_HELD: Ramp = [0.76, 0.63];

/** A cluster reaches over a wide vibrato, and at least over a main lobe. */
const CLUSTER_SHARE = 0.07;
const LOBE_BINS = 2;
/** What lies this close to a cluster would blur with it in the short window: 65 Hz. */
const RING_BINS = 12;
/** The cluster's mean power over the ring's. */
const ISOLATED: Ramp = [8, 25];
/** Isolation lasts for this many windows, which bridges the change from one sung note to the next. */
const ISOLATION_WINDOWS = 0.8;
/** In the bass, an attack is mostly a change of note, and the long window would blur the two notes into one. */
const ABOVE_BASS_HZ: Ramp = [110, 160];

/** A peak's delay. A note that has not yet reached the middle of the window would be heard before its time. */
const LATE: Ramp = [0.4, 0.65];
/** A peak's brevity. A note that fills under a third of the window would lose its end in it. */
const BRIEF: Ramp = [0.915, 0.94];

/** For a feature that is itself a share. */
const WHOLLY: Ramp = [0, 1];
const NOT_AT_ALL: Ramp = [1, 0];

// Rows of `tables`.
const BIAS = 0;
const WEIGHTS = 1;
// Rows of `scratch`, for each peak. The last is two.
const NEAR_DEVIATION = 0;
const ISOLATION = 1;
const CEILING = 2;
const WEIGHTED = 3;

type Tables = Record<'bias' | 'weights', Float32Array>;

const tableCache = /* @__PURE__ */ new LruCache<Tables>(4);

export class TonalMask {
  /** How far the peaks stand over their surroundings: about 5 for speech and drums, and 10 or more for notes. */
  prominenceDb = 0;
  readonly texture: Texture;
  /** For each peak, from 0 to 1. */
  readonly values: Rows;
  private readonly kernels = tonalityKernels();
  private readonly sampleRate: number;
  private readonly tableValues: Tables;
  private readonly tables: Rows;
  /** For each bin, from 0 to 1: how clear of other sound the cluster of peaks around it stands. */
  private readonly isolation: Rows;
  private readonly scratch: Rows;
  private readonly runningSums: Rows;

  constructor(workspace: Workspace, geometry: Geometry) {
    const { longBins } = geometry;
    this.sampleRate = geometry.sampleRate;
    this.texture = new Texture(workspace, longBins);
    this.values = new Rows(workspace, 1, longBins);
    this.tableValues = tableCache.get(String(geometry.sampleRate), () => drawTables(geometry));
    this.tables = new Rows(workspace, 2, longBins);
    this.isolation = new Rows(workspace, 1, longBins);
    this.scratch = new Rows(workspace, 5, longBins);
    this.runningSums = new Rows(workspace, 1, 2 * (2 * longBins + 64));
  }

  reset(): void {
    this.tables.set(BIAS, this.tableValues.bias);
    this.tables.set(WEIGHTS, this.tableValues.weights);
    this.isolation.clear();
  }

  /**
   * Starts from the peaks' prominence, which also helps to tell whether they are a voice's.
   * @realtime
   */
  analyse({ peaks, peakCount, measures }: TonalPartials, isRoll: boolean): void {
    const { texture, tables } = this;
    texture.compute(measures, TRANSIENTNESS_REACH, LEVEL_REACH);
    const prominence = this.kernels.maskProminent(
      peaks.at(),
      peakCount,
      measures.at(),
      texture.features.at(),
      texture.features.strideBytes,
      tables.at(BIAS),
      tables.at(WEIGHTS),
      (isRoll ? ROLL_PROMINENCE_DB : 0) / DB_PER_LEVEL,
      MAX_PROMINENCE_DB / DB_PER_LEVEL,
      MASK_PER_DB * DB_PER_LEVEL,
      MASK_PER_TRANSIENTNESS,
      this.values.at(),
      this.scratch.at(CEILING),
    );
    this.prominenceDb = prominence * DB_PER_LEVEL;
  }

  /**
   * Each step overrules those before it.
   * @realtime
   */
  decide(partials: TonalPartials, voice: VoiceDetector, grain: Grain): void {
    const { scratch } = this;
    const count = partials.peakCount;
    this.averageDeviations(partials);
    this.followIsolation(partials, Math.abs(grain.longStep?.inputFrames ?? 0));
    if (grain.isNearAttack) this.keepNotesUnderAttack(partials);
    if (!grain.isRoll) this.raise(scratch.at(NEAR_DEVIATION), MOSTLY_HELD, count);
    this.lower(scratch.at(ISOLATION), WHOLLY, 1, count);
    if (!grain.isRoll) this.raise(scratch.at(NEAR_DEVIATION), SURELY_HELD, count);
    if (!grain.isNearAttack) this.lower(voice.harmonicsAmong(partials), WHOLLY, voice.leading, count);
    this.lower(scratch.at(CEILING), NOT_AT_ALL, 1, count);
    this.lower(partials.delays, LATE, 1, count);
    this.lower(partials.brevities, BRIEF, 1, count);
    this.raise(partials.held, WHOLLY, count);
  }

  private raise(feature: number, bounds: Ramp, count: number): void {
    this.kernels.raise(feature, bounds[0], bounds[1], count, this.values.at());
  }

  private lower(feature: number, bounds: Ramp, share: number, count: number): void {
    this.kernels.lower(feature, bounds[0], bounds[1], share, count, this.values.at());
  }

  /** A note left in the short window would lend its rotation to the part of the attack that lies around it. */
  private keepNotesUnderAttack({ frequencies, peakCount }: TonalPartials): void {
    const { sampleRate } = this;
    const isolation = this.scratch.at(ISOLATION);
    this.kernels.lower(
      frequencies.at(),
      ABOVE_BASS_HZ[0] / sampleRate,
      ABOVE_BASS_HZ[1] / sampleRate,
      1,
      peakCount,
      isolation,
    );
  }

  private averageDeviations({ peaks, peakCount, measures, deviations }: TonalPartials): void {
    const { scratch } = this;
    this.kernels.averageDeviations(
      peaks.at(),
      peakCount,
      measures.at(),
      deviations,
      NEAR_PEAKS,
      scratch.at(WEIGHTED),
      scratch.strideBytes,
      scratch.at(NEAR_DEVIATION),
    );
  }

  /** An isolated cluster is one peak to the short window, which gives it one rotation and so keeps its envelope. */
  private followIsolation({ peaks, peakCount, measures, bins, size }: TonalPartials, hopFrames: number): void {
    this.kernels.followIsolation(
      peaks.at(),
      peakCount,
      measures.at(),
      bins,
      CLUSTER_SHARE,
      LOBE_BINS,
      RING_BINS,
      ISOLATED[0],
      ISOLATED[1],
      hopFrames / (ISOLATION_WINDOWS * size),
      this.runningSums.at(),
      this.isolation.at(),
    );
    this.kernels.readAtPeaks(peaks.at(), peakCount, this.isolation.at(), this.scratch.at(ISOLATION));
  }
}

function drawTables({ sampleRate, size, longBins }: Geometry): Tables {
  const binHz = sampleRate / (LONG_WINDOWS * size);
  const noiseMask = MASK_PER_DB * NOISE_PROMINENCE_DB - MASK_PER_TRANSIENTNESS * NOISE_TRANSIENTNESS;
  const octavesAt = (bin: number): number => Math.log2(Math.max(bin * binHz, BASS_HZ) / EVEN_HZ);
  return {
    bias: table(longBins, (bin) => 0.5 - noiseMask + MASK_PER_OCTAVE * octavesAt(bin)),
    weights: table(longBins, (bin) => (bin * binHz === clamp(bin * binHz, ...PROMINENCE_HZ) ? 1 : OUTSIDE_WEIGHT)),
  };
}
