// Cycles, and what a listener would notice in them. They share no code with the product.
import { assertBelow, decibels, largestTick, rms } from './measures.js';
import { joined, seededRandom } from './signals.js';

const TURN = 2 * Math.PI;

/** Sines of one level, each with a whole number of `periods` in `frames`. */
export function cycleOf(frames: number, periods: readonly number[], amplitude = 0.5): Float32Array {
  return new Float32Array(frames).map((_, frame) =>
    periods.reduce(
      (sum, count, at) => sum + (amplitude / periods.length) * Math.sin((TURN * count * frame) / frames + at + 1),
      0,
    ),
  );
}

/** A kick with a click on every beat, the first at frame 0. */
export function beats(count: number, beatFrames: number, sampleRate: number): Float32Array {
  const random = seededRandom(1);
  return new Float32Array(count * beatFrames).map((_, frame) => {
    const t = (frame % beatFrames) / sampleRate;
    return 0.5 * Math.exp(-t / 0.03) * Math.cos(TURN * 70 * t) + 0.3 * Math.exp(-t / 0.004) * (2 * random() - 1);
  });
}

/** Played twice, with the seam in the middle. */
export function twice(cycle: Float32Array): Float32Array {
  return joined([cycle, cycle]);
}

/** From the quietest to the loudest power under any Hann window. */
export function powerSwingDb(samples: Float32Array, windowFrames: number): number {
  const window = new Float32Array(windowFrames).map((_, frame) => Math.sin((Math.PI * frame) / windowFrames));
  const levels: number[] = [];
  for (let start = 0; start + windowFrames <= samples.length; start += Math.ceil(windowFrames / 4)) {
    levels.push(rms(window.map((weight, frame) => weight * samples[start + frame])));
  }
  return decibels(Math.max(...levels) / Math.min(...levels));
}

/** No bend is much sharper than a sine of `periodFrames` makes. A jump of a hundredth of the peak fails it. */
export function assertSmooth(samples: Float32Array, periodFrames: number, what: string): void {
  assertBelow(largestTick(samples), 1.3 * (TURN / periodFrames) ** 2, `${what}: sharpest bend`);
}
