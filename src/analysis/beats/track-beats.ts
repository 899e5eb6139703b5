import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { FeatureExtractor } from './features.js';
import { type Beats, type DetectedTempo, findBeats } from './find-beats.js';
import { type BeatSettings, checkTempoOptions, type TempoOptions } from './options.js';

export function beatsOfClip({ sampleRate, channelData }: AudioClip, settings: BeatSettings): Beats | undefined {
  const extractor = new FeatureExtractor(sampleRate, channelData.length);
  extractor.write(channelData, channelData[0].length);
  return findBeats(extractor.end(), settings);
}

/**
 * The beats and bars of a clip. Silence, noise, held notes and speech have no beat, and give undefined. It needs one
 * bar of drums, and more of other music.
 */
export function trackBeats(audio: AudioClip | AudioBufferLike, options: TempoOptions = {}): Beats | undefined {
  return beatsOfClip(toClip(audio), checkTempoOptions(options, 'trackBeats'));
}

/**
 * The tempo of a clip, or undefined if it has no beat. It is the analysis of `trackBeats`, without the beats' times.
 */
export function detectTempo(audio: AudioClip | AudioBufferLike, options: TempoOptions = {}): DetectedTempo | undefined {
  const beats = beatsOfClip(toClip(audio), checkTempoOptions(options, 'detectTempo'));
  return beats && { bpm: beats.bpm, confidence: beats.confidence };
}
