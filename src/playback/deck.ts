// The renderer on a tape, steered in output time. Where the sound must jump, the old place fades into the new.
import { TEMPO } from '../core/time-map.js';
import { hann } from '../dsp/formulas.js';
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
import type { LoopRoute } from './loop-route.js';
import { Tape } from './tape.js';

/** Long enough not to click, and short enough to be heard as at once. */
export const FADE_SECONDS = 0.005;
/** Memory is reserved for this many input frames to each stretched frame: tempo 4, an octave down. */
const USUAL_HOP_RATIO = 8;

export interface Voicing {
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
  /** Source seconds for each second of output. */
  speed = 1;
  private readonly route: LoopRoute;
  private readonly format: DeckFormat;
  private renderer: Renderer;
  private voicing: Voicing;
  private readonly settings: { -readonly [Name in keyof Settings]: Settings[Name] } = { ...NEUTRAL };
  /** The end of the place that was left, and how much of the fade from it has been played. */
  private tail: Float32Array[];
  private nextTail: Float32Array[];
  private readonly fadeFrames: number;
  private fadedFrames = 0;

  constructor(route: LoopRoute, format: DeckFormat, voicing: Voicing) {
    this.route = route;
    this.format = format;
    this.voicing = voicing;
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
    return this.route.sourceAt(this.tapeFrame);
  }

  /** The output frames until the tape runs out at the present speed. */
  get leftFrames(): number {
    const { endFrame } = this.route;
    if (endFrame === Infinity || this.speed === 0) return Infinity;
    const { timeline, outputFrame } = this.renderer;
    return endFrame <= this.tapeFrame ? 0 : Math.round(timeline.outputAt(endFrame)) - outputFrame;
  }

  /** Starts from silence, at full level unless it `fadesIn`. */
  cue(sourceFrame: number, fadesIn: boolean): void {
    for (const samples of this.tail) samples.fill(0);
    this.fadedFrames = fadesIn ? 0 : this.fadeFrames;
    this.restart(sourceFrame);
  }

  /** @realtime */
  jump(sourceFrame: number): void {
    this.keepTail();
    this.restart(sourceFrame);
  }

  /**
   * Takes effect at the next frame. A tempo under the least holds the sound.
   * @realtime
   */
  setRates(tempo: number, semitones: number, rate: number, isPlaying: boolean): void {
    const { settings } = this;
    if (tempo === settings.tempo && semitones === settings.semitones && rate === settings.rate) return;
    settings.tempo = tempo;
    settings.semitones = semitones;
    settings.rate = rate;
    // The limit in 32 bits, as a parameter holds it, lies just under 0.02.
    this.speed = tempo < Math.fround(TEMPO.min) ? 0 : Math.min(TEMPO.max, tempo * rate);
    if (isPlaying) this.follow();
  }

  setVoicing(voicing: Voicing, isPlaying: boolean): void {
    const isNewEngine = voicing.engine !== this.voicing.engine;
    const { sourceFrame } = this;
    if (isNewEngine && isPlaying) this.keepTail();
    this.voicing = voicing;
    if (isNewEngine) {
      this.renderer = this.createRenderer();
      this.restart(sourceFrame);
    } else if (isPlaying) this.follow();
  }

  /** Changes the tape under the sound. If the engine has already read what changes, it starts again in the same place. */
  edit(change: () => void): void {
    const { route, tapeFrame } = this;
    route.rebase(tapeFrame);
    const sourceFrame = route.straightAt(tapeFrame);
    const oldEdgeFrame = route.firstEdgeFrame;
    change();
    if (Math.min(oldEdgeFrame, route.firstEdgeFrame) <= this.renderer.loadedFrame) this.jump(sourceFrame);
  }

  /** @realtime */
  read(output: readonly Float32Array[], frames: number, offset: number): void {
    const { fadedFrames, fadeFrames, tail } = this;
    this.renderer.read(output, frames, offset);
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

  private keepTail(): void {
    const { tail, nextTail } = this;
    this.read(nextTail, this.fadeFrames, 0);
    this.tail = nextTail;
    this.nextTail = tail;
    this.fadedFrames = 0;
  }

  private restart(sourceFrame: number): void {
    this.renderer.restart(this.route.rewind(sourceFrame), 1, 1);
    this.steer();
  }

  /** A change too abrupt for what the engine has rendered ahead makes it start again. */
  private follow(): void {
    if (!this.steer()) this.jump(this.sourceFrame);
  }

  private steer(): boolean {
    const { settings, voicing, format } = this;
    settings.preserveFormants = voicing.preserveFormants;
    settings.formantSemitones = voicing.formantSemitones;
    // A source at another rate is played faster or slower, like tape.
    const conversion = format.sourceRate / format.outputRate;
    const pitch = pitchOf(settings);
    const resampling = conversion * resamplingOf(settings, pitch, voicing.engine);
    return this.renderer.steer(conversion * this.speed, resampling, formantFactorOf(settings, pitch, voicing.engine));
  }

  private createRenderer(): Renderer {
    const { sourceRate: sampleRate, channels } = this.format;
    return new Renderer(
      new Tape(this.route.recording, this.route),
      { sampleRate, channels, latency: 'normal', maxHopRatio: USUAL_HOP_RATIO },
      CREATE_ENGINE[this.voicing.engine],
    );
  }
}
