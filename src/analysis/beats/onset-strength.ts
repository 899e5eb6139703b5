// Spectral flux in a few registers. A level must pass the recent ones of its band, as in Böck and Widmer's SuperFlux
// (2013). Levels are fourth roots of power, close to Stevens's law of loudness. Unlike logarithms, they keep accents.

import { clamp } from '../../core/samples.js';
import { nearestFftSize } from '../../dsp/fft.js';
import { beatsKernels } from '../../dsp/generated/beats.js';
import { heap } from '../../dsp/heap.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';
import { BandSpectrum } from './band-spectrum.js';
import { Series } from './series.js';

/** Tells a kick drum from a snare, and still keeps quick strokes apart. */
const WINDOW_SECONDS = 0.032;
const BAND_RATIO = 2 ** (1 / 4);
/** Kick drum and bass; chords and the snare's body; voices; consonants and the snare's rattle; cymbals. */
export const REGISTER_TOPS_HZ: readonly number[] = [150, 500, 2000, 5000, 11_000];
/** A level is compared with those from this many hops before, so that an attack has had time to rise, */
const NEAREST_HOPS = 2;
/** up to this many: a whole period of the lowest note, whose pulses would otherwise pass for onsets. */
export const FARTHEST_HOPS = 5;
/** A rise of under 0.85 dB is the flutter of a steady sound. */
const MARGIN = 1.05;

function bandEdges(endBin: number): number[] {
  const edges: number[] = [];
  for (let bin = 1; bin <= endBin; bin = Math.max(bin + 1, Math.round(bin * BAND_RATIO))) edges.push(bin);
  return edges;
}

export class OnsetStrength {
  readonly spectrum: BandSpectrum;
  /** For each register, how much it has risen at each hop. */
  readonly registers: readonly Series[] = REGISTER_TOPS_HZ.map(() => new Series());
  private readonly kernels = beatsKernels();
  private readonly workspace: Workspace;
  /** The first band of each register, and the one after the last. */
  private readonly registerEdges: readonly number[];
  private readonly levelsOffset: number;
  private readonly resultsOffset: number;
  private hops = 0;
  private newSum = 0;
  private levelSum = 0;

  constructor(workspace: Workspace, sampleRate: number, hopFrames: number) {
    const size = nearestFftSize(WINDOW_SECONDS * sampleRate);
    const edges = bandEdges(size * Math.min(0.5, Math.max(...REGISTER_TOPS_HZ) / sampleRate));
    const bandsUnder = (hz: number): number =>
      edges.slice(0, -1).filter((bin) => (bin * sampleRate) / size < hz).length;
    this.workspace = workspace;
    this.spectrum = new BandSpectrum(workspace, size, hopFrames, edges);
    this.registerEdges = [0, ...REGISTER_TOPS_HZ.map(bandsUnder)];
    this.levelsOffset = workspace.reserve((FARTHEST_HOPS + 1) * this.spectrum.strideBytes);
    this.resultsOffset = workspace.reserve(4 * this.spectrum.maxHops);
  }

  /** The share of the sound's level that is new in an average hop. A partial that only moves, as in vibrato, is not. */
  get activity(): number {
    return this.levelSum === 0 ? 0 : this.newSum / this.levelSum;
  }

  /** Takes what is new in `input`, and returns how many hops that was. The workspace must be open. */
  follow(input: SlidingWindow): number {
    const hops = this.spectrum.follow(input);
    const { rows, strideBytes } = this.spectrum;
    // What sounds at the start may have begun long before, and is no activity.
    const opening = clamp(FARTHEST_HOPS + 1 - this.hops, 0, hops);
    this.rise(rows, opening);
    this.newSum += this.rise(rows + opening * strideBytes, hops - opening);
    const sums = this.workspace.base + this.resultsOffset;
    for (let register = 0; register < this.registers.length; register++) {
      this.kernels.sumColumns(
        rows,
        strideBytes,
        hops,
        this.registerEdges[register],
        this.registerEdges[register + 1],
        sums,
      );
      this.registers[register].append(sums, hops);
    }
    this.hops += hops;
    return hops;
  }

  /** Turns rows of powers into rises, and returns how much of their level is new. */
  private rise(rows: number, hops: number): number {
    const { base } = this.workspace;
    const totals = base + this.resultsOffset;
    this.kernels.rise(
      rows,
      this.spectrum.strideBytes,
      hops,
      base + this.levelsOffset,
      NEAREST_HOPS,
      FARTHEST_HOPS,
      MARGIN,
      totals,
    );
    this.levelSum += heap.f32[totals >>> 2];
    return heap.f32[(totals >>> 2) + 1];
  }
}
