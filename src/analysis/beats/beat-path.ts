// Ellis's dynamic programme (2007): the chain of beats that gathers the most accent, less a cost for each interval that
// departs from the period. Here the period follows the period curve.
import { indexOfMax } from './series.js';

/** An interval costs this × ln²(interval ÷ period), against accents with a root mean square of 1. */
const TIGHTNESS = 500;
/** No interval is farther from the period than this factor. */
const REACH = 1.3;

/** The hops of the beats, from the start of the row to its end. */
export function beatPath(pulse: Float32Array, periodCurve: Float32Array, periodHops: number): number[] {
  const longest = Math.ceil(REACH * periodHops * periodCurve[indexOfMax(periodCurve)]);
  // Only the newest scores are kept, in a ring.
  const scores = new Float64Array(2 ** Math.ceil(Math.log2(longest + 1)));
  const mask = scores.length - 1;
  const intervals = new Uint16Array(pulse.length);
  const logs = Float64Array.from({ length: longest + 1 }, (_, hops) => Math.log(hops));
  for (let hop = 0; hop < pulse.length; hop++) {
    const period = periodHops * periodCurve[hop];
    const logPeriod = Math.log(period);
    let best = hop < period ? 0 : -Infinity;
    for (let interval = Math.ceil(period / REACH), end = Math.min(hop, period * REACH); interval <= end; interval++) {
      const departure = logs[interval] - logPeriod;
      const score = scores[(hop - interval) & mask] - TIGHTNESS * departure * departure;
      if (score <= best) continue;
      best = score;
      intervals[hop] = interval;
    }
    scores[hop & mask] = best + pulse[hop];
  }
  let hop = Math.max(0, Math.floor(pulse.length - periodHops * periodCurve[pulse.length - 1]));
  for (let later = hop + 1; later < pulse.length; later++) if (scores[later & mask] > scores[hop & mask]) hop = later;
  const hops = [hop];
  while (intervals[hop] > 0) {
    hop -= intervals[hop];
    hops.push(hop);
  }
  return hops.reverse();
}
