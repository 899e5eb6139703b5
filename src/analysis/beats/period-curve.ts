// The relative beat period over time: the best path through an autocorrelation tempogram, by Viterbi's algorithm.
// All metrical levels move together, so it does not matter which one the path follows.
import { Correlator } from './correlation.js';
import { addScaled, indexOfMax, quantile, valueAt } from './series.js';

/** All in hops. The tempogram has a column for each step, measured over a window. */
const STEP = 100;
const WINDOW_STEPS = 6;
const [SHORTEST_PERIOD, LONGEST_PERIOD] = [25, 120];
const PERIOD_RATIO = 1.005;
/** A pulse is matched at this many multiples of its period. */
const MULTIPLES = 4;
/** What a change of tempo by a factor of e costs, in steps of a perfect match. */
const CHANGE_COST = 5;

const PERIODS = /* @__PURE__ */ Array.from(
  { length: Math.log(LONGEST_PERIOD / SHORTEST_PERIOD) / Math.log(PERIOD_RATIO) },
  (_, index) => SHORTEST_PERIOD * PERIOD_RATIO ** index,
);

/** The autocorrelation around each step, in an array that is used again. */
function* localCorrelations(pulse: Float32Array, steps: number): Generator<Float32Array> {
  const correlator = new Correlator(MULTIPLES * LONGEST_PERIOD + 2);
  const recent: Float32Array[] = [];
  const sums = new Float32Array(correlator.lags);
  // A product is filed under its earlier hop, about a step before the middle of the pair.
  const ahead = WINDOW_STEPS / 2 - 1;
  for (let step = 0; step < steps + ahead; step++) {
    const newest = correlator.sums(pulse, step * STEP, Math.min(pulse.length, (step + 1) * STEP));
    addScaled(sums, newest, 1);
    if (recent.push(newest) > WINDOW_STEPS) addScaled(sums, recent.splice(0, 1)[0], -1);
    if (step >= ahead) yield sums;
  }
}

/** The Viterbi transition in place: score[i] = max over j of score[j] − cost·|i − j|. Returns each best j. */
function transition(scores: Float64Array): Uint16Array {
  const cost = CHANGE_COST * Math.log(PERIOD_RATIO);
  const backpointers = new Uint16Array(scores.length);
  for (let at = 0; at < scores.length; at++) {
    const isTaken = at > 0 && scores[at - 1] - cost > scores[at];
    backpointers[at] = isTaken ? backpointers[at - 1] : at;
    if (isTaken) scores[at] = scores[at - 1] - cost;
  }
  for (let at = scores.length - 2; at >= 0; at--) {
    if (scores[at + 1] - cost <= scores[at]) continue;
    backpointers[at] = backpointers[at + 1];
    scores[at] = scores[at + 1] - cost;
  }
  return backpointers;
}

function addCombs(scores: Float64Array, correlation: Float32Array): void {
  // The pulse has a mean square of 1. Passages far below that get little weight.
  const energy = MULTIPLES * (correlation[0] + 0.1 * STEP * WINDOW_STEPS);
  for (let at = 0; at < scores.length; at++) {
    let sum = 0;
    for (let multiple = 1; multiple <= MULTIPLES; multiple++) sum += valueAt(correlation, multiple * PERIODS[at]);
    scores[at] += sum / energy;
  }
}

/** For each hop, the length of a beat there against its usual length. */
export function periodCurveOf(pulse: Float32Array): Float32Array {
  const steps = Math.ceil(pulse.length / STEP);
  const scores = new Float64Array(PERIODS.length);
  const backpointers: Uint16Array[] = [];
  for (const correlation of localCorrelations(pulse, steps)) {
    backpointers.push(transition(scores));
    addCombs(scores, correlation);
  }
  const path = new Float32Array(steps);
  for (let step = steps - 1, at = indexOfMax(scores); step >= 0; at = backpointers[step--][at])
    path[step] = PERIODS[at];
  const usual = quantile(path, 0.5);
  const periodCurve = new Float32Array(pulse.length);
  for (let hop = 0; hop < periodCurve.length; hop++) periodCurve[hop] = valueAt(path, hop / STEP) / usual;
  return periodCurve;
}

/** Time-warps rows to a constant tempo, each into the same array. */
export function timeWarper(periodCurve: Float32Array): (row: Float32Array) => Float32Array {
  const next = (place: number): number => place + periodCurve[Math.floor(place)];
  let hops = 0;
  for (let place = 0; place <= periodCurve.length - 1; place = next(place)) hops++;
  const steady = new Float32Array(hops);
  return (row) => {
    for (let hop = 0, place = 0; hop < hops; hop++, place = next(place)) steady[hop] = valueAt(row, place);
    return steady;
  };
}
