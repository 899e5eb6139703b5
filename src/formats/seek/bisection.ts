// For formats whose packets say when they play, so that a frame's place can be found by bisection.
import { clamp } from '../../core/samples.js';
import type { ByteReader } from '../bytes.js';

/** A packet at which decoding can start, and what the file's clock reads there. */
export interface ClockPoint {
  readonly position: number;
  readonly clock: number;
}

/** Finds the first point that starts from `position` on, and before `endPosition`. */
export type Probe = (position: number, endPosition: number) => Promise<ClockPoint | undefined>;

/** Decoding this much costs less than another probe. */
const NEAR_BYTES = 32 * 1024;
const FIRST_STEP_BYTES = 4096;
/** How far before the end the last point is looked for. */
const TAIL_BYTES = [2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20];
/** A probe that finds nothing within this much has met a hole. */
const REACH_BYTES = 2 ** 20;

/**
 * Points from `first` to near the end of the file, or none if its clock ever goes back, as in files that were joined.
 * Each lies twice as far in as the last, so at a steady bitrate the first one past a join reads less than the one before.
 */
export async function samplePoints(bytes: ByteReader, first: ClockPoint, probe: Probe): Promise<ClockPoint[]> {
  const endPosition = bytes.sizeBytes ?? 0;
  const positions: number[] = [];
  for (let step = FIRST_STEP_BYTES; first.position + step < endPosition - TAIL_BYTES[0]; step *= 2) {
    positions.push(first.position + step);
  }
  await bytes.prefetch(positions);
  const points = [first];
  const look = async (position: number): Promise<boolean> => {
    if (position <= points[points.length - 1].position) return true;
    const point = await probe(position, position + REACH_BYTES);
    if (point) points.push(point);
    return point !== undefined;
  };
  for (const position of positions) await look(position);
  for (const tailBytes of TAIL_BYTES) if (await look(endPosition - tailBytes)) break;
  return points.every((point, index) => index === 0 || point.clock > points[index - 1].clock) ? points : [];
}

/** A point at `clock` or a little before, among `points` or between them. None if the clock is found to go back. */
export async function pointBefore(
  points: readonly ClockPoint[],
  clock: number,
  probe: Probe,
): Promise<ClockPoint | undefined> {
  const index = points.findLastIndex((point) => point.clock <= clock);
  if (index < 0 || index === points.length - 1) return points[index];
  let [low, high] = [points[index], points[index + 1]];
  for (let step = 1; high.position - low.position > NEAR_BYTES; step++) {
    const spanBytes = high.position - low.position;
    // Interpolation is quick at a steady bitrate, and halving now and then bounds the steps at any other.
    const share = step % 4 === 0 ? 0.5 : (clock - low.clock) / (high.clock - low.clock);
    const aheadBytes = clamp(
      Math.floor(share * spanBytes) - NEAR_BYTES / 4,
      NEAR_BYTES / 2,
      spanBytes - NEAR_BYTES / 2,
    );
    const position = low.position + aheadBytes;
    const point = await probe(position, high.position);
    if (point && (point.clock <= low.clock || point.clock >= high.clock)) return undefined;
    if (point && point.clock <= clock) low = point;
    else high = { position, clock: point?.clock ?? high.clock };
  }
  return low;
}
