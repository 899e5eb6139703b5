/** A span of the source that repeats. */
export interface PlayerLoop {
  /** Where it goes back to, within the audio that the player holds. */
  readonly startSeconds: number;
  /** Where it turns, at least 1 ms after the start. An end past that of the source is cut to it. */
  readonly endSeconds: number;
}

/** How many times a loop has gone back by the time that the source, played straight, would be at `position`. */
export function passAt(position: number, start: number, end: number): number {
  return position < end ? 0 : 1 + Math.floor((position - end) / (end - start));
}
