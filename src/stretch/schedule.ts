import { badOption, GlissaError, named, phrase } from '../core/errors.js';
import { RATE } from '../core/options.js';
import type { Points } from '../core/points.js';
import { clamp } from '../core/samples.js';
import { lastAtMost } from '../core/sorted.js';
import { isSpeedAllowed, ROUNDING, TEMPO, tempoUpTo } from '../core/tempo.js';
import { CAPABILITIES } from './capabilities.js';
import {
  FORMANT_SEMITONES,
  factorRange,
  formantFactorOf,
  pitchOf,
  resamplingOf,
  SEMITONES,
  type Settings,
  type StretchEngine,
} from './options.js';
import type { Timeline } from './timeline.js';

/** A slide is played in steps this long, which is far too short to hear as steps. */
const SLIDE_STEP_SECONDS = 0.0015;
/** Sums over a map's many pieces pick up rounding, which must not tip a length that ends on half a frame. */
const TIE_FRAMES = 1e-4;

/** The extremes that a stream may reach at its present settings. The pitch is the resampler's. */
export interface Extremes {
  readonly maxSpeed: number;
  readonly minPitch: number;
  readonly maxPitch: number;
}

/** Rounding must not take a step past the limits, nor turn a plain copy into a stretch. */
function playedTempo(timeMap: Points, index: number): number {
  const tempo = tempoUpTo(timeMap, index);
  return tempo * ROUNDING > 1 && tempo < ROUNDING ? 1 : clamp(tempo, TEMPO.min, TEMPO.max);
}

function framesOf({ xs, length }: Points, sampleRate: number): Float64Array {
  return xs.subarray(0, length).map((seconds) => seconds * sampleRate);
}

/** Turns a stream's settings and maps into changes on its timeline, a little ahead of the input. */
export class Schedule {
  private readonly sampleRate: number;
  private readonly engine: StretchEngine;
  private readonly maxSemitones: number | undefined;
  private readonly timeMap: Points;
  private readonly pitchMap: Points;
  private readonly timeFrames: Float64Array;
  private readonly pitchFrames: Float64Array;
  /** The least and the most that the maps hold. */
  private readonly tempos: readonly [number, number];
  private readonly shifts: readonly [number, number];
  /** The next change that the timeline does not have yet. */
  private nextFrame = Infinity;

  /** `timeMap` has no cuts or silences. */
  constructor(
    sampleRate: number,
    engine: StretchEngine,
    maxSemitones: number | undefined,
    timeMap: Points,
    pitchMap: Points,
  ) {
    this.sampleRate = sampleRate;
    this.engine = engine;
    this.maxSemitones = maxSemitones;
    this.timeMap = timeMap;
    this.pitchMap = pitchMap;
    this.timeFrames = framesOf(timeMap, sampleRate);
    this.pitchFrames = framesOf(pitchMap, sampleRate);
    let [slowest, fastest] = [Infinity, 0];
    for (let index = 1; index < timeMap.length; index++) {
      slowest = Math.min(slowest, playedTempo(timeMap, index));
      fastest = Math.max(fastest, playedTempo(timeMap, index));
    }
    this.tempos = [slowest, fastest];
    const shifts = pitchMap.ys.subarray(0, pitchMap.length);
    this.shifts =
      shifts.length > 0 ? [shifts.reduce((a, b) => Math.min(a, b)), shifts.reduce((a, b) => Math.max(a, b))] : [0, 0];
  }

  /** The change of speed and of pitch, or NaN for the one that a map varies. */
  steadyChange({ tempo, rate, semitones }: Settings): { speed: number; semitones: number } {
    const [slowest, fastest] = this.tempos;
    return {
      speed: slowest * ROUNDING >= tempo && fastest <= tempo * ROUNDING ? tempo * rate : Number.NaN,
      semitones: this.pitchMap.length > 0 ? Number.NaN : semitones + 12 * Math.log2(rate),
    };
  }

  /** Refuses settings that the maps would take out of range. */
  check(settings: Settings): void {
    const { semitones, rate } = settings;
    const limit = this.maxSemitones ?? SEMITONES.max;
    const [lowest, highest] = this.shifts;
    if (semitones + lowest < -limit || semitones + highest > limit) {
      const name = this.pitchMap.length > 0 ? phrase`${named('semitones')} + ${named('pitchMap')}` : named('semitones');
      const value = semitones + (semitones + highest > limit ? highest : lowest);
      const reason = this.maxSemitones === undefined ? '' : phrase` (the range that ${named('maxSemitones')} set)`;
      const min = Math.max(SEMITONES.min, -limit - lowest);
      const max = Math.min(SEMITONES.max, limit - highest);
      throw new GlissaError(
        'BAD_OPTION',
        phrase`${name} must be from ${-limit} to ${limit}, got ${value}${reason}.`,
        min <= max ? { option: 'semitones', value: semitones, min, max } : { option: 'pitchMap', value },
      );
    }
    this.checkFormants(settings);
    const [slowest, fastest] = this.tempos;
    if (fastest > 0 && !(isSpeedAllowed(slowest * rate) && isSpeedAllowed(fastest * rate))) {
      throw badOption(
        'rate',
        rate,
        `keep the time map's tempos, ${slowest} to ${fastest}, within ${TEMPO.min} to ${TEMPO.max}, got ${rate}.`,
        factorRange(RATE, slowest, fastest),
      );
    }
  }

