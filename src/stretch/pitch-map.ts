import { badOption, named, phrase } from '../core/errors.js';
import { addGivenPoints, Points, SECONDS } from '../core/points.js';
import { SEMITONES } from './options.js';

/** A moment of the input, and the shift there. */
export interface PitchMapPoint {
  /** The moment of the input, from its start. It must not fall from one point to the next. */
  readonly inputSeconds: number;
  /** The shift at that moment, from −48 to 48. */
  readonly semitones: number;
}

/** The option `pitchMap`, as semitones over seconds. Packed points are checked already. */
export function checkPitchMap(map: unknown = []): Points {
  if (map instanceof Points) return map;
  const points = addGivenPoints(new Points(), map, 'pitchMap', { inputSeconds: SECONDS, semitones: SEMITONES });
  const { xs } = points;
  for (let index = 1; index < points.length; index++) {
    if (xs[index] >= xs[index - 1]) continue;
    const step = `[${index}] goes from ${xs[index - 1]} to ${xs[index]}`;
    throw badOption('pitchMap', map, phrase`not run backwards, but ${named('pitchMap')}${step} seconds.`);
  }
  return points;
}

/** The same shifts in another time. `times` gives that over their own, and goes on at its pace after its end. */
export function retimedPitchMap(shifts: Points, times: Points): Points {
  if (shifts.length === 0) return shifts;
  const retimed = new Points(shifts.length + 2 * times.length);
  let next = 0;
  const addShiftsBefore = (seconds: number): void => {
    for (; next < shifts.length && shifts.xs[next] < seconds; next++) {
      retimed.add(Math.max(retimed.lastX ?? 0, times.yAt(shifts.xs[next], 1)), shifts.ys[next]);
    }
  };
  for (const [seconds, newSeconds] of times) {
    addShiftsBefore(seconds);
    retimed.add(Math.max(retimed.lastX ?? 0, newSeconds), shifts.yUpTo(seconds));
  }
  addShiftsBefore(Infinity);
  return retimed;
}
