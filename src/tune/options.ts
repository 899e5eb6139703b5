import { CONCERT_HZ, REFERENCE_HZ } from '../analysis/pitch/note.js';
import { badOption, GlissaError, named, phrase, show } from '../core/errors.js';
import { checkOptional, checkRange, type OptionRange } from '../core/options.js';
import { Contour, type TuneContour } from './contour.js';
import { Melody, type Notes, type TuneNote } from './melody.js';
import { Scale } from './scale.js';
import { namedDegrees } from './scale-names.js';
import { centsOf } from './units.js';

/** What can change while a stream runs. Give one of `scale`, `notes` and `target`; the default is chromatic. */
export interface TuneSettings {
  /**
   * The pitches that the voice may sing. Without `notes` or `target`, the default is `chromatic`.
   *
   * A name is `chromatic`, or a key and a mode, such as `A minor` or `B♭ dorian`, in any case and with any spaces or
   * hyphens. The modes are `major`, `minor`, `harmonic minor`, `melodic minor` (rising), `ionian`, `dorian`,
   * `phrygian`, `lydian`, `mixolydian`, `aeolian`, `locrian`, `major pentatonic` (or `pentatonic`), `minor pentatonic`,
   * `blues`, `major blues` and `whole tone`.
   *
   * An array gives up to 10,000 degrees in cents above `rootHz`, in any order, repeated every `periodCents`. The root
   * is a degree only if it is listed, so `[400, 700]` means every E and G. `[]` leaves the voice alone.
   */
  scale?: string | readonly number[];
  /** For a scale in cents: the pitch of 0 cents, from 1 to 20000 Hz. The default is middle C at `referenceHz`. */
  rootHz?: number;
  /**
   * For a scale in cents: the interval at which it repeats, from 1 to 100000. For a Scala scale, that is its last
   * pitch. The default is 1200, an octave.
   */
  periodCents?: number;
  /**
   * A melody, in any order. The voice goes to that very octave, and is left alone between notes. Of notes that overlap,
   * the one that began last counts, and of a chord the highest. A singer who changes note up to `retuneMs` early or
   * late, and at most 80 ms, keeps the slide.
   */
  notes?: readonly TuneNote[];
  /**
   * A contour to follow, such as a `PitchTrack`. It runs straight in Hz from point to point, and holds at both ends, as
   * a PitchTier does in Praat. With a `retuneMs`, the voice follows its average and keeps its own vibrato.
   */
  target?: TuneContour;
  /**
   * How gently it corrects, from 0 to 1000: the error is averaged over this time, within a note. 0 is the hard effect,
   * with every cycle on the note. From about 100, vibrato and slides stay, and higher values keep slow drift too. The
   * default is 100, or 0 with `target`.
   */
  retuneMs?: number;
  /**
   * The share of the change that is made, harmony included, from 0 to 1. A stream that starts at 0 passes bit for bit.
   * The default is 1.
   */
  amount?: number;
  /** The frequency of A4, from 220 to 880, for named scales, `notes` and the default `rootHz`. The default is 440. */
  referenceHz?: number;
  /**
   * A harmony, in whole steps of the scale, from −48 to 48: 2 is a third up in a major scale. With only `notes` or
   * `target`, a step is a semitone. The default is 0.
   */
  shiftDegrees?: number;
}

export interface PackedSettings extends Omit<TuneSettings, 'notes'> {
  notes?: readonly TuneNote[] | Notes;
}

export interface Settings {
  readonly goal: Scale | Melody | Contour;
  /** The degrees of a scale that was given in cents. */
  readonly degrees: readonly number[] | undefined;
  /** Where the stream starts in the time of a melody or contour. */
  readonly goalSeconds: number;
  readonly rootHz: number | undefined;
  readonly periodCents: number;
  readonly retuneMs: number | undefined;
  readonly amount: number;
  readonly referenceHz: number;
  readonly shiftDegrees: number;
}

export const ROOT_HZ: OptionRange = { name: 'rootHz', min: 1, max: 20_000, hint: 'middle C is 261.63' };
export const PERIOD_CENTS: OptionRange = { name: 'periodCents', min: 1, max: 100_000, hint: '1200 is an octave' };
export const RETUNE_MS: OptionRange = { name: 'retuneMs', min: 0, max: 1000, hint: '0 is hard, 100 keeps vibrato' };
export const AMOUNT: OptionRange = { name: 'amount', min: 0, max: 1, hint: '1 corrects fully' };
export const SHIFT_DEGREES: OptionRange = {
  name: 'shiftDegrees',
  min: -48,
  max: 48,
  hint: '2 is a third up in a major scale',
  whole: true,
};

