import { roundUp } from '../../core/samples.js';
import { RealFft } from '../../dsp/fft.js';
import { hann, lowPassTap, vertexShift } from '../../dsp/formulas.js';
import { decimateKernels } from '../../dsp/generated/decimate.js';
import { pausesKernels } from '../../dsp/generated/pauses.js';
import { heap } from '../../dsp/heap.js';
import { MAINS_HZ } from '../../dsp/hum-gate.js';
import { Rows } from '../../dsp/rows.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** Notes have their strong partials below half of this. */
const DECIMATED_HZ = 4000;
/** A short filter will do: a partial that aliases is still a partial. */
const TAPS_PER_STEP = 4;
/** About a quarter of a second, which parts the notes of a chord. */
const SIZE = 1024;
const LOW_HZ = 70;
/** A partial has this many times the mean power of the bins on its quieter side, which noise seldom has. */
const PROMINENCE = 20;
/** Half the main lobe of Hann's window, and the width of a side, in bins of an unpadded window. */
const LOBE_BINS = 2;
const SIDE_BINS = 6;
/** Partials with this share of the power are notes. */
const NOTE_SHARE = 0.3;
/** A peak with a smaller share is leakage or chance. */
const LEAST_SHARE = 0.005;
/** How far a partial of hum may seem to lie from its place: the error of measuring, and the drift of the mains. */
const MAINS_SLACK_HZ = 1.5;
const MAINS_DRIFT = 0.004;
/** Hum has a partial below this, or many. A lone tone higher up is a note, even at a round frequency. */
const HUM_BELOW_HZ = 190;
const HUM_PARTIALS = 4;
/** A voice repeats within two hops, and correlates at least this well with itself over the next three. */
const PERIOD_HOPS = 2;
const VOICE_HOPS = 3;
const VOICED_CORRELATION = 0.6;

/** Tells notes and voices from noise and mains hum, in the recent past of a signal. */
export class ToneDetector {
  private readonly decimator = decimateKernels();
  private readonly kernels = pausesKernels();
  private readonly factor: number;
  /** After decimation. */
  private readonly hopFrames: number;
  private readonly binHz: number;
  private readonly keptFrames: number;
  private readonly decimated: SlidingWindow;
  private readonly fft: RealFft;
  private readonly taps: Rows;
  private readonly window: Rows;
  private readonly spectrum: Rows;
  private readonly powers = new Float64Array(SIZE / 2);
  /** The sum of the powers below each bin. */
  private readonly below = new Float64Array(SIZE / 2 + 1);
  private readonly humPowers = new Float64Array(MAINS_HZ.length);
  private readonly humPartials = new Float64Array(MAINS_HZ.length);
  private windowFrames = 0;

  constructor(workspace: Workspace, sampleRate: number, channels: number, hopFrames: number, keptSeconds: number) {
    const factor = Math.max(1, Math.floor(sampleRate / DECIMATED_HZ));
    const tapCount = TAPS_PER_STEP * factor;
    this.factor = factor;
    this.hopFrames = hopFrames / factor;
    this.binHz = sampleRate / factor / SIZE;
    this.keptFrames = Math.ceil((keptSeconds * sampleRate) / factor);
    this.decimated = new SlidingWindow(workspace, channels, 2 * this.keptFrames);
    this.fft = new RealFft(workspace, SIZE);
    this.taps = new Rows(workspace, 1, tapCount);
    this.window = new Rows(workspace, 2, SIZE);
    this.spectrum = new Rows(workspace, 2, this.fft.bins);
    workspace.open();
    this.taps.set(
      0,
      new Float32Array(tapCount).map((_, tap) => hann(tap, tapCount) * lowPassTap(0.5 / factor, tap - tapCount / 2)),
    );
  }

  /** The first frame of the signal that `take` still needs. */
  get neededFrame(): number {
    return this.decimated.endFrame * this.factor;
  }

  reset(): void {
    this.decimated.restart(0);
  }

  /** Takes what is new in the signal. */
  take(signal: SlidingWindow): void {
    const { decimated, factor, taps } = this;
    const count = Math.floor((signal.endFrame - taps.length - this.neededFrame) / factor) + 1;
    if (count <= 0) return;
    decimated.makeRoom(decimated.endFrame - this.keptFrames, decimated.endFrame + count);
    for (let channel = 0; channel < signal.channels; channel++) {
      const to = decimated.address(decimated.endFrame, channel);
      this.decimator.decimate(signal.address(this.neededFrame, channel), factor, taps.at(), taps.length, to, count);
    }
    decimated.endFrame += count;
  }

