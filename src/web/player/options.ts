import type { AudioBufferLike, AudioClip } from '../../core/clip.js';
import { GlissaError } from '../../core/errors.js';
import { checkChoice, checkKeys, checkRange, type OptionRange, RATE } from '../../core/options.js';
import { TEMPO } from '../../core/tempo.js';
import type { EngineSettings } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  ENGINES,
  NEUTRAL,
  type StretchEngine,
  type StretchSettings,
} from '../../stretch/options.js';
import type { WorkletNodeOptions } from '../worklet/load.js';

/** What a player's `set` changes. Tempo and pitch are `AudioParam`s instead. */
export interface PlayerSettings extends Pick<StretchSettings, 'preserveFormants' | 'formantSemitones'> {
  /** The algorithm: see `StretchEngine`. The default is `music`. */
  engine?: StretchEngine;
  /**
   * Longer pauses shrink to this while it plays forwards: it finds them ahead of the playhead, and jumps over their
   * middles. Positions, seeks and loops stay in the source's time. The default is `Infinity`, which leaves them all.
   */
  maxPauseSeconds?: number;
}

/**
 * What a player plays. An `AudioBuffer` or a clip, at any sample rate, is copied.
 *
 * A URL, a `Blob` or a `File` may be of any length, since a worker fetches and decodes only the part around the
 * playhead. It may be WAV, AIFF, FLAC, MP3, Vorbis or Opus in Ogg or WebM, or AAC or Opus in MP4. The lossy ones go
 * through the browser's own decoders. A server of another origin must allow CORS.
 *
 * Of a file, the player holds 20 to 30 s ahead, the last 20 s, the ends of its loop, and the places of planned starts
 * and seeks. Anywhere else it fires `waiting`. So to start elsewhere on an exact frame, seek there first, or plan the
 * start a second ahead.
 */
export type PlayerSource = AudioClip | AudioBufferLike | string | URL | Blob;

/**
 * The options of a `StretchPlayer`. `tempo`, `semitones` and `rate` are the first values of its parameters, so here
 * `tempo` and `rate` may also be 0 or negative.
 */
export interface StretchPlayerOptions
  extends PlayerSettings,
    Pick<StretchSettings, 'tempo' | 'semitones' | 'rate'>,
    WorkletNodeOptions {
  /** What it plays. Without one, use `append`. */
  source?: PlayerSource;
  /**
   * Stems, in place of `source`. They are stretched together on one playhead, and output k is source k, so each can
   * have its own fader. They need one sample rate, and may have 32 channels in all. A shorter one is followed by
   * silence.
   */
  sources?: readonly PlayerSource[];
  /** How many channels each output has. The default is its source's count, or else 2. */
  channels?: number;
  /** The first value of the player's `loop`. By default it does not loop. */
  loop?: PlayerLoop;
  /** The first value of the player's `moreToCome`. The default is false. */
  moreToCome?: boolean;
  /**
   * Where the package's `glissa/worker.js` is served, for a page that plays files and whose policy refuses `blob:` in
   * `worker-src`. By default the worker starts from a `blob:` address.
   */
  workerUrl?: string | URL;
}

export const SETTING_NAMES: readonly string[] = ['engine', 'preserveFormants', 'formantSemitones', 'maxPauseSeconds'];
export const OPTION_NAMES: readonly string[] = /* @__PURE__ */ SETTING_NAMES.concat(
  'source',
  'sources',
  'channels',
  'tempo',
  'semitones',
  'rate',
  'loop',
  'moreToCome',
  'workletUrl',
  'workerUrl',
);
export const DEFAULT_ENGINE_SETTINGS: EngineSettings = {
  engine: DEFAULT_ENGINE,
  preserveFormants: false,
  formantSemitones: 0,
};
export const PLAYER_TEMPO: OptionRange = {
  name: 'tempo',
  min: -TEMPO.max,
  max: TEMPO.max,
  hint: '2 is twice as fast, 0 holds the sound, and -1 is backwards',
};
export const PLAYER_RATE: OptionRange = {
  ...RATE,
  min: -RATE.max,
  hint: '2 is twice as fast and an octave up, and -1 is backwards',
};
export const MAX_PAUSE: OptionRange = {
  name: 'maxPauseSeconds',
  min: 0,
  max: Infinity,
  hint: 'Infinity leaves all pauses',
};
/** Shorter, a loop would be a tone of its own. */
export const MIN_LOOP_SECONDS = 0.001;

export function changeEngineSettings(current: EngineSettings, changes: PlayerSettings): EngineSettings {
  const {
    engine = current.engine,
    preserveFormants = current.preserveFormants,
    formantSemitones = current.formantSemitones,
  } = changes;
  changeSettings(NEUTRAL, { preserveFormants, formantSemitones }, checkChoice(engine, 'engine', ENGINES));
  return { engine, preserveFormants, formantSemitones };
}

export const MAX_SECONDS = 1e9;

export function checkTime(value: unknown, name: string): number {
  return checkRange(value, { name, min: 0, max: MAX_SECONDS, hint: 'in seconds' });
}

/** A loop's end is cut to the audio's. */
export function checkLoop(loop: PlayerLoop, firstSeconds: number, durationSeconds: number): PlayerLoop {
  checkKeys(loop, ['startSeconds', 'endSeconds'], 'loop');
  if (durationSeconds - firstSeconds < MIN_LOOP_SECONDS) {
    throw new GlissaError('BAD_STATE', 'There is no audio to loop yet. Give a source, or append first.');
  }
  const startSeconds = checkRange(loop.startSeconds, {
    name: 'loop.startSeconds',
    min: firstSeconds,
    max: durationSeconds - MIN_LOOP_SECONDS,
    hint: 'within the audio that the player holds',
  });
  const end = { name: 'loop.endSeconds', min: startSeconds + MIN_LOOP_SECONDS, max: Infinity, hint: 'after its start' };
  return Object.freeze({ startSeconds, endSeconds: Math.min(durationSeconds, checkRange(loop.endSeconds, end)) });
}
