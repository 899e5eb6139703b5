import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { checkKeys } from '../../core/options.js';
import { cleanSample } from '../../core/samples.js';
import { checkTrackOptions, TRACK_OPTION_NAMES, type TrackOptions } from './options.js';
import { PitchTracker } from './pitch-tracker.js';
import { newTrack, type PitchTrack, withOrigin } from './track.js';

/** Long enough that a click counts for little. */
const PASSAGE_SECONDS = 0.25;
/** This many of a passage's frames tell its level. */
const PROBES = 256;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** Their places in it, from 0 to 1, in order. Evenly spaced ones could all meet a tone at one phase. */
const PROBE_SHARES = /* @__PURE__ */ probeShares();

function probeShares(): Float64Array {
  return Float64Array.from({ length: PROBES }, (_, probe) => (probe * GOLDEN_RATIO) % 1).sort();
}

/** The variance of the loudest passage. Against it, hum is faint before the first note too. */
function loudestPower(channelData: readonly Float32Array[], sampleRate: number): number {
  const { length } = channelData[0];
  let loudest = 0;
  for (let start = 0; start < length; start += PASSAGE_SECONDS * sampleRate) {
    const frames = Math.min(PASSAGE_SECONDS * sampleRate, length - start);
    let variances = 0;
    for (const samples of channelData) {
      let sum = 0;
      let squares = 0;
      for (let probe = 0; probe < PROBES; probe++) {
        const sample = cleanSample(samples[(start + frames * PROBE_SHARES[probe]) >>> 0]);
        sum += sample;
        squares += sample * sample;
      }
      variances += squares / PROBES - (sum / PROBES) ** 2;
    }
    loudest = Math.max(loudest, variances / channelData.length);
  }
  return loudest;
}

/**
 * Tracks the pitch of one voice or instrument over a whole clip. It does not tell the notes of a chord apart.
 *
 * The result does not depend on the level. Channels are mixed along their strongest common part, so a silent or
 * anti-phase one hides nothing. Mains hum, about 25 dB or more under the loudest voice, is unvoiced.
 */
export function trackPitch(audio: AudioClip | AudioBufferLike, options: TrackOptions = {}): PitchTrack {
  const { sampleRate, channelData } = toClip(audio);
  checkKeys(options, TRACK_OPTION_NAMES, 'trackPitch');
  const tracker = new PitchTracker({ ...options, sampleRate }, loudestPower(channelData, sampleRate));
  tracker.write(channelData);
  tracker.end();
  const track = newTrack(tracker.availableFrames);
  tracker.read(track);
  const durationSeconds = channelData[0].length / sampleRate;
  return withOrigin(track, { ...checkTrackOptions(options, sampleRate), sampleRate, durationSeconds });
}
