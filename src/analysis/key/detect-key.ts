import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { type DetectedKey, KeyDetector } from './key-detector.js';

/** The key and the tuning of a mix or of one voice, or undefined if it has none, as noise, drums and speech do not. */
export function detectKey(audio: AudioClip | AudioBufferLike): DetectedKey | undefined {
  const { sampleRate, channelData } = toClip(audio);
  const detector = new KeyDetector(sampleRate, channelData.length);
  detector.write(channelData, channelData[0].length);
  return detector.key();
}
