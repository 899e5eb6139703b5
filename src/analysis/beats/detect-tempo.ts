import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import type { DetectedTempo } from './choose-tempo.js';
import { checkTempoOptions, type TempoOptions } from './options.js';
import { TempoDetector } from './tempo-detector.js';

/** The tempo of a clip, or undefined if it has no steady beat. */
export function detectTempo(audio: AudioClip | AudioBufferLike, options: TempoOptions = {}): DetectedTempo | undefined {
  const { sampleRate, channelData } = toClip(audio);
  const range = checkTempoOptions(options);
  const detector = new TempoDetector(sampleRate, channelData.length);
  detector.write(channelData, channelData[0].length);
  return detector.tempo(range);
}
