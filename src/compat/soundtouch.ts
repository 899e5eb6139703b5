import { badOption, GlissaError, show } from '../core/errors.js';
import { checkInterleaved, checkSamples, type InterleavedSamples } from '../core/interleave.js';
import { CHANNELS, checkChoice, checkKeys, checkRange, type OptionRange, RATE, SAMPLE_RATE } from '../core/options.js';
import { checkCount } from '../core/processor.js';
import { TEMPO } from '../core/tempo.js';
import {
  changeSettings,
  ENGINES,
  NEUTRAL,
  pitchOf,
  SEMITONES,
  type Settings,
  type StretchEngine,
  type StretchSettings,
  speedOf,
} from '../stretch/options.js';
import { Setting, WritableSettings } from './soundtouch-settings.js';
import { SoundTouchStream } from './soundtouch-stream.js';

const PITCH: OptionRange = { name: 'pitch', min: 1 / 16, max: 16, hint: '2 is an octave up' };
const OCTAVES: OptionRange = { name: 'octaves', min: -4, max: 4, hint: '1 is an octave up' };
const PERCENT: OptionRange = { name: 'percent', min: -98, max: 4900, hint: '0 is unchanged, 100 is twice as fast' };

const factorOf = (percent: number): number => Math.max(TEMPO.min, 1 + checkRange(percent, PERCENT) / 100);

/** A name that `Setting` lacks, such as the crate's `UseQuickseek`, arrives as undefined. */
function checkId(id: unknown): void {
  if (typeof id === 'number') return;
  throw badOption('id', id, `be a value of Setting, such as Setting.USE_QUICKSEEK, got ${show(id)}.`);
}

/**
 * SoundTouch's interface on glissa's engines, and with glissa's limits: a queue of interleaved samples. Counts are in
 * frames. Setters chain, and those of tempo and pitch work in the middle of a stream.
 */
export class SoundTouch {
  private readonly engine: StretchEngine;
  private readonly writable = new WritableSettings();
  private settings: Settings = NEUTRAL;
  private channels = 0;
  private sampleRate = 0;
  /** Made at first need, once the format is known. */
  private stream: SoundTouchStream | undefined;

  /** Makes an empty queue. The default `engine` is `fast`. */
  constructor(options: { engine?: StretchEngine } = {}) {
    checkKeys(options, ['engine'], 'SoundTouch');
    const { engine = 'fast' } = options;
    this.engine = checkChoice(engine, 'engine', ENGINES);
  }

  /** The version of SoundTouch whose interface this follows, as major × 10000 + minor × 100 + patch. */
  static getVersionId(): number {
    return 20302;
  }

  /** The version of SoundTouch whose interface this follows. */
  static getVersionString(): string {
    return '2.3.2';
  }

  /** Sets the channels, from 1 to 32. It is needed before `putSamples`, and a change needs empty buffers. */
  setChannels(channels: number): this {
    return this.setFormat(checkRange(channels, CHANNELS), this.sampleRate);
  }

  /** Sets the rate, from 1000 to 768000 Hz. It is needed before `putSamples`, and a change needs empty buffers. */
  setSampleRate(sampleRate: number): this {
    return this.setFormat(this.channels, checkRange(sampleRate, SAMPLE_RATE));
  }

  /** Sets the speed at the same pitch, from 0.02 to 50: 2 is twice as fast. It starts at 1. */
  setTempo(factor: number): this {
    return this.change({ tempo: checkRange(factor, TEMPO) });
  }

  /**
   * Sets tempo and pitch together, like tape. From 0.02 to 50, and so must its product with the tempo be. It starts at
   * 1.
   */
  setRate(factor: number): this {
    return this.change({ rate: checkRange(factor, RATE) });
  }

  /** Sets the factor on every frequency, from 1/16 to 16: 2 is an octave up. It starts at 1. */
  setPitch(factor: number): this {
    return this.change({ semitones: 12 * Math.log2(checkRange(factor, PITCH)) });
  }

  /** `setTempo` in percent, from −98 to 4900: 0 is unchanged, and 100 twice as fast. */
  setTempoChange(percent: number): this {
    return this.change({ tempo: factorOf(percent) });
  }

  /** `setRate` in percent, from −98 to 4900: 0 is unchanged. */
  setRateChange(percent: number): this {
    return this.change({ rate: factorOf(percent) });
  }

  /** `setPitch` in octaves, from −4 to 4. */
  setPitchOctaves(octaves: number): this {
    return this.change({ semitones: 12 * checkRange(octaves, OCTAVES) });
  }

  /** `setPitch` in semitones, from −48 to 48. */
  setPitchSemitones(semitones: number): this {
    return this.change({ semitones: checkRange(semitones, SEMITONES) });
  }

