import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { type DetectedKey, KeyDetector } from './key-detector.js';

/**
 * The key and the tuning of a mix or of one voice. Silence, noise, drums, speech and a single note have none, and give
 * undefined. It finds one key for the whole clip, so for a song that modulates, ask about a part.
 */
export function detectKey(audio: AudioClip | AudioBufferLike): DetectedKey | undefined {
  const { sampleRate, channelData } = toClip(audio);
  const detector = new KeyDetector(sampleRate, channelData.length);
  detector.write(channelData, channelData[0].length);
  return detector.key();
}
