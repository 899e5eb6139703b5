// How far each cycle is to move. There are two answers, and `retuneMs` blends them: the hard one puts this very
// cycle on the goal, and the soft one moves the note's average there, which keeps all that is faster than the average.
import { clamp } from '../core/samples.js';
import { Contour } from './contour.js';
import { STRAY_CENTS } from './cycle-line.js';
import { Melody } from './melody.js';
import { originCentsOf, retuneMsOf, type Settings } from './options.js';
import type { Scale } from './scale.js';
import { STEP_MS, type SungNote, type SungNotes } from './sung-notes.js';
import { SEMITONE_CENTS } from './units.js';

/** The hard answer's share falls by 1/e for each so much of `retuneMs`. */
export const HARD_MS = 10;
/** The average reaches this many times `retuneMs` each way. Its weights then have an area of `retuneMs` a side. */
export const AVERAGE_REACH = 15 / 8;
/** It reaches no further ahead than this, where the next note may have begun unnoticed. */
const AHEAD_STEPS = 130 / STEP_MS;
/** The soft answer passes from note to note with this time constant, or `retuneMs` if that is less. */
export const HANDOVER_MS = 20;
/** The handover ends here, so that a voice which is left alone is soon not moved at all. */
const NEGLIGIBLE_CENTS = 0.01;
/** After a longer pause, nothing is carried over. */
const PAUSE_STEPS = 40 / STEP_MS;
/** A note keeps its degree until its centre is this far past the middle between two. */
const HYSTERESIS_CENTS = 6;
/** Before its body is this long, a note has no centre worth keeping to. */
const UNDECIDED_STEPS = 30 / STEP_MS;
/** A singer may change note this much before or after the melody does, and keep the slide. */
export const TIMING_MS = 80;
/** At the start of a note, a pitch so far from its centre was measured in the wrong octave. */
const WRONG_OCTAVE_CENTS = 900;
const ONSET_STEPS = 15 / STEP_MS;

export class Correction {
  private readonly sung: SungNotes;
  private lastPosition = -Infinity;
  private softCents = 0;
  /** The pitch of the degree that `heldNote` was last given. */
  private heldCents = 0;
  private heldNote: SungNote | undefined;
  private heldScale: Scale | undefined;

  constructor(sung: SungNotes) {
    this.sung = sung;
  }

  restart(): void {
    this.lastPosition = -Infinity;
    this.heldNote = undefined;
  }

  /** For a cycle of `measuredCents` at `position`, which is in steps and need not be whole. */
  centsAt(position: number, measuredCents: number, settings: Settings): number {
    const step = Math.min(Math.floor(position), this.sung.endStep - 1);
    const note = this.sung.noteAt(step) ?? this.sung.noteAt(step + 1);
    const cents = this.believed(measuredCents, step, note);
    const isSliding = !note || (step < note.bodyStep && !(Math.abs(cents - note.centreCents) < SEMITONE_CENTS));
    const sinceSteps = position - this.lastPosition;
    this.lastPosition = position;
    const hardCents = this.goalCents(settings, position, isSliding ? undefined : note, cents) - cents;
    const isFresh = sinceSteps > PAUSE_STEPS;
    const retuneMs = retuneMsOf(settings);
    const hard = Number.isNaN(hardCents) ? 0 : hardCents;
    if (isFresh || retuneMs === 0) this.softCents = hard;
    if (retuneMs === 0) return hard;

    const wantedCents = Number.isNaN(hardCents) ? 0 : this.averageCents(settings, position, step, note);
    // A slide whose end is not yet in sight keeps the correction that it began with.
    if (!Number.isNaN(wantedCents)) {
      const kept = isFresh ? 0 : Math.exp((-sinceSteps * STEP_MS) / Math.min(retuneMs, HANDOVER_MS));
      const leftCents = kept * (this.softCents - wantedCents);
      this.softCents = wantedCents + (Math.abs(leftCents) < NEGLIGIBLE_CENTS ? 0 : leftCents);
    }
    return this.softCents + Math.exp(-retuneMs / HARD_MS) * (hard - this.softCents);
  }