const GOAL_NAMES = ['scale', 'notes', 'target'] as const;
export const SETTING_NAMES: readonly string[] = [
  ...GOAL_NAMES,
  ...[ROOT_HZ, PERIOD_CENTS, RETUNE_MS, AMOUNT, REFERENCE_HZ, SHIFT_DEGREES].map(({ name }) => name),
];

const OCTAVE_CENTS = 1200;
const MIDDLE_C_CENTS = 6000;
const MAX_DEGREES = 10_000;
const DEGREE_CENTS: Omit<OptionRange, 'name'> = { min: -1e6, max: 1e6, hint: 'in cents above the root' };
/** The shortest that leaves a vibrato of 5 Hz whole. */
const DEFAULT_RETUNE_MS = 100;

export const DEFAULTS: Settings = {
  goal: new Scale(namedDegrees('chromatic'), OCTAVE_CENTS),
  degrees: undefined,
  goalSeconds: 0,
  rootHz: undefined,
  periodCents: OCTAVE_CENTS,
  retuneMs: undefined,
  amount: 1,
  referenceHz: CONCERT_HZ,
  shiftDegrees: 0,
};

/** `current` with `changes` applied and checked. Arrays are copied. */
export function changeSettings(current: Settings, changes: PackedSettings): Settings {
  const periodCents = checkOptional(changes.periodCents, PERIOD_CENTS, current.periodCents);
  const numbers = {
    periodCents,
    goalSeconds: current.goalSeconds,
    rootHz: changes.rootHz === undefined ? current.rootHz : checkRange(changes.rootHz, ROOT_HZ),
    retuneMs: changes.retuneMs === undefined ? current.retuneMs : checkRange(changes.retuneMs, RETUNE_MS),
    amount: checkOptional(changes.amount, AMOUNT, current.amount),
    referenceHz: checkOptional(changes.referenceHz, REFERENCE_HZ, current.referenceHz),
    shiftDegrees: checkOptional(changes.shiftDegrees, SHIFT_DEGREES, current.shiftDegrees),
  };
  const { goal, degrees } = changeGoal(current, changes, periodCents);
  const idle = (['rootHz', 'periodCents'] as const).find((name) => changes[name] !== undefined && !degrees);
  if (idle) {
    const reason = phrase`A named scale takes its key from its name, and its tuning from ${named('referenceHz')}.`;
    throw badOption(
      idle,
      changes[idle],
      phrase`be left out unless ${named('scale')} is an array of cents, got ${show(changes[idle])}. ${reason}`,
    );
  }
  return { ...numbers, goal, degrees };
}

function changeGoal(
  current: Settings,
  changes: PackedSettings,
  periodCents: number,
): Pick<Settings, 'goal' | 'degrees'> {
  const given = GOAL_NAMES.filter((name) => changes[name] !== undefined);
  if (given.length > 1) {
    const got = given.flatMap((name) => [' and ', named(name)]).slice(1);
    throw new GlissaError(
      'BAD_OPTION',
      phrase`Give one of ${named('scale')}, ${named('notes')} and ${named('target')}, got ${got}.`,
      { option: given[1], value: changes[given[1]] },
    );
  }
  const { scale, notes, target } = changes;
  if (notes !== undefined) return { goal: new Melody(notes), degrees: undefined };
  if (target !== undefined) return { goal: new Contour(target), degrees: undefined };
  if (scale !== undefined && !Array.isArray(scale)) {
    return { goal: new Scale(namedDegrees(scale), OCTAVE_CENTS), degrees: undefined };
  }
  const degrees = scale === undefined ? current.degrees : checkDegrees(scale);
  if (!degrees || (degrees === current.degrees && periodCents === current.periodCents)) return current;
  return { goal: new Scale(degrees, periodCents), degrees };
}

function checkDegrees(scale: readonly unknown[]): number[] {
  if (scale.length > MAX_DEGREES) {
    throw badOption('scale', scale, `have at most ${MAX_DEGREES} degrees, got ${scale.length}.`);
  }
  return Array.from(scale, (cents, index) => checkRange(cents, { ...DEGREE_CENTS, name: `scale[${index}]` }));
}

/** A contour is drawn to be followed exactly. */
export function retuneMsOf({ retuneMs, goal }: Settings): number {
  return retuneMs ?? (goal instanceof Contour ? 0 : DEFAULT_RETUNE_MS);
}

/** The pitch that the goal's own cents count from. */
export function originCentsOf({ goal, degrees, rootHz, referenceHz }: Settings): number {
  if (goal instanceof Contour) return 0;
  if (degrees && rootHz !== undefined) return centsOf(rootHz);
  return centsOf(referenceHz) - centsOf(CONCERT_HZ) + (degrees ? MIDDLE_C_CENTS : 0);
}
