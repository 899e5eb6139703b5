import { type AudioBufferLike, type AudioClip, type NewClip, processClip, toClip } from '../core/clip.js';
import { checkKeys } from '../core/options.js';
import { guidedVoice } from './guided-voice.js';
import { PitchCorrector } from './pitch-corrector.js';
import { aimsOf } from './take/aims.js';
import { TakeAnalyser } from './take/analyser.js';
import {
  checkTuneOptions,
  type PackedTuneOptions,
  prefersWholeTake,
  streamOptionsOf,
  TUNE_OPTION_NAMES,
  type TuneOptions,
} from './take/options.js';
import { Plan } from './take/plan.js';

/** `options` have been checked. */
export function tuneClip(clip: AudioClip, options: PackedTuneOptions): NewClip {
  const { sampleRate, channelData } = clip;
  const channels = channelData.length;
  if (!prefersWholeTake(options)) {
    return processClip(new PitchCorrector({ ...streamOptionsOf(options), sampleRate, channels }, 0), clip);
  }
  const analyser = new TakeAnalyser(sampleRate, channels, options);
  analyser.write(channelData, channelData[0].length);
  const take = analyser.end();
  const plan = new Plan(take.line, aimsOf(take, options, 0), sampleRate);
  return processClip(guidedVoice(sampleRate, channels, 'normal', plan), clip);
}

/**
 * Returns a new clip, with one voice moved to a scale, a melody or a contour. It first finds the notes of the whole
 * take, and then corrects each. Length, timing and formants stay, and what is no note, such as breath or hum, is not
 * moved.
 *
 * It is for one dry voice: all channels get the same correction, and an instrument that plays in a pause is corrected
 * too. The pitch moves by at most two octaves.
 */
export function tune(audio: AudioClip | AudioBufferLike, options: TuneOptions = {}): NewClip {
  const clip = toClip(audio);
  checkKeys(options, TUNE_OPTION_NAMES, 'tune');
  checkTuneOptions(options);
  return tuneClip(clip, options);
}
