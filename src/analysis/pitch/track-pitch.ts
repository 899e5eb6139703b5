import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { checkKeys } from '../../core/options.js';
import { checkTrackOptions, TRACK_OPTION_NAMES, type TrackOptions } from './options.js';
import { PitchTracker } from './pitch-tracker.js';
import { newTrack, type PitchTrack, withOrigin } from './track.js';

/** The pitch of one voice or instrument over the whole of a clip. */
export function trackPitch(audio: AudioClip | AudioBufferLike, options: TrackOptions = {}): PitchTrack {
  const { sampleRate, channelData } = toClip(audio);
  checkKeys(options, TRACK_OPTION_NAMES, 'trackPitch');
  const tracker = new PitchTracker({ ...options, sampleRate });
  tracker.write(channelData);
  tracker.end();
  const track = newTrack(tracker.availableFrames);
  tracker.read(track);
  const durationSeconds = channelData[0].length / sampleRate;
  return withOrigin(track, { ...checkTrackOptions(options, sampleRate), sampleRate, durationSeconds });
}
