import { GlissaError } from '../core/errors.js';
import { checkOptional, checkRange, type OptionRange, RATE } from '../core/options.js';

export type StretchEngine = 'fast';
export const ENGINES: readonly StretchEngine[] = ['fast'];
export const DEFAULT_ENGINE: StretchEngine = 'fast';

/** What can change while a stream runs. */
export interface StretchSettings {
  /** 2 is twice as fast at the same pitch. From 0.02 to 50; the default is 1. */
  tempo?: number;
  /** 12 is an octave up at the same tempo. From −48 to 48; the default is 0. */
  semitones?: number;
  /** Tempo and pitch together, like tape. It multiplies with both. From 0.02 to 50; the default is 1. */
  rate?: number;
}

export type Settings = Readonly<Required<StretchSettings>>;

export const NEUTRAL: Settings = { tempo: 1, semitones: 0, rate: 1 };
export const SETTING_NAMES: readonly string[] = ['tempo', 'semitones', 'rate'];

export const TEMPO: OptionRange = { name: 'tempo', min: 0.02, max: 50, hint: '1 is unchanged, 2 is twice as fast' };
export const SEMITONES: OptionRange = { name: 'semitones', min: -48, max: 48, hint: '12 is an octave up' };
export const MAX_SEMITONES: OptionRange = {
  name: 'maxSemitones',
  min: 0,
  max: 48,
  hint: '12 allows an octave each way',
};
export const DURATION_SECONDS: OptionRange = {
  name: 'durationSeconds',
  min: 0,
  max: 1e9,
  hint: 'the length that the result should have',
};

/** Lets a product such as 0.1 × 0.2 count as the limit that it is meant to be. */
const ROUNDING = 1 + 1e-12;

/** `current` with `changes` applied and checked. */
export function changeSettings(current: Settings, changes: StretchSettings, maxSemitones?: number): Settings {
  const tempo = checkOptional(changes.tempo, TEMPO, current.tempo);
  const semitones = checkOptional(changes.semitones, SEMITONES, current.semitones);
  const rate = checkOptional(changes.rate, RATE, current.rate);
  if (tempo * rate * ROUNDING < TEMPO.min || tempo * rate > TEMPO.max * ROUNDING) {
    throw new GlissaError(
      'BAD_OPTION',
      `tempo × rate must be from ${TEMPO.min} to ${TEMPO.max}, got ${tempo} × ${rate} = ${tempo * rate}.`,
    );
  }
  if (maxSemitones !== undefined && Math.abs(semitones) > maxSemitones) {
    throw new GlissaError(
      'BAD_OPTION',
      `semitones must be from ${-maxSemitones} to ${maxSemitones}, got ${semitones} (the range that maxSemitones set).`,
    );
  }
  return { tempo, semitones, rate };
}

/** Input frames for each output frame. */
export function speedOf({ tempo, rate }: Settings): number {
  return tempo * rate;
}

/** The factor on every frequency. */
export function pitchOf({ semitones, rate }: Pick<Settings, 'semitones' | 'rate'>): number {
  return 2 ** (semitones / 12) * rate;
}

/** The tempo at which `inputFrames` last `durationSeconds`, to the nearest frame. */
export function tempoForDuration(inputFrames: number, sampleRate: number, durationSeconds: number, rate = 1): number {
  const outputFrames = Math.round(checkRange(durationSeconds, DURATION_SECONDS) * sampleRate);
  if (inputFrames === 0 && outputFrames === 0) return 1;
  const tempo = inputFrames / outputFrames / checkRange(rate, RATE);
  const slowest = TEMPO.min / Math.min(1, rate);
  const fastest = TEMPO.max / Math.max(1, rate);
  if (tempo >= slowest && tempo <= fastest) return tempo;
  // Whole frames, rounded inwards, so that both bounds are themselves allowed.
  const secondsOf = (frames: number): number => Number((frames / sampleRate).toPrecision(10));
  throw new GlissaError(
    'BAD_OPTION',
    `durationSeconds must be from ${secondsOf(Math.ceil(inputFrames / fastest / rate))} ` +
      `to ${secondsOf(Math.floor(inputFrames / slowest / rate))} for this input, ` +
      `got ${durationSeconds} (the tempo can be ${TEMPO.min} to ${TEMPO.max}).`,
  );
}
