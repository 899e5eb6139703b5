import { badOption, GlissaError, named, phrase } from '../core/errors.js';
import { checkChoice, checkOptional, checkRange, type OptionRange, RATE } from '../core/options.js';
import { clamp } from '../core/samples.js';
import { isSpeedAllowed, TEMPO } from '../core/tempo.js';
import { CAPABILITIES, type StretchEngine } from './capabilities.js';

export type { StretchEngine };
export const ENGINES = /* @__PURE__ */ Object.keys(CAPABILITIES) as readonly StretchEngine[];
export const DEFAULT_ENGINE: StretchEngine = 'music';

/**
 * How far a stream looks ahead. `normal` sounds best, and `low` suits live input.
 *
 * At `low`, a shift keeps less treble, `music` does without its long window, `fast` searches less far, and `voice`
 * serves voices from 80 Hz. Voices hardly suffer, but chords and bass warble.
 */
export type StretchLatency = 'normal' | 'low';
export const LATENCIES: readonly StretchLatency[] = ['normal', 'low'];

/** The tempo and the pitch. These can change while a stream runs. */
export interface StretchSettings {
  /** The speed, at the same pitch: 2 is twice as fast. From 0.02 to 50; the default is 1. */
  tempo?: number;
  /** The shift, at the same tempo: 12 is an octave up. From −48 to 48, whole or not; the default is 0. */
  semitones?: number;
  /**
   * Tempo and pitch together, like tape: 2 is twice as fast and an octave up. It multiplies with both. From 0.02 to 50,
   * and so must `tempo × rate` be; the default is 1.
   */
  rate?: number;
  /**
   * Keeps a voice's character while its pitch moves, by holding its formants in place. That goes for a shift by
   * `semitones`, by `rate` and by a map. It is meant for one voice, and keeps the overall level. The `fast` engine
   * refuses it. The default is false.
   *
   * `music` filters the spectrum, by at most 24 dB. `voice` then leaves unvoiced sound unshifted, and keeps the
   * formants within two octaves of where the pitch would take them.
   */
  preserveFormants?: boolean;
  /**
   * Moves the formants from where they would otherwise be: 3 is a smaller voice, and −3 a larger one. From −48 to 48;
   * the default is 0. The `fast` engine refuses any other value.
   */
  formantSemitones?: number;
}

export type Settings = Readonly<Required<StretchSettings>>;

export const NEUTRAL: Settings = { tempo: 1, semitones: 0, rate: 1, preserveFormants: false, formantSemitones: 0 };
export const SETTING_NAMES: readonly string[] = ['tempo', 'semitones', 'rate', 'preserveFormants', 'formantSemitones'];

export const SEMITONES: OptionRange = { name: 'semitones', min: -48, max: 48, hint: '12 is an octave up' };
export const FORMANT_SEMITONES: OptionRange = { ...SEMITONES, name: 'formantSemitones', hint: '3 is a smaller voice' };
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

const BOOLEANS: readonly boolean[] = [true, false];

/** The part of a factor's range that keeps the speed allowed, when the other factor is from `slowest` to `fastest`. */
export function factorRange(
  { min, max }: OptionRange,
  slowest: number,
  fastest = slowest,
): Pick<OptionRange, 'min' | 'max'> {
  return { min: Math.max(min, TEMPO.min / slowest), max: Math.min(max, TEMPO.max / fastest) };
}

