import { beatsOfClip } from '../analysis/beats/track-beats.js';
import { findPauses } from '../analysis/pauses/find-pauses.js';
import { type AudioBufferLike, type AudioClip, type NewClip, partOfClip, processClip, toClip } from '../core/clip.js';
import { checkKeys } from '../core/options.js';
import { PART_OPTION_NAMES, type Part, type PartOptions, partOf } from '../core/part.js';
import type { TimeMap } from '../core/time-map.js';
import { treatCycle } from '../playback/seams/cycle.js';
import { BPM_OPTION_NAMES, type BpmOptions, bpmChangeOf } from './bpm.js';
import { stretching } from './loop-treatment.js';
import { changeSettings, NEUTRAL } from './options.js';
import { STRETCH_OPTION_NAMES, Stretcher, type StretcherOptions } from './stretcher.js';
import { TIME_OPTION_NAMES, type TimeOptions } from './time-options.js';
import { planTime, type TimePlan } from './time-plan.js';

/**
 * The options of `stretch` and `timeMapOf`. All times are those of the whole input, so a map still fits when you try it
 * on a part.
 */
export interface StretchOptions
  extends Omit<StretcherOptions, 'sampleRate' | 'channels'>,
    TimeOptions,
    BpmOptions,
    PartOptions {}

const OPTION_NAMES = [...STRETCH_OPTION_NAMES, ...TIME_OPTION_NAMES, ...BPM_OPTION_NAMES, ...PART_OPTION_NAMES];

function planClip(clip: AudioClip, options: StretchOptions): TimePlan & { part: Part } {
  const { sampleRate, channelData } = clip;
  const frames = channelData[0].length;
  const part = partOf(options, sampleRate, frames);
  const { tempo = options.tempo, search } = bpmChangeOf(options);
  const timing = search?.timingOf(beatsOfClip(partOfClip(clip, part), search), part, sampleRate);
  const pauses = options.maxPauseSeconds === undefined ? [] : findPauses(partOfClip(clip, part));
  return { ...planTime({ ...options, tempo, ...timing?.settings }, { sampleRate, frames, part, pauses }), part };
}

/**
 * Returns a new clip with another tempo, pitch or both. It is synchronous, and leaves its input alone.
 *
 * The result has `Math.round(frames / (tempo × rate))` frames, unless a map, a part or another option of time changes
 * that. Peaks can rise by a few dB, and are not clipped. Stretch stems or microphones together, as the channels of one
 * clip, so that they stay in step. For audio that arrives in pieces, or is too long for memory, use a `Stretcher`.
 */
export function stretch(audio: AudioClip | AudioBufferLike, options: StretchOptions = {}): NewClip {
  const clip = toClip(audio);
  checkKeys(options, OPTION_NAMES, 'stretch');
  const { part, isBackwards, settings, leastFrames } = planClip(clip, options);
  const { durationSeconds, minTempo, maxPauseSeconds, reverse, loop, startSeconds, endSeconds, ...rest } = options;
  const { bpm, warp, minBpm, maxBpm, ...streamOptions } = rest;
  const { sampleRate, channelData: forwards } = partOfClip(clip, part);
  const channelData = isBackwards ? forwards.map((samples) => samples.slice().reverse()) : forwards;
  const stretcherOptions = { ...streamOptions, ...settings, sampleRate, channels: channelData.length };
  const stretcher = new Stretcher(stretcherOptions);
  stretcher.borrow(channelData);
  const plainly = (): NewClip => processClip(stretcher, { sampleRate, channelData }, leastFrames);
  const frames = stretcher.outputFrames(channelData[0].length);
  // Silence at the end leaves no seam.
  if (!loop || frames === 0 || leastFrames > frames) return plainly();
  const cycle = treatCycle(channelData, stretching(stretcherOptions), frames, () => plainly().channelData);
  return { sampleRate, channelData: cycle };
}

/**
 * The `TimeMap` that `stretch` follows for this clip and these options, without the work of stretching. Use it to move
 * subtitles, markers and anything else that has a time.
 */
export function timeMapOf(audio: AudioClip | AudioBufferLike, options: StretchOptions = {}): TimeMap {
  const clip = toClip(audio);
  checkKeys(options, OPTION_NAMES, 'timeMapOf');
  changeSettings(NEUTRAL, { tempo: options.tempo, rate: options.rate });
  return planClip(clip, options).timeMap();
}
