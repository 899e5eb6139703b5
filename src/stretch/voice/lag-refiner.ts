// A parabola through three lags misses the bottom of a dip by up to a tenth of a frame where the sound reaches up to
// Nyquist. In a period of few frames that is many cents. One Gauss-Newton step on the wave itself takes it out:
// δ = Σ (x[n] − x(n + τ)) x′(n + τ) / Σ x′(n + τ)², with x smoothed by a Gaussian, which can be read between frames.
import { grainKernels } from '../../dsp/generated/grain.js';
import { spliceKernels } from '../../dsp/generated/splice.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { EngineContext } from '../engine.js';

/** The Gaussian has a deviation of one frame, so this many taps hold it to −70 dB. */
const TAPS = 8;
/** No parabola is further off. A longer step comes of noise. */
const MAX_STEP_FRAMES = 0.25;
/** The rows: the wave, the wave one lag on, and the slope of that. */
const [EARLY, LATE, SLOPE] = [0, 1, 2];

export class LagRefiner {
  private readonly kernels = grainKernels();
  private readonly products = spliceKernels();
  private readonly input: SlidingWindow;
  private readonly taps: Rows;
  private readonly waves: Rows;

  constructor({ workspace, input }: EngineContext, maxCount: number) {
    this.input = input;
    this.taps = new Rows(workspace, 3, TAPS);
    this.waves = new Rows(workspace, 3, maxCount);
  }

  /**
   * The lag near `lagFrames` at which the wave from `firstFrame` on repeats. It reads `count` frames, a multiple of 4,
   * and 3 more.
   * @realtime
   */
  refine(firstFrame: number, count: number, lagFrames: number): number {
    const { kernels, products, input, taps, waves } = this;
    const wholeFrames = Math.floor(lagFrames);
    const values = heap.f32;
    for (let tap = 0; tap < TAPS; tap++) {
      const frames = tap + 1 - TAPS / 2;
      const lateFrames = frames + wholeFrames - lagFrames;
      const late = Math.exp(-(lateFrames ** 2) / 2);
      values[taps.index(EARLY, tap)] = Math.exp(-(frames ** 2) / 2);
      values[taps.index(LATE, tap)] = late;
      values[taps.index(SLOPE, tap)] = lateFrames * late;
    }
    const smoothCount = count - TAPS / 2;
    let error = 0;
    let steepness = 0;
    for (let channel = 0; channel < input.channels; channel++) {
      for (let row = EARLY; row <= SLOPE; row++) {
        const samples = input.address(row === EARLY ? firstFrame : firstFrame + wholeFrames, channel);
        kernels.filter(samples, taps.at(row), TAPS, waves.at(row), smoothCount);
      }
      error += products.dot(waves.at(EARLY), waves.at(SLOPE), 0, 1, smoothCount);
      error -= products.dot(waves.at(LATE), waves.at(SLOPE), 0, 1, smoothCount);
      steepness += products.dot(waves.at(SLOPE), waves.at(SLOPE), 0, 1, smoothCount);
    }
    const stepFrames = error / steepness;
    return Math.abs(stepFrames) < MAX_STEP_FRAMES ? lagFrames + stepFrames : lagFrames;
  }
}
