// Where each sung note is to go.
import type { LineNote } from '../../analysis/notes/centre.js';
import { timedNote } from '../../analysis/notes/find-notes.js';
import type { Line, Span } from '../../analysis/notes/line.js';
import { noteName } from '../../analysis/pitch/note.js';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { clamp } from '../../core/samples.js';
import { TIMING_MS } from '../correction.js';
import type { Melody } from '../melody.js';
import { originCentsOf, retuneMsOf, type Settings } from '../options.js';
import type { Scale } from '../scale.js';
import { SEMITONE_CENTS } from '../units.js';
import type { Take } from './analyser.js';
import { type EditedNote, type PackedTuneOptions, type TakeSettings, takeSettingsOf } from './options.js';

/** For a sung note, or for the part of it that one note of a melody covers. */
export interface Aim extends Span {
  readonly note: LineNote;
  /** NaN leaves it alone. */
  readonly goalCents: number;
  /** Infinity moves the note as a whole. */
  readonly retuneMs: number;
  readonly amount: number;
  /** Whether the scale decided it. */
  readonly isByScale: boolean;
}

/** Two analyses of one note agree on its centre to within this, and no ear tells them apart. */
const SAME_CENTS = 4;
/** A note's name is up to half a semitone from its pitch. */
const NAMED_SEMITONES = 0.55;

/** The step of a harmony from the degree nearest to `cents`. Without a scale, a degree is a semitone. */
function harmonyCents(settings: Settings, cents: number): number {
  const scale = settings.goal as Scale;
  if (scale.isEmpty) return SEMITONE_CENTS * settings.shiftDegrees;
  const degree = scale.nearestDegree(cents - originCentsOf(settings));
  return scale.centsOf(degree + settings.shiftDegrees) - scale.centsOf(degree);
}

function scaleGoalCents(settings: Settings, { midi }: LineNote): number {
  const scale = settings.goal as Scale;
  if (scale.isEmpty) return Number.NaN;
  const originCents = originCentsOf(settings);
  return originCents + scale.centsOf(scale.nearestDegree(SEMITONE_CENTS * midi - originCents) + settings.shiftDegrees);
}

/** Of a line's two readings, the one that was not sung. */
function editedMidi({ midi, alternative }: EditedNote, sungMidi: number): number {
  if (!alternative) return midi;
  const [off, otherOff] = [midi, alternative.midi].map((each) => Math.abs(each - sungMidi));
  if (Math.min(off, otherOff) <= NAMED_SEMITONES) return off >= otherOff ? midi : alternative.midi;
  const [one, other, sung] = [midi, alternative.midi, sungMidi].map((each) => noteName(Math.round(each)));
  throw new GlissaError(
    'BAD_OPTION',
    phrase`${named('notes')}, line ${alternative.line}: midi and name ask for both ${one} and ${other}, where ${sung} is sung. Empty one of the two cells.`,
    { option: 'notes' },
  );
}

/** Of a sung note, under one given note or none. */
interface Part extends Span {
  readonly note: LineNote;
  /** Of the given note, or −1. */
  readonly index: number;
  readonly midi: number;
}

type Goal = Pick<Aim, 'goalCents' | 'retuneMs' | 'amount'>;

/** Cuts a sung note where the given notes change. They are read a little inside it, so that both change together. */
function* partsOf(line: Line, note: LineNote, settings: TakeSettings, goalSeconds: number): Generator<Part> {
  const melody = settings.melody?.goal as Melody | undefined;
  const { startSeconds, endSeconds } = timedNote(line, note);
  const marginMs = Math.min(retuneMsOf(settings.scale), TIMING_MS);
  const marginSeconds = Math.min(marginMs / 1000, (endSeconds - startSeconds) / 2);
  const indexAt = (step: number): number => {
    const seconds = clamp(step * line.stepSeconds, startSeconds + marginSeconds, endSeconds - marginSeconds);
    return melody?.indexAt(goalSeconds + seconds) ?? -1;
  };
  for (let { start } = note, end = start + 1; start < note.end; end++) {
    const index = indexAt(start);
    if (end < note.end && indexAt(end) === index) continue;
    yield { note, start, end, index, midi: melody?.midis[index] ?? Number.NaN };
    start = end;
  }
}

function scaleGoal(settings: Settings, note: LineNote): Goal {
  return { goalCents: scaleGoalCents(settings, note), retuneMs: retuneMsOf(settings), amount: settings.amount };
}

/** `sungMidi` is the pitch of the sung note that the given one is about. */
function givenGoal({ scale, melody = scale, edits }: TakeSettings, part: Part, sungMidi: number): Goal {
  const edit: EditedNote | undefined = edits[part.index];
  const midi = edit ? editedMidi(edit, sungMidi) : part.midi;
  // `findNotes` measures against 440 Hz, whatever the tuning, and a whole number is a note that somebody chose.
  const isAsSung = !Number.isInteger(midi) && SEMITONE_CENTS * Math.abs(midi - sungMidi) < SAME_CENTS;
  const cents = isAsSung ? SEMITONE_CENTS * part.note.midi : originCentsOf(melody) + SEMITONE_CENTS * midi;
  return {
    goalCents: cents + harmonyCents(scale, cents),
    retuneMs: edit?.retuneMs ?? scale.retuneMs ?? (isAsSung ? Infinity : retuneMsOf(scale)),
    amount: edit?.amount ?? scale.amount,
  };
}

/** In order. They cover the sung notes and nothing else. The take starts at `goalSeconds` of the given notes' time. */
export function aimsOf({ line, notes, key }: Take, options: PackedTuneOptions, goalSeconds: number): Aim[] {
  const settings = takeSettingsOf(options, key);
  const parts = notes.flatMap((note) => [...partsOf(line, note, settings, goalSeconds)]);
  // A given note is about the sung note that it covers most of.
  const longest = new Map<number, Part>();
  for (const part of parts) {
    const other = longest.get(part.index);
    if (!other || part.end - part.start > other.end - other.start) longest.set(part.index, part);
  }
  return parts.map((part) => {
    const { note, start, end, index } = part;
    const sungMidi = (longest.get(index) ?? part).note.midi;
    const goal = index < 0 ? scaleGoal(settings.scale, note) : givenGoal(settings, part, sungMidi);
    return { note, start, end, isByScale: index < 0, ...goal };
  });
}
