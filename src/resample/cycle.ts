// Resampling of audio whose end joins its start. At a ratio of whole lengths the result is a cycle too.
import { processClip } from '../core/clip.js';
import { SAMPLE_RATE } from '../core/options.js';
import type { ResampleQuality } from './options.js';
import { Resampler } from './resampler.js';

export type Channels = readonly Float32Array<ArrayBuffer>[];

/** No filter reaches further than this, at the lower rate. */
const REACH_FRAMES = 512;
/** Among this many lead-ins, one ends within about a 65,536th of a frame of a whole output frame. */
const LEAD_CHOICES = 2 ** 16;
const MAX_RATIO = SAMPLE_RATE.max / SAMPLE_RATE.min;

/** `frames` frames of a cycle from `startFrame` on, which may be negative. */
export function unrolled(cycle: readonly Float32Array[], startFrame: number, frames: number): Channels {
  return cycle.map((samples) => {
    const { length } = samples;
    const result = new Float32Array(frames);
    for (let done = 0, from = ((startFrame % length) + length) % length; done < frames; from = 0) {
      result.set(samples.subarray(from, from + frames - done), done);
      done += length - from;
    }
    return result;
  });
}

/** The lead-in of at least `leastFrames` that comes nearest to a whole number of output frames. */
function leadFor(leastFrames: number, ratio: number): number {
  const missOf = (frames: number): number => Math.abs(frames * ratio - Math.round(frames * ratio));
  let best = leastFrames;
  for (let frames = best; frames < leastFrames + LEAD_CHOICES && missOf(best) > 1e-9; frames++) {
    if (missOf(frames) < missOf(best)) best = frames;
  }
  return best;
}

/** The same cycle in `frames` frames. Neither length may be 0. */
export function resampleCycle(cycle: readonly Float32Array[], frames: number, quality?: ResampleQuality): Channels {
  const { length } = cycle[0];
  const ratio = frames / length;
  if (Math.max(ratio, 1 / ratio) >= MAX_RATIO) {
    return resampleCycle(resampleCycle(cycle, Math.round(Math.sqrt(frames * length)), quality), frames, quality);
  }
  // Only the ratio of the rates counts.
  const [inputSampleRate, outputSampleRate] = [length, frames].map(
    (count) => SAMPLE_RATE.min * (count / Math.min(length, frames)),
  );
  const resampler = new Resampler({ inputSampleRate, outputSampleRate, channels: cycle.length, quality });
  const reachFrames = Math.ceil(REACH_FRAMES / Math.min(1, ratio));
  const leadFrames = leadFor(reachFrames, ratio);
  const channelData = unrolled(cycle, -leadFrames, leadFrames + length + reachFrames);
  const startFrame = Math.round(leadFrames * ratio);
  return processClip(resampler, { sampleRate: inputSampleRate, channelData }).channelData.map((samples) =>
    samples.slice(startFrame, startFrame + frames),
  );
}
