import { GlissaError, named, phrase, show } from '../core/errors.js';
import { checkRange, type OptionRange } from '../core/options.js';
import { cleanSample } from '../core/samples.js';
import { MAX_STEP } from '../resample/options.js';
import { type Interpolator, type InterpolatorChoice, toInterpolator } from './interpolators.js';
import { SharedIterator } from './shared-iterator.js';

/** A sample, or one sample for each channel. */
export type SourceFrame = number | ArrayLike<number>;
/** A frame that comes out: a number if the source has numbers, and otherwise an array. */
export type ConvertedFrame<Source extends SourceFrame> = Source extends number ? number : number[];
/** Source frames and output frames in the same time. Kept apart, they give exact positions for whole rates. */
type Rates = readonly [number, number];

const HZ: OptionRange = { name: 'sourceHz', min: 1e-9, max: 1e9, hint: 'a sample rate' };
const SCALE: OptionRange = { name: 'scale', min: 1 / MAX_STEP, max: MAX_STEP, hint: '1 is unchanged' };
/** Old frames are dropped this many at a time. */
const TRIM_FRAMES = 4096;

function hzRates(sourceHz: number, targetHz: number): Rates {
  const step = checkRange(sourceHz, HZ) / checkRange(targetHz, { ...HZ, name: 'targetHz' });
  const { min, max, hint } = SCALE;
  if (step >= min && step <= max) return [sourceHz, targetHz];
  const ratio = phrase`${named('sourceHz')} / ${named('targetHz')}`;
  throw new GlissaError('BAD_OPTION', phrase`${ratio} must be a number from ${min} to ${max}, got ${step} (${hint}).`, {
    option: 'targetHz',
    value: targetHz,
    min: Math.max(HZ.min, sourceHz / max),
    max: Math.min(HZ.max, sourceHz / min),
  });
}

/**
 * A lazy iterator of frames at another rate, over any iterable of frames, endless ones too. It follows `Converter` of
 * the Rust crate dasp. It computes a frame at a time, in 64 bits, so for blocks of audio a `Resampler` is far faster.
 *
 * The first output frame lies on the first source frame, and n frames at a steady playback scale become `ceil(n /
 * scale)`. Outside the source is silence, and so is NaN. A scale, or a ratio of rates, may be from 1/1024 to 1024.
 */
