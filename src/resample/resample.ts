import { type AudioBufferLike, type AudioClip, type NewClip, processClip, toClip } from '../core/clip.js';
import { checkChoice, checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import { resampleCycle } from './cycle.js';
import type { ResampleQuality } from './options.js';
import { Resampler } from './resampler.js';

/** The options of `resample`. */
export interface ResampleOptions {
  /** The rate of the result, from 1000 to 768000 Hz, whole or not. */
  sampleRate: number;
  /** The filter: see `ResampleQuality`. The default is `high`. */
  quality?: ResampleQuality;
  /**
   * The clip is a cycle, so the end of the result joins its start. Otherwise silence is taken to lie before and after
   * it. The default is false.
   */
  loop?: boolean;
}

/**
 * Returns a new clip at another sample rate, with no delay and in linear phase. n frames become `Math.round(n × new
 * rate / old rate)`. Between equal rates, samples pass bit for bit. Channels never mix.
 */
export function resample(audio: AudioClip | AudioBufferLike, options: ResampleOptions): NewClip {
  const clip = toClip(audio);
  checkKeys(options, ['sampleRate', 'quality', 'loop'], 'resample');
  const resampler = new Resampler({
    inputSampleRate: clip.sampleRate,
    outputSampleRate: checkRange(options.sampleRate, SAMPLE_RATE),
    channels: clip.channelData.length,
    quality: options.quality,
  });
  const frames = resampler.outputFrames(clip.channelData[0].length);
  if (!checkChoice(options.loop ?? false, 'loop', [true, false]) || frames === 0) return processClip(resampler, clip);
  return { sampleRate: options.sampleRate, channelData: resampleCycle(clip.channelData, frames, options.quality) };
}
