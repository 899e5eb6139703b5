import { CHANNELS, checkChoice, checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import type { Processor } from '../core/processor.js';
import { LATENCIES, type StretchLatency } from '../stretch/options.js';
import type { Stretcher } from '../stretch/stretcher.js';
import { guidedVoice } from './guided-voice.js';
import {
  changeSettings,
  DEFAULTS,
  type PackedSettings,
  SETTING_NAMES,
  type Settings,
  type TuneSettings,
} from './options.js';
import { TuneGuide } from './tune-guide.js';

/** The options of a `PitchCorrector`. */
export interface PitchCorrectorOptions extends TuneSettings {
  /** Of the input and the output, from 1000 to 768000 Hz. */
  sampleRate: number;
  /** Of the input and the output, from 1 to 32. All get the same correction. */
  channels: number;
  /**
   * `normal`, the default, changes note where the singer does. `low` suits live input, and serves voices from 80 Hz. It
   * cannot see a note coming, so it follows a change of note a little later.
   */
  latency?: StretchLatency;
}

/**
 * Moves the pitch of one voice, as it arrives, to a scale, a melody or a contour. Formants, timing and unvoiced sound
 * stay.
 *
 * It cannot wait for the end of a note, so it guesses each as it comes. Use `tune` for a recording. Nor can it know the
 * key: it refuses `auto`, and without a scale `shiftDegrees` counts semitones. Times count from the start of the
 * stream, or from `reset`.
 */
export class PitchCorrector implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  private readonly guide: TuneGuide;
  private readonly stretcher: Stretcher;
  private settings: Settings;
  private writtenFrames = 0;
  private ended = false;

  constructor(options: PitchCorrectorOptions);
  /** @internal */
  constructor(options: Omit<PitchCorrectorOptions, 'notes'> & PackedSettings, goalSeconds: number);
  constructor(options: Omit<PitchCorrectorOptions, 'notes'> & PackedSettings, goalSeconds = 0) {
    checkKeys(options, ['sampleRate', 'channels', ...SETTING_NAMES, 'latency'], 'PitchCorrector');
    const sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const channels = checkRange(options.channels, CHANNELS);
    const { latency = 'normal' } = options;
    checkChoice(latency, 'latency', LATENCIES);
    this.settings = { ...changeSettings(DEFAULTS, options), goalSeconds };
    this.inputChannels = this.outputChannels = channels;
    this.inputSampleRate = this.outputSampleRate = sampleRate;
    this.guide = new TuneGuide(sampleRate, latency, this.settings);
    this.stretcher = guidedVoice(sampleRate, channels, latency, this.guide);
  }

  /** How far it looks ahead. That depends on `latency` and the sample rate alone. */
  get latencyFrames(): number {
    return this.stretcher.latencyFrames;
  }

  get availableFrames(): number {
    return this.stretcher.availableFrames;
  }

  /**
   * Changes any of the settings, from the next frame written. Each of `scale`, `notes` and `target` replaces the
   * others, and is copied. Changing a number allocates no buffer. After an error, nothing has changed.
   */
  set(settings: TuneSettings): void {
    checkKeys(settings, SETTING_NAMES, 'PitchCorrector.set');
    this.settings = changeSettings(this.settings, settings);
    if (!this.ended) this.guide.change(this.writtenFrames, this.settings);
  }

  outputFrames(inputFrames: number): number {
    return this.stretcher.outputFrames(inputFrames);
  }

  requiredFrames(outputFrames: number): number {
    return this.stretcher.requiredFrames(outputFrames);
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    this.stretcher.write(input, frames, offset);
    this.writtenFrames += frames ?? input[0].length - offset;
  }

  end(): void {
    this.ended = true;
    this.stretcher.end();
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    return this.stretcher.read(output, frames, offset);
  }

  reset(): void {
    this.writtenFrames = 0;
    this.ended = false;
    this.guide.change(0, this.settings);
    this.stretcher.reset();
  }
}