  /** Whether notes sound in the middle of a span of hops. */
  detectsNotes(firstHop: number, endHop: number): boolean {
    const spanFrames = Math.floor((endHop - firstHop) * this.hopFrames);
    const frames = Math.min(SIZE, roundUp(spanFrames - 63, 64));
    this.measure(Math.floor(firstHop * this.hopFrames) + ((spanFrames - frames) >> 1), frames);
    return this.hasNotes(SIZE / frames);
  }

  /** Whether the sound from a hop on is periodic. The last hops of all are too few to tell, and count as such. */
  detectsVoice(hop: number): boolean {
    const { decimated, hopFrames } = this;
    const startFrame = Math.floor(hop * hopFrames);
    const frames = roundUp(VOICE_HOPS * hopFrames, 4);
    const lags = Math.ceil(PERIOD_HOPS * hopFrames);
    if (startFrame + frames + lags > decimated.endFrame) return true;
    for (let channel = 0; channel < decimated.channels; channel++) {
      if (this.kernels.periodicity(decimated.address(startFrame, channel), frames, lags) > VOICED_CORRELATION)
        return true;
    }
    return false;
  }

  private measure(startFrame: number, frames: number): void {
    const { window, spectrum, powers, below } = this;
    const values = heap.f32;
    if (frames !== this.windowFrames) {
      for (let frame = 0; frame < frames; frame++) values[window.index(0, frame)] = hann(frame, frames) / frames;
      window.fill(1, 0);
      this.windowFrames = frames;
    }
    powers.fill(0);
    const [real, imaginary] = [spectrum.index(0), spectrum.index(1)];
    for (let channel = 0; channel < this.decimated.channels; channel++) {
      this.kernels.windowDifference(this.decimated.address(startFrame, channel), window.at(), window.at(1), frames);
      this.fft.forward(window.at(1), spectrum.at(0), spectrum.at(1));
      for (let bin = 0; bin < powers.length; bin++) {
        powers[bin] += values[real + bin] * values[real + bin] + values[imaginary + bin] * values[imaginary + bin];
      }
    }
    // Dividing by the square of the frequency undoes most of the first difference's tilt.
    for (let bin = 1; bin < powers.length; bin++) {
      powers[bin] /= bin * bin;
      below[bin + 1] = below[bin] + powers[bin];
    }
  }

  private sumOf(firstBin: number, endBin: number): number {
    return this.below[Math.min(endBin, SIZE / 2)] - this.below[Math.max(firstBin, 0)];
  }

  /** `padding` is how many bins one of the unpadded window spans. */
  private hasNotes(padding: number): boolean {
    const { powers, humPowers, humPartials } = this;
    const lobe = Math.round(LOBE_BINS * padding);
    const side = Math.round(SIDE_BINS * padding);
    const lowBin = Math.round(LOW_HZ / this.binHz);
    const wholePower = this.sumOf(lowBin - lobe, SIZE / 2);
    let partialsPower = 0;
    humPowers.fill(0);
    humPartials.fill(0);
    for (let bin = lowBin; bin < powers.length - lobe - side; bin++) {
      if (powers[bin] <= powers[bin - 1] || powers[bin] < powers[bin + 1]) continue;
      const lower = bin > lobe + side ? this.sumOf(bin - lobe - side, bin - lobe) : Infinity;
      const upper = this.sumOf(bin + lobe + 1, bin + lobe + side + 1);
      if (powers[bin] * side < PROMINENCE * Math.min(lower, upper)) continue;
      const power = this.sumOf(bin - lobe + 1, bin + lobe);
      if (power < LEAST_SHARE * wholePower) continue;
      const shift = vertexShift(powers[bin - 1] ** 0.25, powers[bin] ** 0.25, powers[bin + 1] ** 0.25);
      partialsPower += power;
      this.addHum((bin + shift) * this.binHz, power);
    }
    let humPower = 0;
    for (let nth = 0; nth < MAINS_HZ.length; nth++) {
      if (humPartials[nth] >= HUM_PARTIALS) humPower = Math.max(humPower, humPowers[nth]);
    }
    return partialsPower - humPower > NOTE_SHARE * wholePower;
  }

  private addHum(hz: number, power: number): void {
    for (let nth = 0; nth < MAINS_HZ.length; nth++) {
      const offHz = Math.abs(hz - MAINS_HZ[nth] * Math.round(hz / MAINS_HZ[nth]));
      if (offHz > MAINS_SLACK_HZ + MAINS_DRIFT * hz) continue;
      this.humPowers[nth] += power;
      this.humPartials[nth] += hz < HUM_BELOW_HZ ? HUM_PARTIALS : 1;
    }
  }
}
