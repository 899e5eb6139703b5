// How strongly each pitch class sounds, from the peaks of the spectrum: a harmonic pitch class profile (Gómez 2006).
// It is kept by the cent, so that the tuning need not be known before the end.
import { nearestFftSize, RealFft } from '../../dsp/fft.js';
import { hann, type Ramp, ramp } from '../../dsp/formulas.js';
import { partialsKernels } from '../../dsp/generated/partials.js';
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';
import { hzToMidi, midiToHz } from '../pitch/note.js';

/** Tells the semitones of a bass apart, and still holds only a chord or two. */
const WINDOW_SECONDS = 0.34;
/** Partials count in full from F♯2 to C5. Below lie the kick drum and hum, and above mostly high harmonics. */
const LOW_MIDI: Ramp = [30, 42];
const HIGH_MIDI: Ramp = [100, 72];
/** A peak counts by how far it stands above the mean within this on each side, so that noise and drums hardly do. */
const FLOOR_REACH_HZ = 30;
/** Every frame has the same weight, unless it is fainter than this share of the mean so far. */
const FAINT_SHARE = 0.2;
/** About one chord. */
const OPENING_HOPS = 4;
const OCTAVE_CENTS = 1200;

export interface Partials {
  /** By cents above C, at A4 = 440 Hz. */
  readonly weights: Float64Array;
  /** The same for the first moments of sound. */
  readonly openingWeights: Float64Array;
  /** The sum of the squares of all that was added, which says how uneven the weights are by chance. */
  readonly chanceSquares: number;
  /** How many partials of equal weight sound at once, as a mean. */
  readonly density: number;
}

export class PitchClassProfile {
  readonly size: number;
  /** The first frame of the input that it still needs. */
  neededFrame = 0;
  private readonly kernels = partialsKernels();
  private readonly spectra = spectrumKernels();
  private readonly fft: RealFft;
  private readonly reachBins: number;
  /** The window, and a frame under it. */
  private readonly frames: Rows;
  private readonly spectrum: Rows;
  /** Each bin's pitch in cents, and its weight. */
  private readonly table: Rows;
  private readonly classes: Rows;
  private openingWeights = new Float64Array(OCTAVE_CENTS);
  private chanceSquares = 0;
  private totalWeight = 0;
  private gainedSquares = 0;
  private hops = 0;

  constructor(workspace: Workspace, sampleRate: number) {
    const size = nearestFftSize(WINDOW_SECONDS * sampleRate);
    const binHz = sampleRate / size;
    const bins = Math.min(size / 2, Math.ceil(midiToHz(HIGH_MIDI[0]) / binHz));
    this.size = size;
    this.reachBins = Math.round(FLOOR_REACH_HZ / binHz);
    this.fft = new RealFft(workspace, size);
    this.frames = new Rows(workspace, 2, size);
    this.spectrum = new Rows(workspace, 2, this.fft.bins);
    this.table = new Rows(workspace, 2, bins);
    this.classes = new Rows(workspace, 1, 2 * OCTAVE_CENTS);
    workspace.open();
    // The gain keeps the power of the largest samples finite.
    this.frames.set(
      0,
      new Float32Array(size).map((_, frame) => hann(frame, size) / size),
    );
    const midis = new Float32Array(bins).map((_, bin) => hzToMidi(Math.max(1, bin) * binHz));
    this.table.set(
      0,
      midis.map((midi) => 100 * midi),
    );
    this.table.set(
      1,
      midis.map((midi) => ramp(midi, LOW_MIDI) * ramp(midi, HIGH_MIDI)),
    );
  }

  /** Takes what is new in `input`. The workspace must be open. */
  follow(input: SlidingWindow): void {
    const { kernels, frames, spectrum, table, size } = this;
    for (; this.neededFrame + size <= input.endFrame; this.neededFrame += size / 2) {
      this.spectra.multiply(input.address(this.neededFrame), frames.at(0), frames.at(1), size);
      this.fft.forward(frames.at(1), spectrum.at(0), spectrum.at(1));
      const peaks = frames.at(1);
      const count = kernels.findPeaks(
        spectrum.at(0),
        spectrum.at(1),
        table.length,
        this.reachBins,
        table.at(),
        table.strideBytes,
        peaks,
      );
      const frameWeight = kernels.totalWeight(peaks, count);
      if (frameWeight === 0) continue;
      this.totalWeight += frameWeight;
      const gain = 1 / (frameWeight + (FAINT_SHARE * this.totalWeight) / ++this.hops);
      this.chanceSquares += kernels.addClasses(peaks, count, gain, this.classes.at());
      this.gainedSquares += (gain * frameWeight) ** 2;
      if (this.hops <= OPENING_HOPS) this.openingWeights = this.weights();
    }
  }

  /** The workspace must be open. */
  partials(): Partials {
    const { openingWeights, chanceSquares } = this;
    return {
      weights: this.weights(),
      openingWeights,
      chanceSquares,
      density: this.gainedSquares / (chanceSquares || 1),
    };
  }

  private weights(): Float64Array<ArrayBuffer> {
    return new Float64Array(heap.f32.buffer, this.classes.at(), OCTAVE_CENTS).slice();
  }
}
