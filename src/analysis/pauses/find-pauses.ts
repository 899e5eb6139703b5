import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import type { TimeSpan } from '../../core/time-map.js';
import { PauseFinder } from './pause-finder.js';

/** The spans of a clip that hold only silence, room noise or hum, in order. */
export function findPauses(audio: AudioClip | AudioBufferLike): TimeSpan[] {
  const { sampleRate, channelData } = toClip(audio);
  const finder = new PauseFinder(sampleRate, channelData.length);
  finder.write(channelData, channelData[0].length);
  return finder.end();
}
