// Keeps loops seamless through a treatment that knows nothing of them, by working each `LoopSeam` into its output.
import type { Part } from '../../core/part.js';
import { unrolled } from '../../resample/cycle.js';
import { cut, handOver, handOverLate } from './hand-over.js';
import type { LoopSeam } from './loop-seam.js';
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

/** Collects the patches for the loops of one output. They are to be applied in their order. */
export class Patches {
  readonly list: Patch[] = [];
  private readonly sampleRate: number;
  private readonly outsideFrames: number;
  private readonly outputFrames: number;
  /** Where loops start and end. No patch reaches across one. */
  private readonly joints: readonly number[];
  /** For each joint that is done, the first that has the same sound around it. */
  private readonly models = new Map<number, number>();

  constructor({ outputSampleRate, render }: Treatment, loops: readonly Part[], outputFrames: number) {
    this.sampleRate = outputSampleRate;
    this.outsideFrames = Math.ceil((render ? OUTSIDE_SECONDS : RESAMPLED_OUTSIDE_SECONDS) * outputSampleRate);
    this.outputFrames = outputFrames;
    this.joints = loops.flatMap(({ startFrame, endFrame }) => [startFrame, endFrame]);
  }

  /** Loops must come in the order of their starts. Without a `source`, the end is made like the start as it is. */
  add({ startFrame, endFrame }: Part, source?: LoopSeam): void {
    const { models, outsideFrames } = this;
    const [startModel, endModel] = [models.get(startFrame), models.get(endFrame)];
    const model = startModel ?? endModel ?? startFrame;
    models.set(startFrame, model).set(endFrame, endModel ?? model);
    if (startModel !== undefined && endModel !== undefined) return;
    if (!source || startModel !== undefined || endModel !== undefined) {
      this.copyJoint(model, endModel === undefined ? endFrame : startFrame);
    } else if (source.isShort && !this.joints.some((frame) => frame > startFrame && frame < endFrame)) {
      const cycle = source.cycle(endFrame - startFrame);
      this.list.push({ startFrame, endFrame, apply: (sound) => overwrite(sound, cycle) });
      this.leadUpTo(startFrame, unrolled(cycle, -outsideFrames, outsideFrames), handOverLate);
      this.leadOnFrom(endFrame, unrolled(cycle, 0, outsideFrames), handOverLate);
    } else {
      const { before, after } = source.seam();
      this.leadUpTo(startFrame, cut(before, -outsideFrames), handOverLate);
      this.leadOnFrom(startFrame, after, handOver);
      this.leadUpTo(endFrame, before, handOver);
      this.leadOnFrom(endFrame, cut(after, 0, outsideFrames), handOverLate);
    }
  }

  /** Gives `joint` the sound that the output has around `model`, which comes before it. */
  private copyJoint(model: number, joint: number): void {
    const { outsideFrames, outputFrames, sampleRate } = this;
    const [startFrame, endFrame] = [Math.max(0, model - outsideFrames), Math.min(outputFrames, model + outsideFrames)];
    const copy: Float32Array[] = [];
    this.list.push({ startFrame, endFrame, apply: (sound) => copy.push(...sound.map((samples) => samples.slice())) });
    const at = model - startFrame;
    const beforeFrames = Math.min(at, this.room(joint, -1));
    this.list.push({
      startFrame: joint - beforeFrames,
      endFrame: joint,
      apply: (sound) => handOverLate(sound, cut(copy, at - beforeFrames, at), sampleRate),
    });
    const afterFrames = Math.min(endFrame - model, this.room(joint, 1));
    this.list.push({
      startFrame: joint,
      endFrame: joint + afterFrames,
      apply: (sound) => this.handBack(sound, cut(copy, at, at + afterFrames), handOverLate),
    });
  }

  /** The frames on one side of a joint that are its own: half of the way to the next, or all of the way to an end. */
  private room(joint: number, direction: 1 | -1): number {
    const distances = this.joints.map((other) => direction * (other - joint)).filter((distance) => distance > 0);
    return Math.floor(Math.min(direction > 0 ? this.outputFrames - joint : joint, Math.min(...distances) / 2));
  }

  private leadUpTo(joint: number, before: Sound, method: typeof handOver): void {
    const { length } = before[0];
    const frames = Math.min(length, this.room(joint, -1));
    const apply = (sound: Sound): void => method(sound, cut(before, length - frames), this.sampleRate);
    this.list.push({ startFrame: joint - frames, endFrame: joint, apply });
  }

  private leadOnFrom(joint: number, after: Sound, method: typeof handOver): void {
    const frames = Math.min(after[0].length, this.room(joint, 1));
    const apply = (sound: Sound): void => this.handBack(sound, cut(after, 0, frames), method);
    this.list.push({ startFrame: joint, endFrame: joint + frames, apply });
  }

  /** Makes `sound` start as `after` does. */
  private handBack(sound: Sound, after: Sound, method: typeof handOver): void {
    const isLate = method === handOverLate;
    const result = isLate ? backwards(sound) : after.map((samples) => samples.slice());
    method(result, isLate ? backwards(after) : sound, this.sampleRate);
    overwrite(sound, isLate ? backwards(result) : result);
  }
}
