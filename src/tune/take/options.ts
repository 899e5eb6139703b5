// The options for a whole take, which can do more than those of a stream.
import type { DetectedKey } from '../../analysis/key/key-detector.js';
import { NOTES_MAX_HZ } from '../../analysis/notes/range.js';
import { checkTrackOptions } from '../../analysis/pitch/options.js';
import { checkChoice, checkExclusive, checkOptional, SAMPLE_RATE } from '../../core/options.js';
import { LATENCIES, type StretchLatency } from '../../stretch/options.js';
import { MIDI, type Notes, type TuneNote } from '../melody.js';
import {
  AMOUNT,
  changeSettings,
  DEFAULTS,
  RETUNE_MS,
  SETTING_NAMES,
  type Settings,
  type TuneSettings,
} from '../options.js';

/** A note that may be corrected in a way of its own. */
export interface EditedNote extends TuneNote {
  /** In place of the option `retuneMs`. */
  readonly retuneMs?: number;
  /** In place of the option `amount`. */
  readonly amount?: number;
  /**
   * From `decodeNotes`, for a line whose `midi` and `name` disagree: its other reading. Of the two, the one that was not
   * sung is the edit, and counts.
   */
  readonly alternative?: { readonly midi: number; readonly line: number };
}

/** The options of `tune`. Give one of `scale`, `notes` and `target`, or `notes` beside a `scale`. */
export interface TuneOptions extends Omit<TuneSettings, 'scale' | 'notes'> {
  /**
   * A name or the cents of each degree, as in `TuneSettings`, or `auto`. Each sung note goes to the degree that is
   * nearest to its centre. Without `notes` or `target`, the default is `chromatic`, or `auto` if `shiftDegrees` is
   * given.
   *
   * `auto` is the key that `detectKey` finds, or chromatic if it finds none. It keeps to the take's own A4 unless you
   * give `referenceHz`, so give that to fit a backing track.
   */
  scale?: string | readonly number[];
  /**
   * A melody, as in `TuneSettings`, or some notes to mend. They win over `scale`, and without one the voice is left
   * alone between them. A note that is given as `findNotes` found it stays as it was sung, unless a `retuneMs` is
   * given.
   */
  notes?: readonly EditedNote[];
  /**
   * The lowest pitch that is taken for a note, from 20 Hz to below 2200. The highest is C7. Not with `target`. The
   * default is 50.
   */
  minHz?: number;
  /**
   * `low` corrects as a `PitchCorrector` does for live input, unless another option needs the whole take. The default
   * is `normal`.
   */
  latency?: StretchLatency;
}

export interface PackedTuneOptions extends Omit<TuneOptions, 'notes'> {
  notes?: readonly EditedNote[] | Notes;
}

export interface TakeSettings {
  /** With the scale, or with an empty one if only notes are given. */
  readonly scale: Settings;
  /** With the notes as a melody, if there are any. */
  readonly melody: Settings | undefined;
  /** Those notes, unless they are packed and so have nothing of their own. */
  readonly edits: readonly EditedNote[];
}

export const TUNE_OPTION_NAMES: readonly string[] = [...SETTING_NAMES, 'minHz', 'latency'];

const isAuto = (scale: unknown): boolean => typeof scale === 'string' && scale.trim().toLowerCase() === 'auto';

export function detectsKey({ scale, notes, target, shiftDegrees }: PackedTuneOptions): boolean {
  return isAuto(scale) || ((scale ?? notes ?? target) === undefined && Boolean(shiftDegrees));
}

function isEdit({ midi, retuneMs, amount, alternative }: EditedNote): boolean {
  return !Number.isInteger(midi) || (retuneMs ?? amount ?? alternative) !== undefined;
}

/** Whether it asks for something that a `PitchCorrector` cannot do. */
export function needsWholeTake({ scale, notes, minHz }: PackedTuneOptions): boolean {
  if (isAuto(scale) || minHz !== undefined) return true;
  return notes !== undefined && (scale !== undefined || (Array.isArray(notes) && notes.some(isEdit)));
}

/** Whether the take is analysed first, if it can be. A contour is followed whatever the notes are. */
export function prefersWholeTake(options: PackedTuneOptions): boolean {
  return options.target === undefined && (options.latency !== 'low' || detectsKey(options) || needsWholeTake(options));
}

function checkEdits(notes: PackedTuneOptions['notes']): readonly EditedNote[] {
  if (!Array.isArray(notes)) return [];
  for (const [index, { retuneMs, amount, alternative }] of (notes as readonly EditedNote[]).entries()) {
    checkOptional(retuneMs, { ...RETUNE_MS, name: `notes[${index}].retuneMs` }, 0);
    checkOptional(amount, { ...AMOUNT, name: `notes[${index}].amount` }, 0);
    checkOptional(alternative?.midi, { ...MIDI, name: `notes[${index}].alternative.midi` }, 0);
  }
  return notes;
}

/** `options` with the scale that they leave to be detected. Without a key it is chromatic. */
export function withKey(options: PackedTuneOptions, key: DetectedKey | undefined): PackedTuneOptions {
  if (!detectsKey(options)) return options;
  return { ...options, scale: key?.key ?? 'chromatic', referenceHz: options.referenceHz ?? key?.referenceHz };
}

export function takeSettingsOf(options: PackedTuneOptions, key: DetectedKey | undefined): TakeSettings {
  const { notes, ...rest } = withKey(options, key);
  const scale = changeSettings(DEFAULTS, rest);
  if (notes === undefined) return { scale, melody: undefined, edits: [] };
  return {
    scale: rest.scale === undefined ? changeSettings(scale, { scale: [] }) : scale,
    melody: changeSettings(scale, { notes }),
    edits: checkEdits(notes),
  };
}

export function checkTuneOptions(options: PackedTuneOptions): void {
  const { scale, notes, target, minHz, latency = 'normal' } = options;
  checkChoice(latency, 'latency', LATENCIES);
  for (const other of [{ scale }, { notes }, { minHz }]) checkExclusive({ ...other, target });
  checkTrackOptions({ minHz, maxHz: NOTES_MAX_HZ }, SAMPLE_RATE.max);
  takeSettingsOf(options, undefined);
}

/** For a `PitchCorrector`, of options that do not need the whole take. */
export function streamOptionsOf({ minHz: _, ...options }: PackedTuneOptions): Omit<PackedTuneOptions, 'minHz'> {
  return options;
}
