// The least processor that keeps the contract: variable speed by linear interpolation. The suite's own tests hold
// it to every rule, and then break it in one way at a time.
import fc from 'fast-check';
import { CHANNELS, checkKeys, checkOptional, checkRange, SAMPLE_RATE } from '../../core/options.js';
import { checkBlock, checkCount, checkNotEnded, leastFrames, type Processor } from '../../core/processor.js';
import { ratioBetween } from '../properties.js';
import type { Format, Subject } from './subject.js';

export type TapeSettings = { rate?: number };

const RATE = { name: 'rate', min: 0.5, max: 2, hint: '2 is twice as fast' };

export class Tape implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  latencyFrames = 1;
  protected rate = 1;
  /** The output time of the last change, and the frames written since. */
  protected changeTime = 0;
  protected framesSinceChange = 0;
  /** The last frame written, and its output time. */
  protected previous: Float32Array;
  private previousTime = 0;
  /** Interleaved. */
  private ring = new Float32Array(0);
  private madeFrames = 0;
  private readFrames = 0;
  protected ended = false;

  constructor({ sampleRate, channels }: Format, settings: TapeSettings) {
    this.inputSampleRate = this.outputSampleRate = checkRange(sampleRate, SAMPLE_RATE);
    this.inputChannels = this.outputChannels = checkRange(channels, CHANNELS);
    this.previous = new Float32Array(channels);
    Tape.prototype.set.call(this, settings);
  }

  get availableFrames(): number {
    return this.madeFrames - this.readFrames;
  }

  set(settings: TapeSettings): void {
    checkKeys(settings, ['rate'], 'Tape');
    const rate = checkOptional(settings.rate, RATE, this.rate);
    if (rate === this.rate) return;
    this.changeTime = this.timeAfter(0);
    this.framesSinceChange = 0;
    this.rate = rate;
  }

  outputFrames(inputFrames: number): number {
    return Math.round(checkCount(inputFrames, 'inputFrames') / this.rate);
  }

  requiredFrames(outputFrames: number): number {
    if (checkCount(outputFrames, 'outputFrames') <= this.availableFrames) return 0;
    return 1 + leastFrames((more) => Math.ceil(this.timeAfter(more)) >= this.readFrames + outputFrames);
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    checkNotEnded(this.ended);
    const endFrame = offset + checkBlock(input, this.inputChannels, frames, offset);
    this.makeRoom(2 * (endFrame - offset) + 4);
    const { previous, ring } = this;
    for (let frame = offset; frame < endFrame; frame++, this.framesSinceChange++) {
      const time = this.timeAfter(0);
      for (; this.madeFrames < time; this.madeFrames++) {
        const share = (this.madeFrames - this.previousTime) / (time - this.previousTime);
        const index = this.indexOf(this.madeFrames);
        for (let channel = 0; channel < input.length; channel++) {
          ring[index + channel] = (1 - share) * previous[channel] + share * this.clean(input[channel][frame]);
        }
      }
      for (let channel = 0; channel < input.length; channel++) previous[channel] = this.clean(input[channel][frame]);
      this.previousTime = time;
    }
  }

  end(): void {
    this.ended = true;
    while (this.madeFrames < Math.round(this.timeAfter(0)))
      this.ring.set(this.previous, this.indexOf(this.madeFrames++));
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    const count = Math.min(checkBlock(output, this.outputChannels, frames, offset), this.availableFrames);
    for (let frame = offset; frame < offset + count; frame++) {
      const index = this.indexOf(this.readFrames++);
      for (let channel = 0; channel < output.length; channel++) output[channel][frame] = this.ring[index + channel];
    }
    return count;
  }

  reset(): void {
    this.changeTime = this.framesSinceChange = this.previousTime = this.madeFrames = this.readFrames = 0;
    this.ended = false;
  }

  protected clean(sample: number): number {
    return Math.abs(sample) <= 2 ** 32 ? sample : 0;
  }

  private timeAfter(moreFrames: number): number {
    return this.changeTime + (this.framesSinceChange + moreFrames) / this.rate;
  }

  private indexOf(frame: number): number {
    return (frame * this.outputChannels) % this.ring.length;
  }

  private makeRoom(frames: number): void {
    const samples = (this.availableFrames + frames) * this.outputChannels;
    if (samples <= this.ring.length) return;
    const grown = new Float32Array(2 * samples);
    for (let index = this.readFrames * this.outputChannels; index < this.madeFrames * this.outputChannels; index++) {
      grown[index % grown.length] = this.ring[index % this.ring.length];
    }
    this.ring = grown;
  }
}

const ANY_RATE = fc.record({ rate: ratioBetween(RATE.min, RATE.max) });

export function tapeSubject(Kind = Tape): Subject<TapeSettings, Tape> {
  return {
    create: (format, settings) => new Kind(format, settings),
    ratio: ({ rate = 1 }) => 1 / rate,
    anySettings: ANY_RATE,
    usualSettings: [{ rate: 0.8 }, { rate: 1.37 }],
    neutral: {},
    changes: {
      set: (tape, change) => tape.set(change),
      any: ANY_RATE,
      usual: [{ rate: 1.37 }, { rate: 1 }, { rate: 0.8 }],
      ranges: [RATE],
    },
    toleranceFrames: () => 0.1,
    hopFrames: () => 1,
  };
}