export class RateConverter<Source extends SourceFrame = SourceFrame>
  implements IterableIterator<ConvertedFrame<Source>>
{
  /** The iterable that it was made from. */
  readonly source: Iterable<Source>;
  private readonly interpolator: Interpolator;
  /** Undefined after `intoSource`. */
  private frames: SharedIterator<Source> | undefined;
  /** The recent samples of each channel, from `startFrame` to `endFrame` of the source. */
  private history: number[][] = [];
  private startFrame = 0;
  private endFrame = 0;
  private isScalar = false;
  private isExhausted = false;
  /** The next frame lies `count` steps after `origin`. */
  private rates: Rates;
  private origin = 0;
  private count = 0;

  private constructor(
    source: Iterable<Source>,
    rates: Rates,
    interpolator: InterpolatorChoice,
    frames?: SharedIterator<Source>,
  ) {
    if (typeof source?.[Symbol.iterator] !== 'function') {
      throw new GlissaError(
        'BAD_AUDIO',
        `source must be an iterable of frames, such as an array, got ${show(source)}.`,
      );
    }
    const copy = (frame: Source): Source =>
      typeof frame === 'object' && frame ? (Array.from(frame) as SourceFrame as Source) : frame;
    this.source = source;
    this.rates = rates;
    this.interpolator = toInterpolator(interpolator);
    this.frames = frames ?? new SharedIterator(source[Symbol.iterator](), copy);
  }

  /** Converts from one sample rate to another. */
  static fromHzToHz<Source extends SourceFrame>(
    source: Iterable<Source>,
    sourceHz: number,
    targetHz: number,
    interpolator: InterpolatorChoice = 'linear',
  ): RateConverter<Source> {
    return new RateConverter(source, hzRates(sourceHz, targetHz), interpolator);
  }

  /** Plays the source `scale` times as fast: 1.5 turns a 2 Hz sine into 3 Hz. */
  static scalePlaybackHz<Source extends SourceFrame>(
    source: Iterable<Source>,
    scale: number,
    interpolator: InterpolatorChoice = 'linear',
  ): RateConverter<Source> {
    return new RateConverter(source, [checkRange(scale, SCALE), 1], interpolator);
  }

  /** Multiplies the sample rate by `scale`: 2 gives twice the frames. */
  static scaleSampleHz<Source extends SourceFrame>(
    source: Iterable<Source>,
    scale: number,
    interpolator: InterpolatorChoice = 'linear',
  ): RateConverter<Source> {
    return new RateConverter(source, [1, checkRange(scale, SCALE)], interpolator);
  }

  /** Changes the two sample rates, for the steps after the next frame. */
  setHzToHz(sourceHz: number, targetHz: number): void {
    this.setRates(hzRates(sourceHz, targetHz));
  }

  /** Changes the scale of `scalePlaybackHz`, for the steps after the next frame. */
  setPlaybackHzScale(scale: number): void {
    this.setRates([checkRange(scale, SCALE), 1]);
  }

  /** Changes the scale of `scaleSampleHz`, for the steps after the next frame. */
  setSampleHzScale(scale: number): void {
    this.setRates([1, checkRange(scale, SCALE)]);
  }

  /** The next frame, or undefined once the position has passed the source's last. */
  nextFrame(): ConvertedFrame<Source> | undefined {
    const { frames, interpolator } = this;
    if (!frames) return undefined;
    const step = this.rates[0] / this.rates[1];
    const position = this.positionAt(this.count);
    const whole = Math.floor(position);
    const lastFrame = whole + Math.ceil(interpolator.reachFrames(step));
    while (this.endFrame <= lastFrame && !this.isExhausted) this.pull(frames);
    if (whole >= this.endFrame) return undefined;
    this.count++;
    // The step may jump at any time, so the history is that of the largest.
    this.trim(whole - Math.ceil(interpolator.reachFrames(MAX_STEP)));
    const index = whole - this.startFrame;
    const frame = this.history.map((samples) =>
      interpolator.interpolate((offset) => samples[index + offset] ?? 0, position - whole, step),
    );
    return (this.isScalar ? frame[0] : frame) as ConvertedFrame<Source>;
  }

  /** `nextFrame` in the form of an iterator's result. */
  next(): IteratorResult<ConvertedFrame<Source>, undefined> {
    const value = this.nextFrame();
    return value === undefined ? { done: true, value } : { done: false, value };
  }

  /** The remaining frames, for `for … of` and for spreading. */
  *[Symbol.iterator](): Generator<ConvertedFrame<Source>, void> {
    for (let frame = this.nextFrame(); frame !== undefined; frame = this.nextFrame()) yield frame;
  }

  /** The least and the most frames still to come at the present rate: `[0, undefined]` if the source has no length. */
  sizeHint(): [number, number | undefined] {
    if (!this.frames) return [0, 0];
    const length = this.isExhausted ? this.endFrame : (this.source as { length?: unknown }).length;
    if (typeof length !== 'number') return [0, undefined];
    // Rounding may put the estimate a frame to either side, so the positions themselves decide.
    let end = Math.max(this.count, Math.floor(((length - this.origin) * this.rates[1]) / this.rates[0]) - 1);
    while (this.positionAt(end) < length) end++;
    return [end - this.count, end - this.count];
  }

  /** Ends the converter, and gives the source's iterator back. That stands after the frames read ahead. */
  intoSource(): Iterator<Source> {
    const { rest } = this.checkLive('intoSource');
    this.frames = undefined;
    this.history = [];
    return rest;
  }

  /** A converter that goes on independently from here. Source frames are kept until both have read them. */
  clone(): RateConverter<Source> {
    const frames = this.checkLive('clone').fork();
    const history = this.history.map((samples) => samples.slice());
    return Object.assign(new RateConverter(this.source, this.rates, this.interpolator, frames), this, {
      frames,
      history,
    } as object);
  }

  private checkLive(method: string): SharedIterator<Source> {
    if (this.frames) return this.frames;
    throw new GlissaError('BAD_STATE', `${method}() was called after intoSource(), which ends the converter.`);
  }

  private positionAt(count: number): number {
    return this.origin + (count * this.rates[0]) / this.rates[1];
  }

  private setRates(rates: Rates): void {
    this.origin = this.positionAt(this.count);
    this.count = 0;
    this.rates = rates;
  }

  private pull(frames: Iterator<Source>): void {
    const { done, value } = frames.next();
    if (done) {
      this.isExhausted = true;
      return;
    }
    const samples: ArrayLike<unknown> | undefined = typeof value === 'number' ? [value] : value;
    if (this.endFrame === 0) {
      this.isScalar = typeof value === 'number';
      this.history = Array.from({ length: samples?.length ?? 0 }, () => []);
    }
    const { history } = this;
    if (
      !samples?.length ||
      samples.length !== history.length ||
      history.some((_, at) => typeof samples[at] !== 'number')
    ) {
      throw new GlissaError(
        'BAD_AUDIO',
        `Frame ${this.endFrame} is ${show(value)}. Frames must be numbers, or arrays of numbers of one length.`,
      );
    }
    for (let channel = 0; channel < history.length; channel++) {
      const sample = samples[channel] as number;
      history[channel].push(cleanSample(sample));
    }
    this.endFrame++;
  }

  private trim(keepFromFrame: number): void {
    const frames = keepFromFrame - this.startFrame;
    if (frames < TRIM_FRAMES) return;
    for (const samples of this.history) samples.splice(0, frames);
    this.startFrame = keepFromFrame;
  }
}
