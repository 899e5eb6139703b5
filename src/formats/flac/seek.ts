// Finds a block by the numbers in the blocks' own headers. A seek table may be missing or stale, and is not needed.
import type { ByteReader } from '../bytes.js';
import { type ClockPoint, type Probe, pointBefore, samplePoints } from '../seek/bisection.js';
import type { SeekCache } from '../seek/seek-cache.js';
import type { FrameFinder } from './frame-finder.js';
import type { FrameHeader } from './frame-header.js';

class FlacSeekCache {
  points: readonly ClockPoint[] | undefined;
}

/**
 * A block that starts `frames` after `first` does, or a little less. Its clock counts from `first`, which `finder` has
 * just found. `statedFrames` is 0 if the header has no length.
 */
export async function blockBefore(
  frames: number,
  file: { bytes: ByteReader; finder: FrameFinder; first: FrameHeader; statedFrames: number },
  seekCache: SeekCache,
): Promise<ClockPoint> {
  const { bytes, finder, first, statedFrames } = file;
  const start = { position: finder.position, clock: 0 };
  let isRegular = true;
  const probe: Probe = async (position, endPosition) => {
    await finder.moveTo(position);
    const header = await finder.next(endPosition);
    if (finder.change) isRegular = false;
    if (!header) return undefined;
    const point = {
      position: finder.position,
      clock: (header.number - first.number) * (first.isVariable ? 1 : first.frames),
    };
    // Where numbers count blocks, only the last block may have another size.
    const isOdd = !first.isVariable && header.frames !== first.frames && (await finder.next()) !== undefined;
    // Audio past the stated length may be another file's, with numbers of its own.
    if (isOdd || header.isVariable !== first.isVariable || point.clock >= (statedFrames || Infinity)) isRegular = false;
    return point;
  };
  const cache = seekCache.as(FlacSeekCache);
  const point = await pointBefore(cache.points ?? (await sampledClock()), frames, probe);
  if (point && isRegular) return point;
  cache.points = [];
  return start;

  async function sampledClock(): Promise<readonly ClockPoint[]> {
    const points = await samplePoints(bytes, start, probe);
    cache.points = isRegular ? points : [];
    return cache.points;
  }
}
