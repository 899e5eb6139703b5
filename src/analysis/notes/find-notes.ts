// Cuts a pitch track into notes: where the voice stops, where its pitch steps, and where its level dips.
import { checkTrack } from '../pitch/check-track.js';
import type { PitchTrack } from '../pitch/track.js';
import type { LineNote } from './centre.js';
import { type Line, lineOf, peakEnergy, type Span, stepsIn, voicedSpans } from './line.js';
import { withoutHum, withoutOutliers } from './outliers.js';
import { splitAtSteps } from './steps.js';

/** A note as it was sung or played. */
export interface FoundNote {
  /** Where it begins, with any scoop into it. */
  readonly startSeconds: number;
  /** Where it ends, with any fall from it. */
  readonly endSeconds: number;
  /**
   * The pitch that it is held at, or that its vibrato swings around. It is not rounded: 69.2 is an A4 that is 20 cents
   * above 440 Hz.
   */
  readonly midi: number;
}

/** A shorter sound by itself is a consonant or a click. */
const MIN_SOUND_SECONDS = 0.07;
/** A note is played again where the level lies 8 dB under its peaks within `DIP_SECONDS` on both sides. */
const DIP_RATIO = 10 ** (-8 / 10);
const DIP_SECONDS = 0.08;

function* splitAtDips(line: Line, span: Span): Generator<Span> {
  const { energy } = line;
  const minSteps = stepsIn(MIN_SOUND_SECONDS, line);
  const reach = stepsIn(DIP_SECONDS, line);
  let { start } = span;
  for (let step = start + 1; step <= span.end - minSteps; step++) {
    if (step - start < minSteps || energy[step] > energy[step - 1] || energy[step] >= energy[step + 1]) continue;
    const before = peakEnergy(line, Math.max(start, step - reach), step);
    const after = peakEnergy(line, step, Math.min(span.end, step + reach + 1));
    if (energy[step] >= DIP_RATIO * Math.min(before, after)) continue;
    yield { start, end: step };
    start = step;
  }
  yield { start, end: span.end };
}

/** The pitch and the times of each depend only on the voiced stretch that it lies in. */
export function notesOf(line: Line): LineNote[] {
  const notes = [...voicedSpans(line.pitches)]
    .filter(({ start, end }) => end - start >= stepsIn(MIN_SOUND_SECONDS, line))
    .flatMap((span) => [...splitAtDips(line, span)])
    .flatMap((span) => splitAtSteps(line, span));
  return withoutOutliers(line, withoutHum(line, notes));
}

export function timedNote({ startSeconds, stepSeconds }: Line, { start, end, midi }: LineNote): FoundNote {
  const edgeSeconds = (step: number): number =>
    Math.round(1e6 * (startSeconds + Math.max(0, step - 0.5) * stepSeconds)) / 1e6;
  return { startSeconds: edgeSeconds(start), endSeconds: edgeSeconds(end), midi };
}

/**
 * The notes in a pitch track, in order. They never overlap. With a `maxHz` of 2200, these are the notes that `tune`
 * corrects. Keep `hopMs` at 20 or less for quick tunes.
 *
 * A note ends where the voice stops for more than 30 ms, where the level dips by 8 dB, or where the pitch steps.
 * Between steady notes, a third of a semitone is enough. A sound of less than 70 ms is no note.
 *
 * A scoop or a fall belongs to the note beside it, but does not count towards its pitch. A slow slide becomes a run of
 * notes. A vibrato of up to ±100 cents is one note, and a trill gives one for each pitch that it rests on.
 */
export function findNotes(track: PitchTrack): FoundNote[] {
  checkTrack(track, 'findNotes');
  const line = lineOf(track);
  return notesOf(line).map((note) => timedNote(line, note));
}
