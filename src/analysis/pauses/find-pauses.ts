import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import type { TimeSpan } from '../../core/time-map.js';
import { PauseFinder } from './pause-finder.js';

/**
 * The spans of a clip that hold only silence, room noise or hum, in order. They never overlap, and there is no
 * threshold to set. These are the pauses that `maxPauseSeconds` shortens.
 *
 * A gap must last about 0.15 s, in all channels. Silence at the start or the end counts. A held note or a music bed is
 * sound, and so is a loud breath.
 *
 * When in doubt, it keeps the sound. So a pause is a little shorter than its gap: by about 30 ms in silence, and by up
 * to 0.2 s in loud noise.
 */
export function findPauses(audio: AudioClip | AudioBufferLike): TimeSpan[] {
  const { sampleRate, channelData } = toClip(audio);
  const finder = new PauseFinder(sampleRate, channelData.length);
  finder.write(channelData, channelData[0].length);
  return finder.end();
}
