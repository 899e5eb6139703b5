// How far each moment of a take is to move. As in a stream, `retuneMs` blends a hard answer, which puts each cycle on
// the goal, with a soft one, which moves the note's average there. Both depend on that note alone.
import { biweight, bodyWeight } from '../../analysis/notes/centre.js';
import { type Line, stepsIn } from '../../analysis/notes/line.js';
import { midiToHz } from '../../analysis/pitch/note.js';
import type { PitchGuide } from '../../stretch/voice/guide.js';
import { AVERAGE_REACH, HANDOVER_MS, HARD_MS } from '../correction.js';
import { STRAY_CENTS } from '../cycle-line.js';
import { centsOf, SEMITONE_CENTS } from '../units.js';
import type { Aim } from './aims.js';

/** The soft answer takes out a share of the vibrato, which falls to none at this `retuneMs`. */
const VIBRATO_MS = 100;
/** The note's centre counts as this many steady steps, so that the average rests on it throughout a long scoop. */
const CENTRE_WEIGHT = 0.05;
/** A voice starts and dies away for about this long outside what the tracker calls voiced. */
const FRINGE_SECONDS = 0.05;

/** The pitch that the soft answer moves to the goal. */
function averageMidi(line: Line, { note, retuneMs }: Aim, step: number): number {
  if (retuneMs === Infinity) return note.midi;
  const reachSteps = 1 + (AVERAGE_REACH * retuneMs) / (1000 * line.stepSeconds);
  const end = Math.min(note.end, step + reachSteps);
  let [sum, weights] = [0, CENTRE_WEIGHT];
  for (let other = Math.max(note.start, Math.ceil(step - reachSteps)); other < end; other++) {
    const weight = biweight((other - step) / reachSteps) * bodyWeight(line, other, note.midi);
    sum += weight * (line.levels[other] - note.midi);
    weights += weight;
  }
  return note.midi + sum / weights + biweight(retuneMs / VIBRATO_MS) * (line.pitches[step] - line.levels[step]);
}

/** Steers the `voice` engine by what was planned for each step of the line. It keeps no state. */
export class Plan implements PitchGuide {
  readonly lookaheadFrames = 0;
  readonly firstFrame: number;
  private readonly stepFrames: number;
  /** Undefined outside the notes and their fringes. */
  private readonly aims: (Aim | undefined)[];
  private readonly sungCents: Float32Array;
  private readonly softCents: Float32Array;

  constructor(line: Line, aims: readonly Aim[], sampleRate: number) {
    this.stepFrames = line.stepSeconds * sampleRate;
    this.aims = new Array(line.pitches.length + 1).fill(undefined);
    this.sungCents = new Float32Array(this.aims.length);
    this.softCents = new Float32Array(this.aims.length);
    for (const aim of aims) this.follow(line, aim);
    for (let steps = 0; steps < stepsIn(FRINGE_SECONDS, line); steps++) this.widen();
    this.softCents = this.handedOver(line);
    this.firstFrame = this.aims.some((_, step) => this.movesAt(step)) ? 0 : Infinity;
  }

  restart(): void {}

  observe(): void {}

  knownHzAt(inputFrame: number): number {
    const step = Math.round(inputFrame / this.stepFrames);
    const aim = this.aims[step];
    const isWithin = aim && step >= aim.start && step < aim.end;
    return isWithin && this.movesAt(step) ? midiToHz(this.sungCents[step] / SEMITONE_CENTS) : 0;
  }

  ratioAt(inputFrame: number, hz: number): number {
    const { aims, softCents } = this;
    const position = inputFrame / this.stepFrames;
    const step = Math.round(position);
    const aim = aims[step];
    if (!aim) return 1;
    const before = Math.floor(position);
    const isBetween = aims[before] && aims[before + 1] && aim.retuneMs > 0;
    const soft = isBetween
      ? softCents[before] + (position - before) * (softCents[before + 1] - softCents[before])
      : softCents[step];
    const hardShare = hardShareOf(aim);
    if (hardShare === 0) return 2 ** (soft / 1200);
    // A stray cycle is moved as far as its neighbours are.
    const cents = Math.abs(centsOf(hz) - this.sungCents[step]) > STRAY_CENTS ? this.sungCents[step] : centsOf(hz);
    return 2 ** ((soft + hardShare * (aim.amount * (aim.goalCents - cents) - soft)) / 1200);
  }

  private movesAt(step: number): boolean {
    const aim = this.aims[step];
    return aim !== undefined && (this.softCents[step] !== 0 || hardShareOf(aim) > 0);
  }

  private follow(line: Line, aim: Aim): void {
    for (let step = aim.start; step < aim.end; step++) {
      this.aims[step] = aim;
      this.sungCents[step] = SEMITONE_CENTS * line.pitches[step];
      this.softCents[step] = aim.amount * (aim.goalCents - SEMITONE_CENTS * averageMidi(line, aim, step)) || 0;
    }
  }

  /** Carries the edges of the notes one step further into the rests. */
  private widen(): void {
    const { aims, sungCents, softCents } = this;
    const earlier = aims.slice();
    for (let step = 0; step < aims.length; step++) {
      const from = earlier[step + 1] ? step + 1 : step - 1;
      if (earlier[step] || !earlier[from]) continue;
      aims[step] = aims[from];
      sungCents[step] = sungCents[from];
      softCents[step] = softCents[from];
    }
  }

  /** The soft answer, smoothed where one aim passes into the next. */
  private handedOver({ stepSeconds }: Line): Float32Array {
    const { aims, softCents } = this;
    return softCents.map((cents, step) => {
      const reachSteps = Math.round(Math.min(HANDOVER_MS, aims[step]?.retuneMs ?? 0) / (1000 * stepSeconds));
      let [sum, weights] = [0, 0];
      for (let other = step - reachSteps; other <= step + reachSteps; other++) {
        const weight = reachSteps + 1 - Math.abs(other - step);
        if (aims[other] && aims[other] !== aims[step]) sum += weight * (softCents[other] - cents);
        weights += weight;
      }
      return cents + sum / weights;
    });
  }
}

function hardShareOf({ goalCents, retuneMs, amount }: Aim): number {
  return Number.isNaN(goalCents) || amount === 0 ? 0 : Math.exp(-retuneMs / HARD_MS);
}
