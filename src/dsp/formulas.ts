/** The ideal low-pass filter at `frames` from its centre. `cutoff` is in cycles per frame. */
export function lowPassTap(cutoff: number, frames: number): number {
  return frames === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * frames) / (Math.PI * frames);
}

/** From 0 at the ends to 1 in the middle. */
export function hann(index: number, size: number): number {
  return Math.sin((Math.PI * index) / size) ** 2;
}

/** Parabolic interpolation: the offset of the vertex from the middle one of three evenly spaced values, in steps. */
export function vertexShift(before: number, middle: number, after: number): number {
  return (before - after) / (2 * (before + after - 2 * middle));
}

/** The two values at which a soft decision is 0 and 1. The first may be the greater. */
export type Ramp = readonly [number, number];

export function ramp(value: number, bounds: Ramp): number {
  return Math.min(1, Math.max(0, (value - bounds[0]) / (bounds[1] - bounds[0])));
}

/** The height of the vertex of the parabola through three values. */
export function vertexValue(before: number, middle: number, after: number): number {
  return middle - (vertexShift(before, middle, after) * (before - after)) / 4;
}
