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
/** The centre heeds what lies within this many median deviations of it, and at least a held note's drift. */
const REACH_DEVIATIONS = 5;
const MIN_REACH_SEMITONES = 0.25;
/** It settles within this many rounds. */
const ROUNDS = 3;

/** Tukey's biweight: 1 at 0, and 0 from ±1 on. */
export function biweight(distance: number): number {
  return Math.max(0, 1 - distance * distance) ** 2;
}

/** How much a step tells of the pitch of a note that lies near `midi`. */
export function bodyWeight({ levels, steadiness }: Line, step: number, midi: number): number {
  return steadiness[step] * biweight((levels[step] - midi) / BODY_SEMITONES);
}

function weightedMedian(values: Float32Array, weights: Float32Array): number {
  const order = Uint32Array.from(weights.keys()).sort((a, b) => values[a] - values[b]);
  let left = weights.reduce((sum, weight) => sum + weight) / 2;
  let rank = 0;
  for (; rank < order.length - 1 && left > weights[order[rank]]; rank++) left -= weights[order[rank]];
  return values[order[rank]];
}

/** Tukey's biweight location of what is held, which neither a scoop nor a fall draws aside. */
function centreOf(levels: Float32Array, steadiness: Float32Array): number {
  let midi = weightedMedian(levels, steadiness);
  const deviation = weightedMedian(
    levels.map((level) => Math.abs(level - midi)),
    steadiness,
  );
  const reach = Math.max(MIN_REACH_SEMITONES, REACH_DEVIATIONS * deviation);
  for (let round = 0; round < ROUNDS; round++) {
    let [sum, weights] = [0, 0];
    for (let step = 0; step < levels.length; step++) {
      const weight = steadiness[step] * biweight((levels[step] - midi) / reach);
      sum += weight * (levels[step] - midi);
      weights += weight;
    }
    midi += sum / weights;
  }
  return midi;
}

export function noteOver(line: Line, { start, end }: Span): LineNote {
  const midi = centreOf(line.levels.subarray(start, end), line.steadiness.subarray(start, end));
  let [weights, squares] = [0, 0];
  for (let step = start; step < end; step++) {
    const weight = bodyWeight(line, step, midi);
    weights += weight;
    squares += weight * (line.levels[step] - midi) ** 2;
  }
  return { start, end, midi, heldSeconds: weights * line.stepSeconds, spreadSemitones: Math.sqrt(squares / weights) };
}