  extremes(settings: Settings): Extremes {
    const { tempo, semitones, rate } = settings;
    const { maxSemitones, shifts, engine } = this;
    const lowest = resamplingOf(settings, pitchOf({ rate, semitones: semitones + shifts[0] }), engine);
    const highest = resamplingOf(settings, pitchOf({ rate, semitones: semitones + shifts[1] }), engine);
    const isAnnounced = maxSemitones !== undefined;
    return {
      maxSpeed: Math.max(tempo, this.tempos[1]) * rate,
      minPitch: isAnnounced ? Math.min(lowest * ROUNDING, pitchOf({ rate, semitones: -maxSemitones })) : lowest,
      maxPitch: isAnnounced ? Math.max(highest / ROUNDING, pitchOf({ rate, semitones: maxSemitones })) : highest,
    };
  }

  /** The length of the first `inputFrames` at steady settings. */
  outputFrames(inputFrames: number, settings: Settings): number {
    const index = lastAtMost(this.timeFrames, inputFrames);
    const startFrames = (this.timeMap.ys[index] * this.sampleRate) / settings.rate;
    return this.round(startFrames + (inputFrames - this.timeFrames[index]) / this.speedAt(inputFrames, settings));
  }

  round(outputFrames: number): number {
    return Math.round(this.timeMap.length > 1 || this.pitchMap.length > 0 ? outputFrames + TIE_FRAMES : outputFrames);
  }

  /**
   * Puts `settings` on the timeline from `frame` on, in place of all that was planned there.
   * @realtime
   */
  apply(timeline: Timeline, frame: number, settings: Settings): void {
    const nextTime = this.timeFrames[lastAtMost(this.timeFrames, frame) + 1] ?? Infinity;
    const passed = lastAtMost(this.pitchFrames, frame) + 1;
    let nextPitch = this.pitchFrames[passed] ?? Infinity;
    let shift = this.pitchMap.length > 0 ? this.pitchMap.ys[Math.max(0, passed - 1)] : 0;
    if (passed > 0 && nextPitch < Infinity && this.pitchMap.ys[passed] !== shift) {
      const fromFrame = this.pitchFrames[passed - 1];
      const slope = (this.pitchMap.ys[passed] - shift) / (nextPitch - fromFrame);
      const stepFrames = Math.ceil(SLIDE_STEP_SECONDS * this.sampleRate);
      nextPitch = Math.min(nextPitch, (Math.floor(frame / stepFrames) + 1) * stepFrames);
      shift += slope * ((frame + nextPitch) / 2 - fromFrame);
    }
    const pitch = pitchOf(settings) * 2 ** (shift / 12);
    const resampling = resamplingOf(settings, pitch, this.engine);
    timeline.change(frame, this.speedAt(frame, settings), resampling, formantFactorOf(settings, pitch, this.engine));
    this.nextFrame = Math.min(nextTime, nextPitch);
  }

  /**
   * Makes the timeline hold the maps' changes up to `frame`.
   * @realtime
   */
  extend(timeline: Timeline, frame: number, settings: Settings): void {
    while (this.nextFrame <= frame) this.apply(timeline, this.nextFrame, settings);
  }

  /** Formants that are left to the resampler count in the latency that `maxSemitones` fixes. */
  private checkFormants({ semitones, preserveFormants, formantSemitones }: Settings): void {
    const { maxSemitones, shifts, engine } = this;
    if (!CAPABILITIES[engine].shiftsPitch || maxSemitones === undefined) return;
    const lowest = formantSemitones + (preserveFormants ? 0 : semitones + shifts[0]);
    const highest = formantSemitones + (preserveFormants ? 0 : semitones + shifts[1]);
    if (lowest >= -maxSemitones && highest <= maxSemitones) return;
    const rule = `keep the formants within ±${maxSemitones} semitones with the "${engine}" engine`;
    const moved = highest > maxSemitones ? highest : lowest;
    const min = Math.max(FORMANT_SEMITONES.min, formantSemitones - lowest - maxSemitones);
    const max = Math.min(FORMANT_SEMITONES.max, formantSemitones - highest + maxSemitones);
    throw badOption(
      'formantSemitones',
      formantSemitones,
      phrase`${rule}, got ${formantSemitones}, which moves them by ${moved}. Raise ${named('maxSemitones')}.`,
      { min, max },
    );
  }

  private speedAt(frame: number, { tempo, rate }: Settings): number {
    const passed = lastAtMost(this.timeFrames, frame) + 1;
    return rate * (passed < this.timeMap.length ? playedTempo(this.timeMap, passed) : tempo);
  }
}
