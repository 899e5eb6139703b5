import { GlissaError, show } from '../core/errors.js';
import { FrameFifo } from '../core/fifo.js';
import { isSampleArray } from '../core/processor.js';

/** Kept outside the class, so that taking samples is no part of its interface. */
const fifos = /* @__PURE__ */ new WeakMap<SampleQueue, FrameFifo>();

function fifoOf(queue: SampleQueue): FrameFifo {
  const fifo = fifos.get(queue);
  if (fifo) return fifo;
  throw new GlissaError('BAD_AUDIO', `Expected a SampleQueue, got ${show(queue)}. Push the samples into one first.`);
}

/** Samples of one channel that wait for an `Irapt`. */
export class SampleQueue {
  constructor() {
    fifos.set(this, new FrameFifo(1));
  }

  /** How many samples wait. */
  get length(): number {
    const { startFrame, endFrame } = fifoOf(this);
    return endFrame - startFrame;
  }

  /** Copies `samples` to the back. */
  push(samples: Float32Array | Float64Array): void {
    if (!isSampleArray(samples)) {
      throw new GlissaError(
        'BAD_AUDIO',
        `push takes one channel's samples as a Float32Array or Float64Array, got ${show(samples)}.`,
      );
    }
    fifoOf(this).write([samples as Float32Array], samples.length, 0);
  }

  /** Drops all the samples that wait. */
  clear(): void {
    fifoOf(this).reset();
  }
}

/**
 * Moves `frames` samples from the front of the queue into `target`, or none if it has fewer. Returns whether it did.
 * @realtime
 */
export function takeSamples(queue: SampleQueue, target: Float32Array, frames: number): boolean {
  const fifo = fifoOf(queue);
  if (queue.length < frames) return false;
  fifo.copyTo(0, fifo.startFrame, frames, target, 0);
  fifo.release(fifo.startFrame + frames);
  return true;
}
