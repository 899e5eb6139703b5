import { type AudioBufferLike, type AudioClip, type NewClip, processClip, toClip } from '../core/clip.js';
import { checkKeys } from '../core/options.js';
import { PitchCorrector, TUNE_OPTION_NAMES, type TuneOptions } from './pitch-corrector.js';

/** Returns a new clip of the same length, with its voice moved to a scale, a melody or a contour. */
export function tune(audio: AudioClip | AudioBufferLike, options: TuneOptions = {}): NewClip {
  const clip = toClip(audio);
  checkKeys(options, TUNE_OPTION_NAMES, 'tune');
  const { sampleRate, channelData } = clip;
  return processClip(new PitchCorrector({ ...options, sampleRate, channels: channelData.length }), clip);
}
