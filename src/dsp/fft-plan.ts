// The passes and tables of a real FFT. kernels/lib/real-fft.ts explains the method.
import { roundUp } from '../core/samples.js';

/** A vector of real parts and one of imaginary parts. */
export const POINT_BYTES = 32;

export interface FftPlan {
  readonly points: number;
  /** Every pass but the last. Here and below, an offset is in bytes from the start of `tables`. */
  readonly splits: readonly { radix: number; legBytes: number; twiddlesOffset: number }[];
  readonly lastRadix: number;
  /** Where the last pass writes each block: in its own place, or so that the points come out in order. */
  readonly inPlaceOffset: number;
  readonly inOrderOffset: number;
  /** Where points k and M − k lie after the passes in place. */
  readonly pairsOffset: number;
  /** It begins with the twiddles of the joining pass. */
  readonly tables: Uint8Array;
}

/** The radices of the passes, or undefined if the kernels have none for `points`. */
export function radicesOf(points: number): number[] | undefined {
  let twos = 0;
  while (points % 2 ** (twos + 1) === 0) twos++;
  // The last pass has no twiddles, which saves the most at a large radix.
  const last = points % 7 === 0 && twos % 2 === 0 ? 7 : twos === 1 ? 7 : twos % 2 === 1 ? 8 : 4;
  if (points % last !== 0) return undefined;
  const radices: number[] = [];
  let rest = points / last;
  for (const radix of [4, 2, 3, 5, 7]) for (; rest % radix === 0; rest /= radix) radices.push(radix);
  return rest === 1 ? [...radices, last] : undefined;
}

/** Passes in place leave the points in digit-reversed order. */
function reverseDigits(index: number, radices: readonly number[]): number {
  let reversed = 0;
  for (const radix of radices) {
    reversed = reversed * radix + (index % radix);
    index = Math.floor(index / radix);
  }
  return reversed;
}

/** `gain` scales the transform in both directions. */
export function planFft(size: number, sampleBytes: 4 | 8, gain: number): FftPlan {
  const lanes = 16 / sampleBytes;
  const points = size / (2 * lanes);
  const radices = radicesOf(points) as number[];
  const lastRadix = radices[radices.length - 1];
  const blocks = points / lastRadix;
  const pairs = roundUp(Math.floor(points / 2) + 1, lanes);

  const splitsOffset = 2 * pairs * POINT_BYTES;
  const inPlaceOffset = splitsOffset + 2 * points * sampleBytes;
  const inOrderOffset = inPlaceOffset + 4 * blocks;
  const pairsOffset = inOrderOffset + 4 * blocks;
  const tables = new Uint8Array(roundUp(pairsOffset + 8 * pairs, 8));
  const floats = sampleBytes === 4 ? new Float32Array(tables.buffer) : new Float64Array(tables.buffer);
  const integers = new Int32Array(tables.buffer);
  const setTwiddle = (index: number, toSine: number, turns: number, scale: number): void => {
    floats[index] = scale * Math.cos(2 * Math.PI * turns);
    floats[index + toSine] = -scale * Math.sin(2 * Math.PI * turns);
  };

  for (let k = 0; k < pairs; k++) {
    for (let j = 0; j < 2 * lanes; j++) {
      // Parting a pair of signals doubles each, which the twiddles undo.
      setTwiddle(4 * lanes * k + (j < lanes ? j : lanes + j), lanes, (j * k) / size, gain / 2);
    }
    integers[pairsOffset / 4 + 2 * k] = reverseDigits(k, radices) * POINT_BYTES;
    integers[pairsOffset / 4 + 2 * k + 1] = reverseDigits((points - k) % points, radices) * POINT_BYTES;
  }
  for (let block = 0; block < blocks; block++) {
    integers[inPlaceOffset / 4 + block] = block * lastRadix * POINT_BYTES;
    integers[inOrderOffset / 4 + reverseDigits(block, radices) / lastRadix] = block * POINT_BYTES;
  }
  let index = splitsOffset / sampleBytes;
  let leg = points;
  const splits = radices.slice(0, -1).map((radix) => {
    const twiddlesOffset = index * sampleBytes;
    leg /= radix;
    for (let k = 0; k < leg; k++) {
      for (let j = 1; j < radix; j++, index += 2) setTwiddle(index, 1, (j * k) / (leg * radix), 1);
    }
    return { radix, legBytes: leg * POINT_BYTES, twiddlesOffset };
  });
  return { points, splits, lastRadix, inPlaceOffset, inOrderOffset, pairsOffset, tables };
}
