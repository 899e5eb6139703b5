// Keeps loops seamless through a treatment that knows nothing of them, by working each `LoopSeam` into its output.
import type { Part } from '../../core/part.js';
import { joined, type LoopSeam, type Seam, seamOf } from './loop-seam.js';
import { cut, lateTransition, transition } from './transition.js';
import type { Sound, Treatment } from './treatment.js';

/** A change to some frames of the plain output. */
export interface Patch extends Part {
  apply(sound: Sound): void;
}

/** On the way into a loop and out of it, a morph takes at most this long. */
const OUTSIDE_SECONDS = 0.25;
/** There, resampled waves are at most a frame apart, which a moment makes up for. */
const RESAMPLED_OUTSIDE_SECONDS = 0.006;

const backwards = (sound: Sound): Sound => sound.map((samples) => samples.slice().reverse());

function overwrite(sound: Sound, source: Sound): void {
  for (const [channel, samples] of sound.entries()) samples.set(source[channel]);
}

/** Loop points that lie nearer than this leave no room for a morph between them. */
const NEAR_SECONDS = 0.003;

/** A seam is compared with this many frames on each side of it. */
const CURVATURE_FRAMES = 64;
/** It is smooth if the second difference there is at most this times the largest nearby. */
const CURVATURE_MARGIN = 1.1;

function sharpestCurvature(samples: Float32Array): number {
  let sharpest = 0;
  for (let at = 2; at < samples.length; at++) {
    sharpest = Math.max(sharpest, Math.abs(samples[at] - 2 * samples[at - 1] + samples[at - 2]));
  }
  return sharpest;
}

function isSmooth(seam: Seam): boolean {
  const [before, after] = [cut(seam.before, -CURVATURE_FRAMES), cut(seam.after, 0, CURVATURE_FRAMES)];
  return joined(before, after).every(
    (both, channel) =>
      sharpestCurvature(both) <=
      CURVATURE_MARGIN * Math.max(sharpestCurvature(before[channel]), sharpestCurvature(after[channel])),
  );
}

/** Frames of the output that are settled, since a loop's seam depends on them. */
interface Settled extends Part {
  /** The sound that the seam has on each side of one of them. The output has it only close by. */
  around(frame: number): Seam;
}

/** Collects the patches for the loops of one output. They are to be applied in their order. */
export class Patches {
  readonly list: Patch[] = [];
  private readonly sampleRate: number;
  private readonly outsideFrames: number;
  private readonly nearFrames: number;
  private readonly outputFrames: number;
  /** Where loops start and end. */
  private readonly loopPoints: readonly number[];
  private readonly settled: Settled[] = [];

  constructor({ outputSampleRate, render, isTimeBound }: Treatment, loops: readonly Part[], outputFrames: number) {
    this.sampleRate = outputSampleRate;
    const outsideSeconds = render || isTimeBound ? OUTSIDE_SECONDS : RESAMPLED_OUTSIDE_SECONDS;
    this.outsideFrames = Math.ceil(outsideSeconds * outputSampleRate);
    this.nearFrames = NEAR_SECONDS * outputSampleRate;
    this.outputFrames = outputFrames;
    this.loopPoints = loops.flatMap(({ startFrame, endFrame }) => [startFrame, endFrame]);
  }

  /** Shorter loops must come first. An end that is settled already stays, and the other is made like it. */
  add({ startFrame, endFrame }: Part, source: LoopSeam): void {
    const { outsideFrames, settled } = this;
    const [atStart, atEnd] = [this.settledAt(startFrame), this.settledAt(endFrame)];
    if (atStart && atEnd) return;
    if (atStart || atEnd) {
      this.join(atStart ? endFrame : startFrame, (atStart ?? atEnd) as Seam, lateTransition, lateTransition);
    } else if (source.isShort && !settled.some((part) => part.endFrame > startFrame && part.startFrame < endFrame)) {
      const cycle = source.cycle(endFrame - startFrame);
      const around = (frame: number): Seam => seamOf(cycle, frame - startFrame, outsideFrames);
      this.list.push({ startFrame, endFrame, apply: (sound) => overwrite(sound, cycle) });
      this.leadUpTo(startFrame, around(startFrame).before, lateTransition);
      this.leadOnFrom(endFrame, around(endFrame).after, lateTransition);
      settled.push({ startFrame, endFrame, around });
    } else {
      const seam = source.seam();
      this.join(startFrame, seam, lateTransition, transition);
      this.join(endFrame, seam, transition, lateTransition);
    }
  }