/** `current` with `changes` applied and checked. */
export function changeSettings(current: Settings, changes: StretchSettings, engine = DEFAULT_ENGINE): Settings {
  const tempo = checkOptional(changes.tempo, TEMPO, current.tempo);
  const semitones = checkOptional(changes.semitones, SEMITONES, current.semitones);
  const rate = checkOptional(changes.rate, RATE, current.rate);
  if (!isSpeedAllowed(tempo * rate)) {
    const product = `${tempo} × ${rate} = ${tempo * rate}`;
    const fields =
      changes.rate === undefined
        ? { option: 'tempo', value: tempo, ...factorRange(TEMPO, rate) }
        : { option: 'rate', value: rate, ...factorRange(RATE, tempo) };
    throw new GlissaError(
      'BAD_OPTION',
      phrase`${named('tempo')} × ${named('rate')} must be from ${TEMPO.min} to ${TEMPO.max}, got ${product}.`,
      fields,
    );
  }
  const { preserveFormants = current.preserveFormants } = changes;
  checkChoice(preserveFormants, 'preserveFormants', BOOLEANS);
  const formantSemitones = checkOptional(changes.formantSemitones, FORMANT_SEMITONES, current.formantSemitones);
  if (!CAPABILITIES[engine].movesFormants && (preserveFormants || formantSemitones !== 0)) {
    const [name, value] = preserveFormants ? ['preserveFormants', true] : ['formantSemitones', formantSemitones];
    const others = ENGINES.filter((other) => CAPABILITIES[other].movesFormants).map((other) => `"${other}"`);
    throw badOption(
      name,
      value,
      `be left out with the "${engine}" engine, which cannot move formants, got ${value}. Use ${others.join(' or ')}.`,
    );
  }
  return { tempo, semitones, rate, preserveFormants, formantSemitones };
}

/** Input frames for each output frame. */
export function speedOf({ tempo, rate }: Settings): number {
  return tempo * rate;
}

/** The factor on every frequency. */
export function pitchOf({ semitones, rate }: Pick<Settings, 'semitones' | 'rate'>): number {
  return 2 ** (semitones / 12) * rate;
}

/** How far the formants must move against the pitch, which is to move by `pitch`. */
export function formantFactorOf(settings: Settings, pitch: number, engine: StretchEngine): number {
  const factor = 2 ** (settings.formantSemitones / 12) / (settings.preserveFormants ? pitch : 1);
  const { maxFormantFactor } = CAPABILITIES[engine];
  return clamp(factor, 1 / maxFormantFactor, maxFormantFactor);
}

/**
 * The resampler's share of a shift by `pitch`. It moves pitch and formants alike. An engine that `shiftsPitch` then
 * has only the pitch to put right, and any other only the formants.
 */
export function resamplingOf(settings: Settings, pitch: number, engine: StretchEngine): number {
  const { shiftsPitch, maxFormantFactor } = CAPABILITIES[engine];
  if (!shiftsPitch) return pitch;
  const formants = 2 ** (settings.formantSemitones / 12) * (settings.preserveFormants ? 1 : pitch);
  return clamp(formants, pitch / maxFormantFactor, pitch * maxFormantFactor);
}

/** The tempo at which `inputFrames`, played after `earlierFrames` of output, end at `durationSeconds`. */
export function tempoForDuration(
  inputFrames: number,
  sampleRate: number,
  durationSeconds: number,
  rate = 1,
  earlierFrames = 0,
): number {
  const outputFrames = Math.round(checkRange(durationSeconds, DURATION_SECONDS) * sampleRate) - earlierFrames;
  if (inputFrames === 0 && outputFrames === 0) return 1;
  const tempo = inputFrames / outputFrames / checkRange(rate, RATE);
  const slowest = TEMPO.min / Math.min(1, rate);
  const fastest = TEMPO.max / Math.max(1, rate);
  if (tempo >= slowest && tempo <= fastest) return tempo;
  // Whole frames, rounded inwards, so that both bounds are themselves allowed.
  const secondsOf = (frames: number): number => Number((frames / sampleRate).toPrecision(10));
  const min = secondsOf(Math.ceil(earlierFrames + inputFrames / fastest / rate));
  const max = secondsOf(Math.floor(earlierFrames + inputFrames / slowest / rate));
  throw badOption(
    'durationSeconds',
    durationSeconds,
    `be from ${min} to ${max} for this input, got ${durationSeconds} (the tempo can be ${TEMPO.min} to ${TEMPO.max}).`,
    { min, max },
  );
}
