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
import type { EditedNote, TakeSettings } from './options.js';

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

export class Aims {
  private readonly line: Line;
  private readonly notes: readonly LineNote[];
  private readonly settings: TakeSettings;
  /** Where the take starts in the time of the given notes. */
  private readonly goalSeconds: number;

  constructor(line: Line, notes: readonly LineNote[], settings: TakeSettings, goalSeconds: number) {
    this.line = line;
    this.notes = notes;
    this.settings = settings;
    this.goalSeconds = goalSeconds;
  }

  /** In order. They cover the sung notes, and nothing else. */
  all(): Aim[] {
    const parts = this.notes.flatMap((note) => [...this.partsOf(note)]);
    // A given note is about the sung note that it covers most of.
    const longest = new Map<number, Span & { note: LineNote }>();
    for (const part of parts) {
      const other = longest.get(part.index);
      if (!other || part.end - part.start > other.end - other.start) longest.set(part.index, part);
    }
    return parts.map(({ note, start, end, index, cents }) => {
      const aim = index < 0 ? this.byScale(note) : this.byNote(index, cents, (longest.get(index)?.note ?? note).midi, note);
      return { note, start, end, isByScale: index < 0, ...aim };
    });
  }

  /** Cuts a sung note where the given notes change. They are read a little inside it, so that both change together. */
  private *partsOf(note: LineNote): Generator<Span & { note: LineNote; index: number; cents: number }> {
    const { line, goalSeconds } = this;
    const melody = this.settings.melody?.goal as Melody | undefined;
    const { startSeconds, endSeconds } = timedNote(line, note);
    const marginMs = Math.min(retuneMsOf(this.settings.scale), TIMING_MS);
    const marginSeconds = Math.min(marginMs / 1000, (endSeconds - startSeconds) / 2);
    const secondsAt = (step: number): number =>
      goalSeconds + clamp(step * line.stepSeconds, startSeconds + marginSeconds, endSeconds - marginSeconds);
    const indexAt = (step: number): number => melody?.indexAt(secondsAt(step)) ?? -1;
    for (let { start } = note, end = start + 1; start < note.end; end++) {
      if (end < note.end && indexAt(end) === indexAt(start)) continue;
      yield { note, start, end, index: indexAt(start), cents: melody?.centsAt(secondsAt(start)) ?? Number.NaN };
      start = end;
    }
  }

  private byScale(note: LineNote): Pick<Aim, 'goalCents' | 'retuneMs' | 'amount'> {
    const { scale } = this.settings;
    return { goalCents: scaleGoalCents(scale, note), retuneMs: retuneMsOf(scale), amount: scale.amount };
  }

  private byNote(index: number, cents: number, sungMidi: number, note: LineNote): Pick<Aim, 'goalCents' | 'retuneMs' | 'amount'> {
    const { scale, melody = scale, edits } = this.settings;
    const edit: EditedNote | undefined = edits[index];
    const midi = edit ? editedMidi(edit, sungMidi) : cents / SEMITONE_CENTS;
    // `findNotes` measures against 440 Hz, whatever the tuning, and a whole number is a note that somebody chose.
    const isAsSung = !Number.isInteger(midi) && SEMITONE_CENTS * Math.abs(midi - sungMidi) < SAME_CENTS;
    const pitchCents = isAsSung ? SEMITONE_CENTS * note.midi : originCentsOf(melody) + SEMITONE_CENTS * midi;
    return {
      goalCents: pitchCents + harmonyCents(scale, pitchCents),
      retuneMs: edit?.retuneMs ?? scale.retuneMs ?? (isAsSung ? Infinity : retuneMsOf(scale)),
      amount: edit?.amount ?? scale.amount,
    };
  }
}
