// The renderer on a tape, steered in output time. Where the sound must jump, the old place fades into the new.

import { clamp } from '../core/samples.js';
import { TEMPO } from '../core/tempo.js';
import { hann } from '../dsp/formulas.js';
import { RING_FRAMES } from '../resample/band-edge.js';
import { CREATE_ENGINE } from '../stretch/engines.js';
import {
  formantFactorOf,
  NEUTRAL,
  pitchOf,
  resamplingOf,
  type Settings,
  type StretchEngine,
} from '../stretch/options.js';
import { Renderer } from '../stretch/renderer.js';
import type { PlayerLoop } from './loop.js';
import type { LoopEditList } from './loop-edit-list.js';
import { Tape } from './tape.js';

/** Long enough not to click, and short enough to be heard as at once. */
export const FADE_SECONDS = 0.005;
/** Under this rate the sound fades, as a pickup's does. So a record that stands is silent, and one that turns round makes no click. */
const FULL_LEVEL_RATE = 0.02;
/** Under this it stands. */
const LEAST_RATE = 0.001;
/** Memory is reserved for this many input frames to each stretched frame: tempo 4, an octave down. */
const USUAL_HOP_RATIO = 8;

/** A tempo under the least holds the sound. That limit in 32 bits, as a parameter holds it, lies just under 0.02. */
function speedOf({ tempo, rate }: Settings): number {
  return tempo < Math.fround(TEMPO.min) ? 0 : Math.min(TEMPO.max, tempo * rate);
}

export interface EngineSettings {
  readonly engine: StretchEngine;
  readonly preserveFormants: boolean;
  readonly formantSemitones: number;
}

export interface DeckFormat {
  readonly sourceRate: number;
  readonly outputRate: number;
  readonly channels: number;
}

export class Deck {
  /** Source seconds for each second of output. It is negative backwards. */
  speed = 1;
  /** Of the last speed that was not 0, or forwards if it was started at 0. */
  direction = 1;
  private readonly editList: LoopEditList;
  private readonly format: DeckFormat;
  private renderer: Renderer;
  private engineSettings: EngineSettings;
  private readonly settings: { -readonly [Name in keyof Settings]: Settings[Name] } = { ...NEUTRAL };
  /** The end of the place that was left, and how much of the fade from it has been played. */
  private tail: Float32Array[];
  private nextTail: Float32Array[];
  private readonly fadeFrames: number;
  private fadedFrames = 0;
  /** The rate as it was given, and the level that follows it. */
  private rate = 1;
  private tempo = 1;
  private gain = 1;

  constructor(editList: LoopEditList, format: DeckFormat, engineSettings: EngineSettings) {
    this.editList = editList;
    this.format = format;
    this.engineSettings = engineSettings;
    this.renderer = this.createRenderer();
    this.fadeFrames = Math.ceil(FADE_SECONDS * format.outputRate);
    const newTail = (): Float32Array[] =>
      Array.from({ length: format.channels }, () => new Float32Array(this.fadeFrames));
    this.tail = newTail();
    this.nextTail = newTail();
  }

  /** Of the next output frame, on the tape. */
  get tapeFrame(): number {
    return this.renderer.timeline.inputAtOutput(this.renderer.outputFrame);
  }

  get sourceFrame(): number {
    return this.editList.sourceAt(this.tapeFrame);
  }

  /** The output frames until the audio that is held runs out, at the present speed. */
  get leftFrames(): number {
    const { editList, tapeFrame } = this;
    editList.updateEndFrame(tapeFrame);
    if (editList.endFrame === Infinity || this.speed === 0) return Infinity;
    const { timeline, outputFrame } = this.renderer;
    return editList.endFrame <= tapeFrame ? 0 : Math.round(timeline.outputAt(editList.endFrame)) - outputFrame;
  }

  /** Where it runs out, in the recording. */
  get lastSourceFrame(): number {
    return this.editList.sourceAt(this.editList.endFrame);
  }

  /** Whether that is the very end of the recording, or backwards its start. */
  get runsToTheEnd(): boolean {
    return this.editList.endFrame >= this.editList.lengthFrames;
  }

  /** Starts from silence, at full level unless it `fadesIn`. */
  cue(sourceFrame: number, fadesIn: boolean): void {
    for (const samples of this.tail) samples.fill(0);
    this.fadedFrames = fadesIn ? 0 : this.fadeFrames;
    this.gain = this.rateGain;
    this.restart(sourceFrame);
  }

  /** @realtime */
  jump(sourceFrame: number): void {
    this.keepTail();
    this.restart(sourceFrame);
  }

  /**
   * Takes effect at the next frame. It plays backwards if one of `tempo` and `rate` is negative.
   * @realtime
   */
  setRates(tempo: number, semitones: number, rate: number, isPlaying: boolean): void {
    const { settings } = this;
    if (tempo === this.tempo && semitones === settings.semitones && rate === this.rate) return;
    this.tempo = tempo;
    this.rate = rate;
    settings.tempo = Math.abs(tempo);
    settings.semitones = semitones;
    settings.rate = Math.max(LEAST_RATE, Math.abs(rate));
    this.speed = Math.abs(rate) < LEAST_RATE ? 0 : Math.sign(tempo * rate) * speedOf(settings) + 0;
    const turns = this.speed * this.direction < 0;
    if (turns) this.direction = -this.direction;
    if (isPlaying && turns) this.jump(this.sourceFrame);
    else if (isPlaying) this.follow();
  }

