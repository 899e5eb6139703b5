import { type AudioBufferLike, type AudioClip, type NewClip, processClip, toClip } from '../core/clip.js';
import { checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import type { ResampleQuality } from './options.js';
import { Resampler } from './resampler.js';

export interface ResampleOptions {
  /** Of the result, in Hz. */
  sampleRate: number;
  /** The default is `high`. */
  quality?: ResampleQuality;
}

/** Returns a new clip at another sample rate. */
export function resample(audio: AudioClip | AudioBufferLike, options: ResampleOptions): NewClip {
  const clip = toClip(audio);
  checkKeys(options, ['sampleRate', 'quality'], 'resample');
  const resampler = new Resampler({
    inputSampleRate: clip.sampleRate,
    outputSampleRate: checkRange(options.sampleRate, SAMPLE_RATE),
    channels: clip.channelData.length,
    quality: options.quality,
  });
  return processClip(resampler, clip);
}
