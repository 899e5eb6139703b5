/** A span of the source that repeats. */
export interface PlayerLoop {
  readonly startSeconds: number;
  readonly endSeconds: number;
}

/** How many times a loop has gone back by the time that the source, played straight, would be at `position`. */
export function passAt(position: number, start: number, end: number): number {
  return position < end ? 0 : 1 + Math.floor((position - end) / (end - start));
}
