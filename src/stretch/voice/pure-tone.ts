// PSOLA takes the spectrum of a grain for the voice's envelope. That of a pure tone is only the window's main lobe, so
// the tone would gain harmonics when lowered, and cancel itself when raised. It has no formants to keep, so it is taken
// out of the grain and laid down again as a sinusoid at the new pitch. Breath and faint harmonics stay in the grain.
import { roundUp } from '../../core/samples.js';
import { type Ramp, ramp } from '../../dsp/formulas.js';
import { grainKernels } from '../../dsp/generated/grain.js';
import { spliceKernels } from '../../dsp/generated/splice.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';
import type { Grain } from './grain.js';
import type { Spans } from './spans.js';

/** The share of the tone that is taken out goes from none to all as the other harmonics fall from −12 to −22 dB. */
const REST_AMPLITUDES: Ramp = [0.25, 0.08];
/** The harmonics that PSOLA adds grow with the shift. Under this share of the pitch, fainter ones of its own mask them. */
const FULL_SHIFT = 0.1;
/** Half a cycle on, a wave that is worth a fit correlates with itself this well, as a share of what a sinusoid does. */
const LEAST_LIKENESS = 0.8;
/** The period of a note above the engine's range holds up to this many of its cycles. */
const MAX_CYCLES = 4;

export class PureTone {
  private readonly kernels = grainKernels();
  private readonly products = spliceKernels();
  private readonly input: SlidingWindow;
  private readonly spans: Spans;
  /** A windowed channel, and a sinusoid to hold against it. */
  private readonly rows: Rows;
  /** Grains centred before this stretched frame follow one that had no tone, and are taken to have none either. */
  private dueFrame = -Infinity;

  constructor({ workspace, input }: EngineContext, spans: Spans, maxPeriodFrames: number) {
    this.input = input;
    this.spans = spans;
    this.rows = new Rows(workspace, 2, 2 * maxPeriodFrames + 2);
  }

  restart(): void {
    this.dueFrame = -Infinity;
  }

  /**
   * Gives `grain` its tone, if it has one, from the two cycles around `frame`. `noiseShare` of their power does not
   * repeat, and their pitch is to move by `ratio`.
   * @realtime
   */
  find(grain: Grain, frame: number, noiseShare: number, ratio: number): void {
    const { periodFrames, centreFrame } = grain;
    if (centreFrame < this.dueFrame) return;
    const masking = Math.max(1, FULL_SHIFT / Math.abs(ratio - 1));
    const maxCycles = periodFrames < this.spans.highPeriod ? MAX_CYCLES : 1;
    for (let cycles = 1; cycles <= maxCycles && 2 * cycles < periodFrames; cycles++) {
      if (!this.mayBeTone(frame, periodFrames, periodFrames / cycles)) continue;
      const restShare = this.fit(grain, frame, cycles / periodFrames) - noiseShare;
      const share = ramp(Math.sqrt(Math.max(0, restShare)) * masking, REST_AMPLITUDES);
      if (!(share > 0)) continue;
      grain.toneShare = share;
      grain.toneTurnsPerFrame = cycles / periodFrames;
      return;
    }
    this.dueFrame = centreFrame + this.spans.toneStep;
  }

  private mayBeTone(frame: number, periodFrames: number, cycleFrames: number): boolean {
    const { input, products } = this;
    const lag = Math.round(cycleFrames / 2);
    const count = roundUp(periodFrames, 4);
    const first = input.address(Math.floor(frame + periodFrames) - lag - count);
    const later = first + 4 * lag;
    const { strideBytes, channels } = input;
    const likeness =
      products.dot(first, later, strideBytes, channels, count) /
      products.dot(first, first, strideBytes, channels, count);
    return likeness < LEAST_LIKENESS * Math.cos((2 * Math.PI * lag) / cycleFrames);
  }

  /** Measures each channel's sinusoid under a window of two periods. Returns the share of the power that is left. */
  private fit(grain: Grain, frame: number, turnsPerFrame: number): number {
    const { kernels, input, rows } = this;
    const { periodFrames } = grain;
    const firstFrame = Math.ceil(frame - periodFrames);
    const count = Math.ceil(frame + periodFrames) - firstFrame;
    const step = 1 / periodFrames;
    const start = 1 + (firstFrame - frame) * step;
    const firstTurns = (firstFrame - grain.inputFrame) * turnsPerFrame;
    let energy = 0;
    let restEnergy = 0;
    for (let channel = 0; channel < input.channels; channel++) {
      rows.fill(0, 0, 0, count + 4);
      kernels.addWindow(input.address(firstFrame, channel), rows.at(), count, start, step, 1, 0, 0);
      energy += this.productWith(0, count);
      const inPhase = this.productWithSine(count, firstTurns, turnsPerFrame);
      const quadrature = this.productWithSine(count, firstTurns + 0.25, turnsPerFrame);
      // The window's own sum is one period.
      const amplitude = 2 * step * Math.sqrt(inPhase ** 2 + quadrature ** 2);
      const turns = Math.atan2(quadrature, inPhase) / (2 * Math.PI);
      kernels.addSine(rows.at(), count, start, step, -amplitude, 0, firstTurns + turns, turnsPerFrame);
      restEnergy += this.productWith(0, count);
      grain.toneAmplitudes[channel] = amplitude;
      grain.toneTurns[channel] = turns;
    }
    return restEnergy / energy;
  }

  private productWithSine(count: number, firstTurns: number, turnsPerFrame: number): number {
    this.rows.fill(1, 0, 0, count + 4);
    this.kernels.addSine(this.rows.at(1), count, 1, 0, 1, 0, firstTurns, turnsPerFrame);
    return this.productWith(1, count);
  }

  private productWith(row: number, count: number): number {
    return this.products.dot(this.rows.at(), this.rows.at(row), 0, 1, roundUp(count, 4));
  }
}