  /** Changes a `Setting`. It throws for an id that is read-only or unknown, and for a value out of range. */
  setSetting(id: number, value: number | boolean): this {
    checkId(id);
    if (!this.writable.set(id, value))
      throw badOption('id', id, `be a setting that can be set, from 0 to 5, got ${id}.`, { min: 0, max: 5 });
    this.stream?.apply(this.writable);
    return this;
  }

  /** Reads a `Setting`. It returns 0 for an unknown id, and for a read-only one while the sample rate is not set. */
  getSetting(id: number): number {
    checkId(id);
    const isReadOnly = id >= Setting.NOMINAL_INPUT_SEQUENCE && id <= Setting.INITIAL_LATENCY && Number.isInteger(id);
    if (!isReadOnly || this.sampleRate === 0) return this.writable.get(id);
    const { stretcher, hopFrames } = this.channels === 0 ? this.createStream(1) : this.open();
    if (id === Setting.INITIAL_LATENCY) return stretcher.latencyFrames;
    const outputFrames = hopFrames / pitchOf(this.settings);
    return Math.round(id === Setting.NOMINAL_OUTPUT_SEQUENCE ? outputFrames : outputFrames * speedOf(this.settings));
  }

  /** Output frames for each input frame. */
  getInputOutputSampleRatio(): number {
    return 1 / speedOf(this.settings);
  }

  /** Adds `frames` frames of input, or all of `samples`. */
  putSamples(samples: InterleavedSamples, frames?: number): void {
    const stream = this.open();
    checkSamples(samples);
    stream.put(samples, checkInterleaved(samples, this.channels, frames));
  }

  /** Moves ready frames into `out`, as many as fit and at most `maxFrames`. Returns their number. */
  receiveSamples(out: InterleavedSamples, maxFrames?: number): number {
    checkSamples(out);
    const readyFrames = this.readyUpTo(maxFrames);
    const frames = readyFrames && Math.min(readyFrames, Math.floor(out.length / this.channels));
    this.stream?.take(out, frames);
    return frames;
  }

  /** Drops up to `maxFrames` ready frames, and returns their number. */
  discardSamples(maxFrames: number): number {
    const frames = this.readyUpTo(checkCount(maxFrames, 'maxFrames'));
    this.stream?.discard(frames);
    return frames;
  }

  /** Puts, flushes and receives all that is ready, in one call. */
  generateAudio(samples: Float32Array): Float32Array;
  /** The same for 64-bit samples, which come back as such. */
  generateAudio(samples: Float64Array): Float64Array;
  generateAudio(samples: InterleavedSamples): InterleavedSamples {
    this.putSamples(samples);
    this.flush();
    const length = this.numSamples() * this.channels;
    const out = samples.BYTES_PER_ELEMENT === 8 ? new Float64Array(length) : new Float32Array(length);
    this.receiveSamples(out);
    return out;
  }

  /** Makes the rest of the input ready, at its exact length. What is put after that starts a new stream. */
  flush(): void {
    this.stream?.flush();
  }

  /** Empties all buffers, and keeps the settings. */
  clear(): void {
    this.stream?.clear();
  }

  /** Frames that are ready to receive. */
  numSamples(): number {
    return this.stream?.readyFrames ?? 0;
  }

  /** Input frames whose output is not ready yet. */
  numUnprocessedSamples(): number {
    return this.stream?.unprocessedFrames ?? 0;
  }

  /** The number of channels, or 0 until it is set. */
  numChannels(): number {
    return this.channels;
  }

  /** Whether no frame is ready to receive. */
  isEmpty(): boolean {
    return this.numSamples() === 0;
  }

  private readyUpTo(maxFrames: number | undefined): number {
    return Math.min(this.numSamples(), maxFrames === undefined ? Infinity : checkCount(maxFrames, 'maxFrames'));
  }

  private change(changes: StretchSettings): this {
    this.settings = changeSettings(this.settings, changes);
    this.stream?.stretcher.set(this.settings);
    return this;
  }

  private setFormat(channels: number, sampleRate: number): this {
    if (channels === this.channels && sampleRate === this.sampleRate) return this;
    if (this.numSamples() + this.numUnprocessedSamples() > 0) {
      throw new GlissaError(
        'BAD_STATE',
        'The channels and the sample rate can change only while the buffers are empty. ' +
          'Call flush() and receive the rest, or call clear().',
      );
    }
    this.channels = channels;
    this.sampleRate = sampleRate;
    this.stream = undefined;
    return this;
  }

  private open(): SoundTouchStream {
    if (this.sampleRate === 0 || this.channels === 0) {
      throw new GlissaError('BAD_STATE', 'Call setSampleRate() and setChannels() before putting samples.');
    }
    this.stream ??= this.createStream(this.channels);
    return this.stream;
  }

  private createStream(channels: number): SoundTouchStream {
    const stream = new SoundTouchStream({
      ...this.settings,
      sampleRate: this.sampleRate,
      channels,
      engine: this.engine,
    });
    stream.apply(this.writable);
    return stream;
  }
}