  /** For a loop that cannot be rendered going round: its end is given the sound that the output has at its start. */
  addAsItStarts(loop: Part, mayBeSmooth = false): void {
    const { outsideFrames, outputFrames } = this;
    const startFrame = Math.max(0, loop.startFrame - outsideFrames);
    const endFrame = Math.min(outputFrames, loop.startFrame + outsideFrames, loop.endFrame);
    const at = loop.startFrame - startFrame;
    const copy: Float32Array[] = [];
    this.list.push({ startFrame, endFrame, apply: (sound) => copy.push(...sound.map((samples) => samples.slice())) });
    const beforeFrames = Math.min(at, this.room(loop.endFrame, -1), loop.endFrame - loop.startFrame);
    const afterFrames = Math.min(endFrame - loop.startFrame, this.room(loop.endFrame, 1));
    this.list.push({
      startFrame: loop.endFrame - beforeFrames,
      endFrame: loop.endFrame + afterFrames,
      apply: (sound) => {
        if (mayBeSmooth && isSmooth({ before: cut(sound, 0, beforeFrames), after: cut(copy, at) })) return;
        lateTransition(cut(sound, 0, beforeFrames), cut(copy, at - beforeFrames, at), this.sampleRate);
        this.handBack(cut(sound, beforeFrames), cut(copy, at, at + afterFrames), lateTransition);
      },
    });
  }

  private settledAt(frame: number): Seam | undefined {
    const { settled, nearFrames } = this;
    return settled
      .find((part) => frame >= part.startFrame - nearFrames && frame <= part.endFrame + nearFrames)
      ?.around(frame);
  }

  /** Works both sides of `seam` into the output at `loopPoint`. */
  private join(loopPoint: number, { before, after }: Seam, into: typeof transition, outOf: typeof transition): void {
    this.leadUpTo(loopPoint, before, into);
    this.leadOnFrom(loopPoint, after, outOf);
    const around = (frame: number): Seam => {
      const [sound, at] = [joined(before, after), Math.max(0, before[0].length + frame - loopPoint)];
      return { before: cut(sound, 0, at), after: cut(sound, at) };
    };
    this.settled.push({ startFrame: loopPoint, endFrame: loopPoint, around });
  }

  /**
   * The frames on one side of a loop point that are its own: half of the way to the next, or all of the way to an end.
   */
  private room(loopPoint: number, direction: 1 | -1): number {
    const distances = this.loopPoints
      .map((other) => direction * (other - loopPoint))
      .filter((each) => each > this.nearFrames);
    return Math.floor(Math.min(direction > 0 ? this.outputFrames - loopPoint : loopPoint, Math.min(...distances) / 2));
  }

  private reachOf(method: typeof transition): number {
    return method === lateTransition ? this.outsideFrames : Infinity;
  }

  /** How far loop points that are near reach out on one side. They will count on the seam's own sound. */
  private nearReach(loopPoint: number, direction: 1 | -1): number {
    return Math.max(
      0,
      ...this.loopPoints.map((other) => direction * (other - loopPoint)).filter((each) => each <= this.nearFrames),
    );
  }

  private leadUpTo(loopPoint: number, before: Sound, method: typeof transition): void {
    const { length } = before[0];
    const frames = Math.min(length, this.room(loopPoint, -1), this.reachOf(method));
    const morphFrames = Math.max(0, frames - this.nearReach(loopPoint, -1));
    const wanted = cut(before, length - frames);
    const apply = (sound: Sound): void => {
      method(cut(sound, 0, morphFrames), cut(wanted, 0, morphFrames), this.sampleRate);
      overwrite(cut(sound, morphFrames), cut(wanted, morphFrames));
    };
    this.list.push({ startFrame: loopPoint - frames, endFrame: loopPoint, apply });
  }

  private leadOnFrom(loopPoint: number, after: Sound, method: typeof transition): void {
    const frames = Math.min(after[0].length, this.room(loopPoint, 1), this.reachOf(method));
    const keptFrames = Math.min(frames, this.nearReach(loopPoint, 1));
    const apply = (sound: Sound): void => {
      overwrite(sound, cut(after, 0, keptFrames));
      this.handBack(cut(sound, keptFrames), cut(after, keptFrames, frames), method);
    };
    this.list.push({ startFrame: loopPoint, endFrame: loopPoint + frames, apply });
  }

  /** Makes `sound` start as `after` does. */
  private handBack(sound: Sound, after: Sound, method: typeof transition): void {
    const isLate = method === lateTransition;
    const result = isLate ? backwards(sound) : after.map((samples) => samples.slice());
    method(result, isLate ? backwards(after) : sound, this.sampleRate);
    overwrite(sound, isLate ? backwards(result) : result);
  }
}
