// The pitch that a note is heard at.
import type { Line, Span } from './line.js';

export interface LineNote extends Span {
  readonly midi: number;
  /** How long its pitch is held, slides left out. */
  readonly heldSeconds: number;
  /** The standard deviation of what is held. */
  readonly spreadSemitones: number;
}

/** What lies further from a note's centre is the way to it or from it. */
const BODY_SEMITONES = 1;
/** The mean settles within this many rounds. */
const ROUNDS = 3;

/** Tukey's biweight: 1 at 0, and 0 from ±1 on. */
export function biweight(distance: number): number {
  return Math.max(0, 1 - distance * distance) ** 2;
}

/** How much a step tells of the pitch of a note that lies near `midi`. */
export function bodyWeight({ levels, steadiness }: Line, step: number, midi: number): number {
  return steadiness[step] * biweight((levels[step] - midi) / BODY_SEMITONES);
}

function weightedMedian({ levels }: Line, start: number, weights: Float32Array): number {
  const order = Uint32Array.from(weights.keys()).sort((a, b) => levels[start + a] - levels[start + b]);
  let left = weights.reduce((sum, weight) => sum + weight) / 2;
  let rank = 0;
  for (; rank < order.length - 1 && left > weights[order[rank]]; rank++) left -= weights[order[rank]];
  return levels[start + order[rank]];
}

/** The mean of what is held near the median, so that neither a scoop nor a fall draws it aside. */
export function noteOver(line: Line, { start, end }: Span): LineNote {
  const steadiness = line.steadiness.subarray(start, end);
  let midi = weightedMedian(line, start, steadiness);
  let [weights, squares] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    let sum = 0;
    [weights, squares] = [0, 0];
    for (let step = start; step < end; step++) {
      const weight = bodyWeight(line, step, midi);
      weights += weight;
      sum += weight * (line.levels[step] - midi);
      squares += weight * (line.levels[step] - midi) ** 2;
    }
    midi += sum / weights;
  }
  return { start, end, midi, heldSeconds: weights * line.stepSeconds, spreadSemitones: Math.sqrt(squares / weights) };
}
