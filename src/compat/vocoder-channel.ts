// The classic phase vocoder (Dolson 1986): a bin's frequency comes from its phase's advance over a hop, and the
// synthesis adds those advances up again.

import { cleanSample } from '../core/samples.js';
import { AnySizeDft, type ComplexArray, complexArray } from '../dsp/any-size-dft.js';
import { hann } from '../dsp/formulas.js';

const TURN = 2 * Math.PI;

/** One channel's bins in one frame. */
export interface PhaseVocoderBins {
  /** Each bin's frequency in Hz. It is true for a partial within `overlap / 2` bins. */
  readonly frequency: Float64Array;
  /** Each bin's amplitude. A sine on a bin's centre has its own amplitude there. */
  readonly amplitude: Float64Array;
}

function wrapPhase(radians: number): number {
  return radians - TURN * Math.round(radians / TURN);
}

function finiteOrZero(value: number): number {
  return Number.isFinite(value) ? value : 0;
}

/** What all channels share: the sizes, the windows and the transform. */
export class Framing {
  readonly size: number;
  readonly hopFrames: number;
  readonly bins: number;
  readonly spectrum: ComplexArray;
  private readonly sampleRate: number;
  private readonly dft: AnySizeDft;
  private readonly frame: Float64Array;
  private readonly analysisWindow: Float64Array;
  private readonly synthesisWindow: Float64Array;

  constructor(sampleRate: number, size: number, overlap: number) {
    this.sampleRate = sampleRate;
    this.size = size;
    this.hopFrames = size / overlap;
    this.bins = Math.floor(size / 2) + 1;
    this.spectrum = complexArray(this.bins);
    this.dft = new AnySizeDft(size);
    this.frame = new Float64Array(size);
    // Hann's window, but frames that do not overlap must keep their edges.
    const shape = this.frame.map((_, n) => (overlap === 1 ? 1 : hann(n, size)));
    const area = shape.reduce((sum, value) => sum + value);
    this.analysisWindow = shape.map((value) => (2 * value) / area);
    // Dividing by the overlapped squares gives unit gain at any overlap (Griffin and Lim 1984).
    const squares = new Float64Array(this.hopFrames);
    for (let n = 0; n < size; n++) squares[n % this.hopFrames] += this.analysisWindow[n] ** 2;
    this.synthesisWindow = this.analysisWindow.map((value, n) => value / squares[n % this.hopFrames]);
  }

  /** Holds while the partial lies within overlap / 2 bins of `bin`, since phase hides whole turns. */
  phaseToFrequency(bin: number, advanceRadians: number): number {
    const radiansPerBin = (TURN * this.hopFrames) / this.size;
    const deviationRadians = wrapPhase(advanceRadians - bin * radiansPerBin);
    return ((bin + deviationRadians / radiansPerBin) * this.sampleRate) / this.size;
  }

  frequencyToPhase(hz: number): number {
    return (TURN * this.hopFrames * hz) / this.sampleRate;
  }

  /** Fills `spectrum`. Phases count from the frame's centre, so equal ones make a pulse where the window is open. */
  transform(samples: Float64Array): void {
    const { size, frame, analysisWindow } = this;
    for (let n = 0, at = Math.ceil(size / 2); n < size; n++, at++) {
      frame[at < size ? at : at - size] = samples[n] * analysisWindow[n];
    }
    this.dft.forward(frame, this.spectrum);
  }

  /** Adds the sound of `spectrum` to `sum`. */
  overlapAdd(sum: Float64Array): void {
    const { size, frame, synthesisWindow } = this;
    this.dft.inverse(this.spectrum, frame);
    for (let n = 0, at = Math.ceil(size / 2); n < size; n++, at++) {
      sum[n] += frame[at < size ? at : at - size] * synthesisWindow[n];
    }
  }
}

/** One channel's way from samples to bins and back. Its methods are `@realtime`. */
export class VocoderChannel {
  readonly analysis: PhaseVocoderBins;
  readonly synthesis: PhaseVocoderBins;
  /** The frame to be analysed next. */
  private readonly input: Float64Array;
  /** The frames made so far, overlapped. */
  private readonly sum: Float64Array;
  private readonly framing: Framing;
  private readonly phases: Float64Array;
  private readonly lastPhases: Float64Array;
  private readonly outputPhases: Float64Array;

  constructor(framing: Framing) {
    const row = (): Float64Array => new Float64Array(framing.bins);
    this.framing = framing;
    this.analysis = Object.freeze({ frequency: row(), amplitude: row() });
    this.synthesis = Object.freeze({ frequency: row(), amplitude: row() });
    this.input = new Float64Array(framing.size);
    this.sum = new Float64Array(framing.size);
    this.phases = row();
    this.lastPhases = row();
    this.outputPhases = row();
  }

  /** Puts `count` samples into the frame, from `position` on. */
  take(samples: ArrayLike<number>, start: number, count: number, position: number): void {
    for (let i = 0; i < count; i++) this.input[position + i] = cleanSample(samples[start + i]);
  }

  /** Fills `analysis` from the frame, and zeroes `synthesis`. */
  analyse(): void {
    const { framing, phases, lastPhases } = this;
    const { real, imaginary } = framing.spectrum;
    const { frequency, amplitude } = this.analysis;
    framing.transform(this.input);
    for (let bin = 0; bin < framing.bins; bin++) {
      phases[bin] = Math.atan2(imaginary[bin], real[bin]);
      frequency[bin] = framing.phaseToFrequency(bin, phases[bin] - lastPhases[bin]);
      amplitude[bin] = Math.sqrt(real[bin] ** 2 + imaginary[bin] ** 2);
    }
    this.synthesis.frequency.fill(0);
    this.synthesis.amplitude.fill(0);
  }

  /** Sounds `synthesis`, puts the hop that is then complete into `output` at `position`, and moves on by that hop. */
  synthesise(output: Float64Array, position: number): void {
    const { framing, outputPhases, sum } = this;
    const { size, hopFrames } = framing;
    const { real, imaginary } = framing.spectrum;
    const { frequency, amplitude } = this.synthesis;
    for (let bin = 0; bin < framing.bins; bin++) {
      // One NaN would otherwise stay in the phase for good.
      outputPhases[bin] = wrapPhase(outputPhases[bin] + finiteOrZero(framing.frequencyToPhase(frequency[bin])));
      real[bin] = finiteOrZero(amplitude[bin]) * Math.cos(outputPhases[bin]);
      imaginary[bin] = finiteOrZero(amplitude[bin]) * Math.sin(outputPhases[bin]);
    }
    framing.overlapAdd(sum);
    for (let i = 0; i < hopFrames; i++) output[position + i] = sum[i];
    sum.copyWithin(0, hopFrames).fill(0, size - hopFrames);
    this.input.copyWithin(0, hopFrames);
    this.lastPhases.set(this.phases);
  }
}
