// One loop, treated once more while it goes round: all of a short one, and of a long one the sound around its seam.
import type { Part } from '../../core/part.js';
import { leastFrames } from '../../core/processor.js';
import { cleanSample } from '../../core/samples.js';
import { type Channels, resampleCycle, unrolled } from '../../resample/cycle.js';
import { declickJump } from './declick.js';
import { attackStart, startsWithAttack } from './downbeat.js';
import { periodsIn } from './periods.js';
import { cut, transition } from './transition.js';
import type { Sound, Treatment } from './treatment.js';

/** The sound on each side of a seam. */
export interface Seam {
  readonly before: Sound;
  readonly after: Sound;
}

/** A loop in the output. */
export interface PlacedLoop extends Part {
  /** How much higher it sounds, as a factor, for holding whole periods in whole frames. */
  readonly detune: number;
}

/** Inside a loop, a morph finds its place within this of the seam. */
const INSIDE_SECONDS = 1.5;
/** What an engine renders this near to an end of its input is not used. */
const SETTLE_SECONDS = 0.3;
/** A loop up to this long is rendered whole. */
const SHORT_SECONDS = 4;
/** In a loop of one note up to this long, half a period too many would be heard as out of tune. */
const NOTE_SECONDS = 2;
const AUDIBLE_CENTS = 3;

const lengthOf = ({ startFrame, endFrame }: Part): number => endFrame - startFrame;

export function seamOf(cycle: Sound, frame: number, frames: number): Seam {
  return { before: unrolled(cycle, frame - frames, frames), after: unrolled(cycle, frame, frames) };
}

export function joined(first: Sound, second: Sound): Channels {
  return first.map((samples, channel) => {
    const both = new Float32Array(samples.length + second[channel].length);
    both.set(samples);
    both.set(second[channel], samples.length);
    return both;
  });
}

/** One loop. Give `take` the input's `excerpts`. */
export class LoopSeam {
  readonly excerpts: readonly Part[];
  private readonly loop: Part;
  private readonly treatment: Treatment;
  private readonly naturalFrames: number;
  private input: readonly Channels[] = [];
  /** Of a loop that is one note: how many periods it holds, and the length of one in the output. */
  private periods: number | undefined;
  private periodFrames: number | undefined;
  private hasDownbeat = false;

  constructor(loop: Part, treatment: Treatment) {
    const { startFrame, endFrame } = loop;
    const { placeOf, outputSampleRate, inputSampleRate } = treatment;
    this.loop = loop;
    this.treatment = treatment;
    this.naturalFrames = placeOf(endFrame) - placeOf(startFrame);
    const reach = (from: number, direction: number): number =>
      leastFrames(
        (frames) =>
          frames >= lengthOf(loop) ||
          Math.abs(placeOf(from + direction * frames) - placeOf(from)) >=
            (INSIDE_SECONDS + SETTLE_SECONDS) * outputSampleRate,
      ) + Math.ceil(SETTLE_SECONDS * inputSampleRate);
    this.excerpts =
      this.naturalFrames <= SHORT_SECONDS * outputSampleRate
        ? [loop]
        : [
            { startFrame, endFrame: Math.min(endFrame, startFrame + reach(startFrame, 1)) },
            { startFrame: Math.max(startFrame, endFrame - reach(endFrame, -1)), endFrame },
          ];
  }

  get isShort(): boolean {
    return this.excerpts.length === 1;
  }

  take(input: readonly Sound[]): void {
    const { render, waveScale, waveScaleOf, inputSampleRate } = this.treatment;
    this.input = input.map((sound) => sound.map((samples) => samples.map(cleanSample)));
    const [head, tail = head] = this.input;
    this.hasDownbeat = startsWithAttack(head, tail, inputSampleRate);
    if (render && !this.hasDownbeat) declickJump(head, tail, inputSampleRate);
    const mayBeNote = this.isShort && lengthOf(this.loop) <= NOTE_SECONDS * inputSampleRate;
    if (!render) this.periods = 1;
    else if (mayBeNote) this.periods = periodsIn(head, inputSampleRate);
    const scale = this.periods && (waveScale ?? waveScaleOf?.(head));
    if (this.periods && scale) this.periodFrames = (scale * lengthOf(this.loop)) / this.periods;
  }

