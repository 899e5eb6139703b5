// Finds a place by the times that clusters and fragments state, which needs no index and reads little.
import type { ByteReader } from '../bytes.js';
import { type ClockPoint, type Probe, pointBefore, samplePoints } from '../seek/bisection.js';
import type { Track, TrackSeekPoint } from './track.js';

export interface ClockCache {
  /** The ticks of the track's first packet, and points from there to its end. */
  clock?: { readonly count: number; readonly points: readonly ClockPoint[] };
}

function probeFor(track: Track, count: number): Probe {
  return async (from, endPosition) => {
    let position = await track.nextPlace(from, endPosition);
    for (; position !== undefined; position = await track.nextPlace(position + 1, endPosition)) {
      for await (const event of track.events({ position, count })) {
        // Bytes of a packet may look like a cluster's start.
        if (event.kind === 'warning') break;
        if (event.kind !== 'packet') continue;
        return event.atFrame === undefined ? undefined : { position, clock: event.atFrame };
      }
    }
    return undefined;
  };
}

async function sampledClock(track: Track, bytes: ByteReader): Promise<Required<ClockCache>['clock']> {
  for await (const event of track.events()) {
    if (event.kind !== 'place') continue;
    const { position, count } = event.place;
    const probe = probeFor(track, count);
    const first = position > 0 && (await probe(position, Infinity));
    return { count, points: first ? await samplePoints(bytes, first, probe) : [] };
  }
  return { count: 0, points: [] };
}

/** A place at `frame` of the track's clock or a little before. None if that clock ever goes back. */
export async function placeBefore(
  frame: number,
  track: Track,
  bytes: ByteReader,
  cache: ClockCache,
): Promise<TrackSeekPoint | undefined> {
  const tabled = track.tabledPlace?.(frame);
  if (tabled) return tabled;
  cache.clock ??= await sampledClock(track, bytes);
  const { count, points } = cache.clock;
  const point = await pointBefore(points, frame, probeFor(track, count));
  return point && { position: point.position, count, frame: point.clock };
}
