// The taps of `live` at a fixed ratio. Its kernels make a group of frames at once, which share each load of the input.
import { roundUp } from '../core/samples.js';
import { LIVE_SINC } from './sinc-design.js';

/** For positions that repeat, where every row of taps is exact (Crochiere and Rabiner 1981), and for any others. */
const EXACT_GROUP_FRAMES = 4;
const FITTED_GROUP_FRAMES = 2;
/** A larger table would leave the second-level cache, and be slow to draw for one short clip. */
const MAX_EXACT_BYTES = 2 ** 19;
/** A quadratic through the middle of a phase and the points this far to each side errs the least (Chebyshev). */
const NODE_SHARE = 0.433;
/** The kernel's units in one phase. */
const PHASE_UNITS = 2 ** 32;

export interface PolyphaseTable {
  readonly isExact: boolean;
  readonly groupFrames: number;
  /** How far a frame's taps extend to each side. */
  readonly reachFrames: number;
  /** Of each frame of a group. The first lies `reachFrames − 1` before the whole frame at which the group starts. */
  readonly taps: number;
  /** The groups after which the positions repeat, or else the phases. */
  readonly entries: number;
  readonly values: Float32Array;
}

/** The input and output frames in one period of the two rates. */
export function drawPolyphaseTable([input, output]: readonly number[]): PolyphaseTable {
  const step = input / output;
  const width = Math.max(1, step);
  const reachFrames = Math.ceil(LIVE_SINC.reachFrames * width);
  const tapsFor = (groupFrames: number): number => roundUp(2 * reachFrames + Math.ceil((groupFrames - 1) * step), 4);
  const tapAt = (position: number, tap: number): number =>
    LIVE_SINC.at((position + reachFrames - 1 - tap) / width) / width;

  const groups = output / (output % 4 === 0 ? 4 : output % 2 === 0 ? 2 : 1);
  const exactFloats = EXACT_GROUP_FRAMES * tapsFor(EXACT_GROUP_FRAMES) + 4;
  const isExact = 4 * groups * exactFloats <= MAX_EXACT_BYTES;
  const groupFrames = isExact ? EXACT_GROUP_FRAMES : FITTED_GROUP_FRAMES;
  const taps = tapsFor(groupFrames);
  // A wider filter is smoother, and needs fewer phases.
  const entries = isExact ? groups : Math.ceil(LIVE_SINC.phases / width);
  const entryFloats = isExact ? exactFloats : 3 * groupFrames * taps;
  const values = new Float32Array(entries * entryFloats);
  const integers = new Int32Array(values.buffer);
  const startOf = (group: number): number => Math.floor((group * groupFrames * input) / output);

  // `filterChannels` in kernels/lib/polyphase.ts and `filterPairs` in kernels/resample.ts describe the two layouts.
  for (let entry = 0; entry < entries; entry++) {
    for (let row = 0; row < groupFrames; row++) {
      for (let tap = 0; tap < taps; tap++) {
        const index = entry * entryFloats + (isExact ? 1 : 3) * groupFrames * (tap & ~3) + 4 * row + (tap & 3);
        if (isExact) {
          values[index] = tapAt(((entry * groupFrames + row) * input) / output - startOf(entry), tap);
          continue;
        }
        const middle = (entry + 0.5) / entries + row * step;
        const level = tapAt(middle, tap);
        const before = tapAt(middle - NODE_SHARE / entries, tap);
        const after = tapAt(middle + NODE_SHARE / entries, tap);
        values[index] = level;
        values[index + 4 * groupFrames] = (after - before) / (2 * NODE_SHARE * PHASE_UNITS);
        values[index + 8 * groupFrames] = (after + before - 2 * level) / (2 * (NODE_SHARE * PHASE_UNITS) ** 2);
      }
    }
    if (isExact) integers[(entry + 1) * entryFloats - 4] = 4 * (startOf(entry + 1) - startOf(entry));
  }
  return { isExact, groupFrames, reachFrames, taps, entries, values };
}