  /** Its place in the output. `loopPoints` says where other loops' ends have gone, which it shares and adds to. */
  place(inputFrames: number, outputFrames: number, loopPoints: Map<number, number>): PlacedLoop {
    const { loop, treatment } = this;
    const [start, end] = [loopPoints.get(loop.startFrame), loopPoints.get(loop.endFrame)];
    const frames = Math.max(1, Math.round(this.tunedFrames(outputFrames)));
    const staysLast = loop.startFrame > 0 && loop.endFrame === inputFrames;
    const wantedEnd = end ?? (staysLast ? outputFrames : Math.round(treatment.placeOf(loop.startFrame)) + frames);
    const startFrame = start ?? Math.max(0, Math.min(wantedEnd, outputFrames) - frames);
    const endFrame = Math.max(startFrame + 1, end ?? Math.min(outputFrames, startFrame + frames));
    loopPoints.set(loop.startFrame, startFrame).set(loop.endFrame, endFrame);
    return { startFrame, endFrame, detune: this.detuneIn(endFrame - startFrame) };
  }

  /** A short loop, as a cycle of `frames`. */
  cycle(frames: number): Channels {
    const { treatment, loop, periods = Number.NaN } = this;
    const [input] = this.input;
    const repeats = this.periodsWithin(frames) / periods;
    if (!treatment.render) return resampleCycle(input, frames, treatment.quality);
    if (treatment.keepsShape && Number.isInteger(repeats)) {
      return resampleCycle(unrolled(input, 0, repeats * lengthOf(loop)), frames);
    }
    const { inputSampleRate, outputSampleRate } = treatment;
    const overlapFrames = Math.min(frames, Math.round(INSIDE_SECONDS * outputSampleRate));
    const settlePasses = SETTLE_SECONDS * Math.max(outputSampleRate / frames, inputSampleRate / lengthOf(loop));
    const leadPasses = Math.ceil(overlapFrames / frames + settlePasses);
    const leadFrames = leadPasses * lengthOf(loop);
    const round = unrolled(input, 0, leadFrames + Math.ceil((1 + settlePasses) * lengthOf(loop)));
    const output = treatment.render(round, loop, leadFrames, frames, this.detuneIn(frames));
    const startFrame = this.startNear(output, leadPasses * frames);
    const cycle = unrolled(output, startFrame, frames);
    transition(cut(cycle, -overlapFrames), cut(output, startFrame - overlapFrames, startFrame), outputSampleRate);
    return cycle;
  }

  seam(): Seam {
    const { treatment, loop, naturalFrames } = this;
    const { placeOf, outputSampleRate } = treatment;
    const [head, tail = head] = this.input;
    const leadFrames = tail[0].length;
    const seamFrame = Math.round(placeOf(loop.endFrame) - placeOf(loop.endFrame - leadFrames));
    const frames = Math.min(seamFrame, Math.round(INSIDE_SECONDS * outputSampleRate));
    if (treatment.render) {
      const output = treatment.render(joined(tail, head), loop, leadFrames, naturalFrames, 1);
      const at = this.startNear(output, seamFrame);
      return { before: cut(output, Math.max(0, at - frames), at), after: cut(output, at, at + frames) };
    }
    const cycleFrames = Math.max(1, Math.round(placeOf(head[0].length + leadFrames)));
    const cycle = resampleCycle(joined(head, tail), cycleFrames, treatment.quality);
    return seamOf(cycle, 0, frames);
  }

  /** A note that would be out of tune in its natural length takes the nearest whole number of periods that fits. */
  private tunedFrames(mostFrames: number): number {
    const { periodFrames, naturalFrames } = this;
    if (!periodFrames || Math.abs(1200 * Math.log2(this.detuneIn(naturalFrames))) < AUDIBLE_CENTS) return naturalFrames;
    const fitting = Math.max(1, Math.floor((mostFrames + 0.5) / periodFrames));
    return periodFrames * Math.min(fitting, this.periodsWithin(naturalFrames));
  }

  private startNear(output: Sound, frame: number): number {
    return this.hasDownbeat ? attackStart(output, frame, this.treatment.outputSampleRate) : frame;
  }

  private periodsWithin(frames: number): number {
    return Math.max(1, Math.round(frames / (this.periodFrames as number)));
  }

  private detuneIn(frames: number): number {
    return this.periodFrames ? (this.periodsWithin(frames) * this.periodFrames) / frames : 1;
  }
}
