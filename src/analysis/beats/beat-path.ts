// Ellis's dynamic programme (2007): the chain of beats that gathers the most accent, less a cost for each interval that
// departs from the period. Here the period follows the drift.
import { indexOfMax } from './series.js';

/** An interval costs this × ln²(interval ÷ period), against accents with a root mean square of 1. */
const TIGHTNESS = 500;
/** No interval is farther from the period than this factor. */
const REACH = 1.3;

/** The hops of the beats, from the start of the row to its end. */
export function beatPath(pulse: Float32Array, drift: Float32Array, periodHops: number): number[] {
  const scores = new Float64Array(pulse.length);
  const previous = new Int32Array(pulse.length);
  const longest = Math.ceil(REACH * periodHops * drift[indexOfMax(drift)]);
  const logs = Float64Array.from({ length: longest + 1 }, (_, hops) => Math.log(hops));
  for (let hop = 0; hop < pulse.length; hop++) {
    const period = periodHops * drift[hop];
    const logPeriod = Math.log(period);
    let best = hop < period ? 0 : -Infinity;
    let from = -1;
    for (let interval = Math.ceil(period / REACH), end = Math.min(hop, period * REACH); interval <= end; interval++) {
      const departure = logs[interval] - logPeriod;
      const score = scores[hop - interval] - TIGHTNESS * departure * departure;
      if (score <= best) continue;
      best = score;
      from = hop - interval;
    }
    scores[hop] = best + pulse[hop];
    previous[hop] = from;
  }
  const hops: number[] = [];
  const lastFrom = Math.max(0, Math.floor(pulse.length - periodHops * drift[pulse.length - 1]));
  for (let hop = indexOfMax(scores, lastFrom); hop >= 0; hop = previous[hop]) hops.push(hop);
  return hops.reverse();
}
