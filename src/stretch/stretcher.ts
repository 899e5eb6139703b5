import { FrameFifo } from '../core/fifo.js';
import { CHANNELS, checkChoice, checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import { checkBlock, checkCount, checkNotEnded, leastFrames, type Processor } from '../core/processor.js';
import type { Engine, EngineContext } from './engine.js';
import { FastEngine } from './fast/fast-engine.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  ENGINES,
  MAX_SEMITONES,
  NEUTRAL,
  pitchOf,
  SETTING_NAMES,
  type Settings,
  type StretchEngine,
  type StretchSettings,
  speedOf,
} from './options.js';
import { Renderer } from './renderer.js';

export interface StretcherOptions extends StretchSettings {
  sampleRate: number;
  channels: number;
  engine?: StretchEngine;
  /** The most that `semitones` will ever be, up or down. `latencyFrames` then covers that whole range. */
  maxSemitones?: number;
}

export const STRETCH_OPTION_NAMES: readonly string[] = [...SETTING_NAMES, 'engine', 'maxSemitones'];

const CREATE_ENGINE: Record<StretchEngine, (context: EngineContext) => Engine> = {
  fast: (context) => new FastEngine(context),
};

/** The input buffer starts with room for blocks of this size. */
const USUAL_BLOCK_FRAMES = 8192;

/** Changes the tempo and pitch of a stream. The work is done in `read`, so unread output takes no memory. */
export class Stretcher implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  /** @internal */
  readonly renderer: Renderer;
  private readonly input: FrameFifo;
  private readonly maxSemitones: number | undefined;
  private settings: Settings;
  /** The end of the output that later input can no longer change. */
  private settledFrames = 0;

  constructor(options: StretcherOptions) {
    checkKeys(options, ['sampleRate', 'channels', ...STRETCH_OPTION_NAMES], 'Stretcher');
    const sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const channels = checkRange(options.channels, CHANNELS);
    const { engine = DEFAULT_ENGINE, maxSemitones } = options;
    const createEngine = CREATE_ENGINE[checkChoice(engine, 'engine', ENGINES)];
    this.maxSemitones = maxSemitones === undefined ? undefined : checkRange(maxSemitones, MAX_SEMITONES);
    this.settings = changeSettings(NEUTRAL, options, this.maxSemitones);
    this.inputChannels = channels;
    this.outputChannels = channels;
    this.inputSampleRate = sampleRate;
    this.outputSampleRate = sampleRate;
    this.input = new FrameFifo(channels);
    const maxPace = speedOf(this.settings) / this.extremePitch(-1);
    this.renderer = new Renderer(this.input, { sampleRate, channels, maxPace }, createEngine);
    this.input.reserve(this.latencyFrames + this.renderer.engine.lookbehindFrames + USUAL_BLOCK_FRAMES);
    this.reset();
  }

  get latencyFrames(): number {
    const speed = speedOf(this.settings);
    return this.renderer.latencyFrames(speed, this.extremePitch(-1), this.extremePitch(1));
  }

  get availableFrames(): number {
    return this.settledFrames - this.renderer.outputFrame;
  }

  /** The input position of the next frame to be read. It need not be whole. */
  get positionFrames(): number {
    if (this.input.ended && this.availableFrames === 0) return this.input.endFrame;
    return this.renderer.timeline.inputAtOutput(this.renderer.outputFrame);
  }

  /** Changes any of the settings, from the next frame written. After an error, none has changed. */
  set(settings: StretchSettings): void {
    checkKeys(settings, SETTING_NAMES, 'Stretcher.set');
    this.settings = changeSettings(this.settings, settings, this.maxSemitones);
    if (this.input.ended) return;
    this.renderer.timeline.change(this.input.endFrame, speedOf(this.settings), pitchOf(this.settings));
  }

  outputFrames(inputFrames: number): number {
    return Math.round(checkCount(inputFrames, 'inputFrames') / speedOf(this.settings));
  }

  requiredFrames(outputFrames: number): number {
    const endFrame = this.renderer.outputFrame + checkCount(outputFrames, 'outputFrames');
    if (this.input.ended) return 0;
    return leastFrames(
      (more) => this.renderer.settledFrames(this.input.endFrame + more, this.settledFrames) >= endFrame,
    );
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    checkNotEnded(this.input.ended);
    this.input.write(input, checkBlock(input, this.inputChannels, frames, offset), offset);
    this.settledFrames = this.renderer.settledFrames(this.input.endFrame, this.settledFrames);
  }

  end(): void {
    if (this.input.ended) return;
    this.input.ended = true;
    this.settledFrames = Math.round(this.renderer.timeline.outputAt(this.input.endFrame));
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    const count = Math.min(checkBlock(output, this.outputChannels, frames, offset), this.availableFrames);
    this.renderer.read(output, count, offset);
    this.input.release(this.renderer.oldestNeededFrame);
    return count;
  }

  reset(): void {
    this.input.reset();
    this.settledFrames = 0;
    this.renderer.restart(0, speedOf(this.settings), pitchOf(this.settings));
  }

  /** The lowest or highest pitch that was announced, or else the present one. */
  private extremePitch(direction: -1 | 1): number {
    const { rate, semitones } = this.settings;
    return pitchOf({ rate, semitones: this.maxSemitones === undefined ? semitones : direction * this.maxSemitones });
  }
}
