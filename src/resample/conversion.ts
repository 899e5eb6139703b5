import type { FrameSource } from '../core/fifo.js';
import { heap } from '../dsp/heap.js';
import type { SlidingWindow } from '../dsp/sliding-window.js';
import type { Workspace } from '../dsp/workspace.js';

/** Rendered at a time: enough to spread the cost of a call, and little enough to stay in the cache. */
export const RUN_FRAMES = 1024;

export interface ConversionContext {
  readonly workspace: Workspace;
  readonly source: FrameSource;
  readonly channels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
}

/** One method of resampling. `Resampler` holds the input and counts the output; this computes the samples. */
export interface Conversion {
  readonly latencyFrames: number;
  /** The source may forget what lies before this. */
  readonly oldestNeededFrame: number;
  /** Where the output that `inputFrames` of input settle ends. What lies before `fromFrame` is known to be settled. */
  settledFrames(inputFrames: number, fromFrame: number): number;
  /** May take frames that are about to be written, which spares them the way through the source. Says if it did. */
  take?(input: readonly Float32Array[], frames: number, offset: number): boolean;
  /** Renders settled frames from `frame` on, where the last call ended. Returns how many: 1 to `maxFrames`. */
  render(frame: number, maxFrames: number): number;
  /** Where in `heap.f32` a frame that was just rendered lies. */
  index(frame: number, channel: number): number;
  /** Starts a new stream. */
  restart(): void;
}

/**
 * Copies frames to `index` in `heap.f32`, with silence before the source's start and after its end.
 * @realtime
 */
export function copyPadded(source: FrameSource, channel: number, frame: number, frames: number, index: number): void {
  const before = Math.min(frames, Math.max(0, -frame));
  const within = Math.max(0, Math.min(frame + frames, source.endFrame) - frame - before);
  if (before > 0) heap.f32.fill(0, index, index + before);
  if (within > 0) source.copyTo(channel, frame + before, within, heap.f32, index + before);
  if (before + within < frames) heap.f32.fill(0, index + before + within, index + frames);
}

/**
 * Extends `window` to `endFrame` with cleaned frames of `source`. Samples under `floor` become 0.
 * @realtime
 */
export function load(
  window: SlidingWindow,
  source: FrameSource,
  keepFromFrame: number,
  endFrame: number,
  floor: number,
): void {
  const startFrame = window.endFrame;
  if (endFrame <= startFrame) return;
  window.makeRoom(keepFromFrame, endFrame);
  for (let channel = 0; channel < window.channels; channel++) {
    copyPadded(source, channel, startFrame, endFrame - startFrame, window.index(startFrame, channel));
  }
  window.endFrame = endFrame;
  window.clean(startFrame, floor);
}

/** Input and output frames in one period of the two rates. They are huge if the rates have no simple ratio. */
export function periodOf({ inputSampleRate, outputSampleRate }: ConversionContext): [number, number] {
  // Euclid's algorithm. The remainders of floats are exact, so it holds for fractional rates too.
  let [divisor, rest] = [inputSampleRate, outputSampleRate];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return [inputSampleRate / divisor, outputSampleRate / divisor];
}
