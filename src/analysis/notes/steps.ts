// Cuts a voiced stretch where its pitch steps: first at every likely place, and then what is one note is joined again.
import { type LineNote, noteOver } from './centre.js';
import { type Line, type Span, stepsIn } from './line.js';

/** As quick as the notes of a trill. */
const MIN_SEGMENT_SECONDS = 0.05;
/** It bounds the search. A longer note is found in segments, which are joined. */
const MAX_SEGMENT_SECONDS = 2;
/**
 * The squared error, in semitones² × seconds, that one more segment must save. Each note of a quick trill saves 0.01.
 */
const SEGMENT_COST = 0.005;
/** A segment that is held for less is only passed through. */
const MIN_HELD_SECONDS = 0.03;
/** At either end of a stretch, the voice needs longer to show that it means a pitch, and is not finding or leaving one. */
const MIN_OUTER_HELD_SECONDS = 0.06;
/**
 * A segment that is dead level needs only this share of either. An instrument's quickest notes are, and no scoop is.
 */
const LEVEL = { maxSpreadSemitones: 0.05, heldShare: 0.6 };
/** The last note of a stretch is often only an arch, but the voice stays about it for this long. A fall does not. */
const MIN_LINGER_SECONDS = 0.11;
/** A longer slide is a glissando, and stays a run of notes. */
const MAX_SLIDE_SECONDS = 0.25;
/** One note wanders by up to this. */
const WANDER_SEMITONES = 0.7;
/** A long one goes further in a brief, unsteady wobble. */
const WOBBLE = { minNoteSeconds: 0.25, maxHeldSeconds: 0.1, maxSemitones: 0.9 };
/**
 * A sharp note and a flat one above it lie closer than that. Both are held, though, and steady beside their step. The
 * halves of an even drift lie only √12 of their spreads apart.
 */
const SMALL_STEP = { minSemitones: 0.22, minHeldSeconds: 0.15, minSpreads: 4.5 };

/** The piecewise constant fit, at `SEGMENT_COST` each (optimal partitioning: Jackson et al. 2005). */
function levelSegments(line: Line, span: Span): Span[] {
  const levels = line.levels.subarray(span.start, span.end);
  const steadiness = line.steadiness.subarray(span.start, span.end);
  const minSteps = Math.min(levels.length, stepsIn(MIN_SEGMENT_SECONDS, line));
  const maxSteps = stepsIn(MAX_SEGMENT_SECONDS, line);
  const costs = new Float64Array(levels.length + 1).fill(Infinity, 1);
  const starts = new Int32Array(levels.length + 1);
  for (let end = minSteps; end <= levels.length; end++) {
    for (let steps = 1, weights = 0, sum = 0, squares = 0; steps <= Math.min(end, maxSteps); steps++) {
      const level = levels[end - steps];
      const weight = steadiness[end - steps];
      weights += weight;
      sum += weight * level;
      squares += weight * level * level;
      const cost = costs[end - steps] + SEGMENT_COST + (squares - (sum * sum) / weights) * line.stepSeconds;
      if (steps < minSteps || cost >= costs[end]) continue;
      costs[end] = cost;
      starts[end] = end - steps;
    }
  }
  const segments: Span[] = [];
  for (let end = levels.length; end > 0; end = starts[end]) {
    segments.push({ start: span.start + starts[end], end: span.start + end });
  }
  return segments.reverse();
}

function isOneNote(a: LineNote, b: LineNote): boolean {
  const semitones = Math.abs(a.midi - b.midi);
  const isSmallStep =
    semitones >= SMALL_STEP.minSemitones &&
    Math.min(a.heldSeconds, b.heldSeconds) >= SMALL_STEP.minHeldSeconds &&
    semitones >= SMALL_STEP.minSpreads * Math.max(a.spreadSemitones, b.spreadSemitones);
  const [briefer, longer] = a.heldSeconds < b.heldSeconds ? [a, b] : [b, a];
  const isWobble =
    longer.heldSeconds >= WOBBLE.minNoteSeconds &&
    briefer.heldSeconds < WOBBLE.maxHeldSeconds &&
    briefer.spreadSemitones >= LEVEL.maxSpreadSemitones;
  return semitones < (isWobble ? WOBBLE.maxSemitones : WANDER_SEMITONES) && !isSmallStep;
}

/** Joins neighbours that are one note. A long note is measured by its end alone, so that the work stays in proportion. */
function joinEqual(line: Line, segments: readonly LineNote[]): LineNote[] {
  const maxSteps = 2 * stepsIn(MAX_SEGMENT_SECONDS, line);
  const notes: LineNote[] = [];
  for (let note of segments) {
    while (notes.length > 0 && isOneNote(notes[notes.length - 1], note)) {
      const { start } = notes.pop() as LineNote;
      note = { ...noteOver(line, { start: Math.max(start, note.end - maxSteps), end: note.end }), start };
    }
    notes.push(note);
  }
  return notes;
}

/** Whether the voice stays about a pitch, though it never quite holds it. */
function isLingeredOn(line: Line, { start, end, midi, heldSeconds }: LineNote): boolean {
  const near = line.levels.subarray(start, end).filter((level) => Math.abs(level - midi) < WANDER_SEMITONES);
  return heldSeconds >= MIN_HELD_SECONDS && near.length >= stepsIn(MIN_LINGER_SECONDS, line);
}

/** The segments that are notes. The slides between them are left out. */
function heldSegments(line: Line, segments: readonly LineNote[], span: Span): LineNote[] {
  const maxSlideSteps = stepsIn(MAX_SLIDE_SECONDS, line);
  const held: LineNote[] = [];
  for (const segment of segments) {
    const isOuter = segment.start === span.start || segment.end === span.end;
    const share = segment.spreadSemitones < LEVEL.maxSpreadSemitones ? LEVEL.heldShare : 1;
    const isHeld = segment.heldSeconds >= share * (isOuter ? MIN_OUTER_HELD_SECONDS : MIN_HELD_SECONDS);
    if (isHeld || segment.end - (held.at(-1)?.end ?? span.start) > maxSlideSteps) held.push(segment);
  }
  const tail = { start: held.at(-1)?.end ?? span.end, end: span.end };
  if (tail.start === tail.end) return held;
  const last = noteOver(line, tail);
  const isApart = Math.abs(last.midi - held[held.length - 1].midi) > 2 * WANDER_SEMITONES;
  return isApart && isLingeredOn(line, last) ? [...held, last] : held;
}

/** Where the pitch has come half of the way from one note to the next, in the slide between them. */
function borderOf({ levels }: Line, before: LineNote, after: LineNote): number {
  let step = before.end;
  while (step < after.start && Math.abs(levels[step] - before.midi) < Math.abs(levels[step] - after.midi)) step++;
  return step;
}

/**
 * The notes of a voiced stretch. They fill it: a scoop, a slide or a fall belongs to a note beside it, but has no
 * weight in its pitch.
 */
export function splitAtSteps(line: Line, span: Span): LineNote[] {
  const segments = levelSegments(line, span).map((segment) => noteOver(line, segment));
  const notes = joinEqual(line, heldSegments(line, joinEqual(line, segments), span));
  const starts = [span.start, ...notes.slice(1).map((note, index) => borderOf(line, notes[index], note))];
  return starts.map((start, index) => ({
    ...noteOver(line, notes[index] ?? span),
    start,
    end: starts[index + 1] ?? span.end,
  }));
}
