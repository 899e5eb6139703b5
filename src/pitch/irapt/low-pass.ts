/** The ideal low-pass filter at `frames` from its centre. `cutoff` is in turns per frame. */
export function lowPassTap(cutoff: number, frames: number): number {
  return frames === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * frames) / (Math.PI * frames);
}