  setEngineSettings(engineSettings: EngineSettings, isPlaying: boolean): void {
    const isNewEngine = engineSettings.engine !== this.engineSettings.engine;
    const { sourceFrame } = this;
    if (isNewEngine && isPlaying) this.keepTail();
    this.engineSettings = engineSettings;
    if (isNewEngine) {
      this.renderer = this.createRenderer();
      this.restart(sourceFrame);
    } else if (isPlaying) this.follow();
  }

  /** If the engine has already read what changes, it starts again in the same place. */
  setLoop(loop: PlayerLoop | undefined): void {
    const { editList, tapeFrame } = this;
    editList.rebase(tapeFrame);
    const oldCrossfadeFrame = editList.crossfadeFrame;
    const sourceFrame = editList.setLoop(loop, tapeFrame);
    if (Math.min(oldCrossfadeFrame, editList.crossfadeFrame) <= this.renderer.loadedFrame) this.jump(sourceFrame);
  }

  /** Changes the recording under the sound, in the same way. */
  edit(change: () => void): void {
    const { editList, tapeFrame } = this;
    editList.updateEndFrame(tapeFrame);
    const { endFrame, lengthFrames } = editList;
    change();
    editList.updateEndFrame(tapeFrame);
    const isChanged = editList.endFrame !== endFrame || editList.lengthFrames !== lengthFrames;
    if (isChanged && Math.min(endFrame, editList.endFrame) <= this.renderer.loadedFrame) this.jump(this.sourceFrame);
  }

  /** Changes the samples of a span. If the engine is reading there, the old sound fades into the new. */
  rewrite(startFrame: number, endFrame: number, change: () => void): void {
    const { sourceFrame, tapeFrame, editList } = this;
    const { loadedFrame } = this.renderer;
    const reach = Math.abs(loadedFrame - tapeFrame);
    const isNear = (frame: number): boolean => frame > startFrame - reach && frame < endFrame + reach;
    const isHeard = isNear(sourceFrame) || isNear(editList.sourceAt(loadedFrame));
    if (isHeard) this.keepTail();
    change();
    if (isHeard) this.restart(sourceFrame);
  }

  /**
   * With `fadesOut`, the level falls to nothing within the time of a fade.
   * @realtime
   */
  read(output: readonly Float32Array[], frames: number, offset: number, fadesOut = false): void {
    const { fadedFrames, fadeFrames, tail } = this;
    if (this.gain > 0 || this.rateGain > 0) this.renderer.read(output, frames, offset);
    this.applyGain(output, frames, offset, fadesOut);
    const count = Math.min(frames, fadeFrames - fadedFrames);
    for (let frame = 0; frame < count; frame++) {
      const share = hann(fadedFrames + frame + 0.5, 2 * fadeFrames);
      for (let channel = 0; channel < output.length; channel++) {
        const old = tail[channel][fadedFrames + frame];
        output[channel][offset + frame] = old + share * (output[channel][offset + frame] - old);
      }
    }
    this.fadedFrames += count;
  }

  private get rateGain(): number {
    return clamp((Math.abs(this.rate) - LEAST_RATE) / (Math.fround(FULL_LEVEL_RATE) - LEAST_RATE), 0, 1);
  }

  private applyGain(output: readonly Float32Array[], frames: number, offset: number, fadesOut: boolean): void {
    const goal = fadesOut ? 0 : this.rateGain;
    if (this.gain === 1 && goal === 1) return;
    // Spread over all the frames, since a step in each block would buzz.
    const step = clamp(fadesOut ? 1 : Math.abs(goal - this.gain) / frames, Number.EPSILON, 1 / this.fadeFrames);
    for (let frame = offset; frame < offset + frames; frame++) {
      this.gain = clamp(goal, this.gain - step, this.gain + step);
      const share = hann(this.gain, 2);
      for (let channel = 0; channel < output.length; channel++) output[channel][frame] *= share;
    }
  }

  private keepTail(): void {
    const { tail, nextTail } = this;
    this.read(nextTail, this.fadeFrames, 0);
    this.tail = nextTail;
    this.nextTail = tail;
    this.fadedFrames = 0;
  }

  private restart(sourceFrame: number): void {
    // At a low rate, the filter's ringing on an edge would outlast the fade.
    this.renderer.restart(this.editList.rewind(sourceFrame, this.direction), 1, 1, RING_FRAMES);
    this.steer();
  }

  /** A change too abrupt for what the engine has rendered ahead makes it start again. */
  private follow(): void {
    if (!this.steer()) this.jump(this.sourceFrame);
  }

  private steer(): boolean {
    const { settings, engineSettings, format } = this;
    settings.preserveFormants = engineSettings.preserveFormants;
    settings.formantSemitones = engineSettings.formantSemitones;
    // A source at another rate is played faster or slower, like tape.
    const conversion = format.sourceRate / format.outputRate;
    const pitch = pitchOf(settings);
    const speed = speedOf(settings);
    const resampling = conversion * resamplingOf(settings, pitch, engineSettings.engine);
    return this.renderer.steer(conversion * speed, resampling, formantFactorOf(settings, pitch, engineSettings.engine));
  }

  private createRenderer(): Renderer {
    const { sourceRate: sampleRate, channels } = this.format;
    return new Renderer(
      new Tape(this.editList.directed, this.editList),
      { sampleRate, channels, latency: 'normal', maxHopRatio: USUAL_HOP_RATIO },
      CREATE_ENGINE[this.engineSettings.engine],
    );
  }
}