  /** A stray cycle is moved as far as its neighbours are. */
  private believed(cents: number, step: number, note: SungNote | undefined): number {
    const lineCents = this.sung.centsAt(step);
    const likelyCents = Math.abs(cents - lineCents) > STRAY_CENTS ? lineCents : cents;
    const isOnset = note !== undefined && Number.isNaN(this.sung.centsAt(step - ONSET_STEPS));
    return isOnset && Math.abs(likelyCents - note.centreCents) > WRONG_OCTAVE_CENTS ? note.centreCents : likelyCents;
  }

  /** The soft answer, or NaN while there is none. */
  private averageCents(settings: Settings, position: number, step: number, note: SungNote | undefined): number {
    const { goal } = settings;
    const retuneMs = retuneMsOf(settings);
    const reachSteps = 1 + (AVERAGE_REACH * retuneMs) / STEP_MS;
    if (goal instanceof Contour) {
      return (
        SEMITONE_CENTS * settings.shiftDegrees - this.mean(step, reachSteps, 0, Infinity, goal, settings.goalSeconds)
      );
    }
    if (!note || note.bodyStep === Infinity) return Number.NaN;
    const meanCents = this.mean(Math.max(step, note.bodyStep), reachSteps, note.bodyStep, note.endStep, undefined);
    // The melody is read a little inside the sung note, so that both change together.
    const marginSteps = Math.min(Math.min(retuneMs, TIMING_MS) / STEP_MS, (note.endStep - note.startStep) / 2);
    const inside = clamp(position, note.startStep + marginSteps, note.endStep - marginSteps);
    const goalCents = this.goalCents(settings, inside, note, meanCents);
    return (Number.isNaN(goalCents) ? this.goalCents(settings, position, note, meanCents) : goalCents) - meanCents;
  }

  /** The line's mean around `middleStep` under a biweight window, less `contour` if there is one. */
  private mean(
    middleStep: number,
    reachSteps: number,
    startStep: number,
    endStep: number,
    contour?: Contour,
    goalSeconds = 0,
  ): number {
    const aheadSteps = Math.min(reachSteps, AHEAD_STEPS);
    const stopStep = Math.min(endStep, middleStep + aheadSteps);
    let sum = 0;
    let weights = 0;
    for (let step = Math.max(startStep, Math.ceil(middleStep - reachSteps)); step < stopStep; step++) {
      const cents = this.sung.centsAt(step) - (contour ? contour.centsAt(goalSeconds + secondsAt(step + 0.5)) : 0);
      if (Number.isNaN(cents)) continue;
      const distance = (step - middleStep) / (step < middleStep ? reachSteps : aheadSteps);
      const weight = (1 - distance * distance) ** 2;
      sum += weight * cents;
      weights += weight;
    }
    return sum / weights;
  }

  /** Where `note` belongs, or without one, `cents`. NaN if the voice is to be left alone. */
  private goalCents(settings: Settings, position: number, note: SungNote | undefined, cents: number): number {
    const { goal, shiftDegrees } = settings;
    const originCents = originCentsOf(settings);
    if (goal instanceof Melody || goal instanceof Contour) {
      return originCents + goal.centsAt(settings.goalSeconds + secondsAt(position)) + SEMITONE_CENTS * shiftDegrees;
    }
    if (goal.isEmpty) return Number.NaN;
    const degree = note ? this.degreeOf(note, goal, originCents) : goal.nearestDegree(cents - originCents);
    return originCents + goal.centsOf(degree + shiftDegrees);
  }

  private degreeOf(note: SungNote, scale: Scale, originCents: number): number {
    const centreCents = note.centreCents - originCents;
    let degree = scale.nearestDegree(centreCents);
    if (note === this.heldNote && this.sung.endStep - note.bodyStep > UNDECIDED_STEPS) {
      // Looked up anew, since the scale may have changed.
      const held = scale.nearestDegree(this.heldCents - originCents);
      const gainCents = Math.abs(scale.centsOf(held) - centreCents) - Math.abs(scale.centsOf(degree) - centreCents);
      // What may be the next note must not draw this one after it.
      const isInDoubt = this.sung.mayEndAfter(note, this.lastPosition) && scale === this.heldScale;
      if (isInDoubt || gainCents < 2 * HYSTERESIS_CENTS) degree = held;
    }
    this.heldNote = note;
    this.heldScale = scale;
    this.heldCents = originCents + scale.centsOf(degree);
    return degree;
  }
}

function secondsAt(position: number): number {
  return (position * STEP_MS) / 1000;
}
