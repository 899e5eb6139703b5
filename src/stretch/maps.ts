import { GlissaError, show } from '../core/errors.js';
import { checkKeys, checkRange, type OptionRange } from '../core/options.js';
import { isSpeedAllowed, SEMITONES, TEMPO, tempoForDuration } from './options.js';

/** A moment of the input, and when it should come out. */
export interface TimeMapPoint {
  readonly inputSeconds: number;
  readonly outputSeconds: number;
}

/** A moment of the input, and the shift there. */
export interface PitchMapPoint {
  readonly inputSeconds: number;
  readonly semitones: number;
}

const SECONDS: Omit<OptionRange, 'name'> = { min: 0, max: 1e9, hint: 'in seconds' };
const ORIGIN: TimeMapPoint = { inputSeconds: 0, outputSeconds: 0 };

/** A copy, so that later changes to the caller's array do not reach a running stream. */
function checkPoints<Point>(
  map: unknown,
  name: string,
  ranges: Record<keyof Point, Omit<OptionRange, 'name'>>,
): Point[] {
  if (map === undefined) return [];
  const keys = Object.keys(ranges) as (keyof Point & string)[];
  if (!Array.isArray(map)) {
    throw new GlissaError('BAD_OPTION', `${name} must be an array of { ${keys.join(', ')} }, got ${show(map)}.`);
  }
  return Array.from(map, (point, index) => {
    checkKeys(point, keys, `${name}[${index}]`);
    const checked = keys.map((key) => [
      key,
      checkRange(point[key], { ...ranges[key], name: `${name}[${index}].${key}` }),
    ]);
    return Object.fromEntries(checked);
  });
}

/** The points from (0, 0) on, which may be given or not. */
export function checkTimeMap(map: unknown): TimeMapPoint[] {
  const points = [ORIGIN];
  checkPoints<TimeMapPoint>(map, 'timeMap', { inputSeconds: SECONDS, outputSeconds: SECONDS }).forEach(
    (point, index) => {
      if (index === 0 && point.inputSeconds === 0 && point.outputSeconds === 0) return;
      const last = points[points.length - 1];
      const step = `from ${last.inputSeconds} → ${last.outputSeconds} to ${point.inputSeconds} → ${point.outputSeconds}`;
      if (point.inputSeconds <= last.inputSeconds || point.outputSeconds <= last.outputSeconds) {
        throw new GlissaError(
          'BAD_OPTION',
          `timeMap must rise in both times, but timeMap[${index}] goes ${step} seconds.`,
        );
      }
      if (!isSpeedAllowed(tempoBetween(last, point))) {
        throw new GlissaError(
          'BAD_OPTION',
          `timeMap must keep the tempo from ${TEMPO.min} to ${TEMPO.max}, but timeMap[${index}] goes ${step} seconds, ` +
            `which is ${tempoBetween(last, point)}.`,
        );
      }
      points.push(point);
    },
  );
  return points;
}

export function checkPitchMap(map: unknown): PitchMapPoint[] {
  const points = checkPoints<PitchMapPoint>(map, 'pitchMap', { inputSeconds: SECONDS, semitones: SEMITONES });
  const index = points.findIndex((point, at) => at > 0 && point.inputSeconds < points[at - 1].inputSeconds);
  if (index < 0) return points;
  throw new GlissaError(
    'BAD_OPTION',
    `pitchMap must not run backwards, but pitchMap[${index}] goes from ${points[index - 1].inputSeconds} ` +
      `to ${points[index].inputSeconds} seconds.`,
  );
}

export function tempoBetween(from: TimeMapPoint, to: TimeMapPoint): number {
  return (to.inputSeconds - from.inputSeconds) / (to.outputSeconds - from.outputSeconds);
}

/** The tempo, after the map's last point, at which the whole input lasts `durationSeconds`. */
export function fitDuration(
  timeMap: readonly TimeMapPoint[] | undefined,
  inputFrames: number,
  sampleRate: number,
  durationSeconds: number,
  rate = 1,
): { tempo: number } {
  const last = checkTimeMap(timeMap).at(-1) ?? ORIGIN;
  const restFrames = inputFrames - last.inputSeconds * sampleRate;
  const mappedFrames = (last.outputSeconds * sampleRate) / rate;
  if (last === ORIGIN || restFrames >= 0.5) {
    return { tempo: tempoForDuration(restFrames, sampleRate, durationSeconds, rate, mappedFrames) };
  }
  if (restFrames > -0.5 && Math.round(mappedFrames) === Math.round(durationSeconds * sampleRate)) return { tempo: 1 };
  throw new GlissaError(
    'BAD_OPTION',
    `durationSeconds must be left out when the time map reaches the end of the input, got ${show(durationSeconds)}.`,
  );
}
