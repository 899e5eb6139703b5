/** Below this a loop beats `set`, and it also spares the audio thread the view that `subarray` makes. */
const LOOP_FRAMES = 128;

/** @realtime */
export function copySamples(
  from: Float32Array,
  fromIndex: number,
  to: Float32Array,
  toIndex: number,
  count: number,
): void {
  if (count === from.length) to.set(from, toIndex);
  else if (count > LOOP_FRAMES) to.set(from.subarray(fromIndex, fromIndex + count), toIndex);
  else for (let i = 0; i < count; i++) to[toIndex + i] = from[fromIndex + i];
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** NaN and samples beyond 2³² count as silence. */
export function cleanSample(sample: number): number {
  return Math.abs(sample) <= 2 ** 32 ? sample : 0;
}
