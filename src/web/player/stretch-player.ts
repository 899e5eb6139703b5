import { type AudioBufferLike, type AudioClip, toClip } from '../../core/clip.js';
import { badOption, GlissaError } from '../../core/errors.js';
import { CHANNELS, checkChoice, checkKeys, checkOptional, RATE } from '../../core/options.js';
import type { Voicing } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';
import { SEMITONES } from '../../stretch/options.js';
import { loadWorklet, type WorkletSource } from '../worklet/load.js';
import { construct, isOffline, WorkletNode } from '../worklet/node.js';
import { PLAYER_NAME, type PlayerCommand, type PlayerReport, type PlayerSetup } from './messages.js';
import {
  changeVoicing,
  checkLoop,
  checkTime,
  DEFAULT_VOICING,
  MAX_SECONDS,
  OPTION_NAMES,
  PLAYER_TEMPO,
  type PlayerSettings,
  SETTING_NAMES,
  type StretchPlayerOptions,
} from './options.js';
import { Playhead } from './playhead.js';

const WORKLET: WorkletSource = () => import('../generated/player-worklet.js');
const BOOLEANS: readonly boolean[] = [true, false];
/** Audio is sent in pieces of this many frames, which is what `release` frees at a time. */
const PIECE_FRAMES = 2 ** 18;

function decoded(audio: AudioClip | AudioBufferLike): AudioClip {
  const given: unknown = audio;
  if (
    typeof given === 'string' ||
    given instanceof ArrayBuffer ||
    given instanceof Uint8Array ||
    given instanceof Blob
  ) {
    throw new GlissaError(
      'BAD_AUDIO',
      "The player takes samples, not a file. Decode its bytes with the context's decodeAudioData.",
    );
  }
  return toClip(audio);
}

/**
 * Plays a recording at any tempo and pitch. It fires `ended` after the last sample, and `waiting` if it runs out while
 * there is more to come.
 */
export class StretchPlayer extends WorkletNode {
  onended: ((event: Event) => void) | null = null;
  private readonly channels: number;
  private readonly playhead = new Playhead();
  private voicing: Voicing;
  private expectsMore: boolean;
  private activeLoop: PlayerLoop | undefined;
  private sourceRate = 0;
  private sourceFrames = 0;
  private releasedSeconds = 0;

  static async create(context: BaseAudioContext, options: StretchPlayerOptions = {}): Promise<StretchPlayer> {
    checkKeys(options, OPTION_NAMES, 'StretchPlayer.create');
    const source = options.source === undefined ? undefined : decoded(options.source);
    const { moreToCome = false } = options;
    const setup: PlayerSetup = {
      ...changeVoicing(DEFAULT_VOICING, options),
      channels: checkOptional(options.channels, CHANNELS, source?.channelData.length ?? 2),
      moreToCome: checkChoice(moreToCome, 'moreToCome', BOOLEANS),
    };
    const parameterData = {
      tempo: checkOptional(options.tempo, PLAYER_TEMPO, 1),
      semitones: checkOptional(options.semitones, SEMITONES, 0),
      rate: checkOptional(options.rate, RATE, 1),
    };
    await loadWorklet(context, WORKLET, options, 'StretchPlayer.create');
    const player = construct(() => new StretchPlayer(context, setup, parameterData));
    try {
      await player.ready;
      if (source) player.append(source);
      if (options.loop) player.loop = options.loop;
    } catch (error) {
      player.close();
      throw error;
    }
    return player;
  }

  private constructor(context: BaseAudioContext, setup: PlayerSetup, parameterData: Record<string, number>) {
    super(context, PLAYER_NAME, {
      numberOfInputs: 0,
      outputChannelCount: [setup.channels],
      parameterData,
      processorOptions: setup,
    });
    this.channels = setup.channels;
    this.voicing = setup;
    this.expectsMore = setup.moreToCome;
    this.addEventListener('ended', (event) => this.onended?.(event));
  }

  /** 2 is twice as fast at the same pitch. Under 0.02 it holds the sound. */
  get tempo(): AudioParam {
    return this.parameter('tempo');
  }

  /** 12 is an octave up at the same tempo. */
  get semitones(): AudioParam {
    return this.parameter('semitones');
  }

  /** Tempo and pitch together, like tape. */
  get rate(): AudioParam {
    return this.parameter('rate');
  }

  /** Of the source, with all that has been appended. */
  get durationSeconds(): number {
    return this.sourceFrames && this.sourceFrames / this.sourceRate;
  }

  /** The span that repeats, or undefined. A playhead that is past its end goes to its start. */
  get loop(): PlayerLoop | undefined {
    return this.activeLoop;
  }

  set loop(loop: PlayerLoop | undefined | null) {
    const checked =
      loop === undefined || loop === null ? undefined : checkLoop(loop, this.releasedSeconds, this.durationSeconds);
    this.send<PlayerCommand>({ type: 'loop', loop: checked });
    this.activeLoop = checked;
  }

  /** While it is true, a player that runs out waits for `append` instead of ending. */
  get moreToCome(): boolean {
    return this.expectsMore;
  }

  set moreToCome(value: boolean) {
    this.send<PlayerCommand>({ type: 'moreToCome', value: checkChoice(value, 'moreToCome', BOOLEANS) });
    this.expectsMore = value;
  }

  /**
   * Plays from the context's time `when`, or at once. Without `offsetSeconds` it goes on from where it stands, or from
   * the start if it has ended. It may be called any number of times. Like `stop`, it cancels what was planned for
   * `when` or later.
   */
  start(when = 0, offsetSeconds?: number): void {
    const seconds = offsetSeconds === undefined ? undefined : this.checkPlace(offsetSeconds, 'offsetSeconds');
    const time = Math.max(checkTime(when, 'when'), this.context.currentTime);
    this.send<PlayerCommand>({ type: 'start', time: when, seconds });
    this.playhead.forgetFrom(when, this.context.currentTime);
    if (seconds !== undefined) this.guess(time, seconds, this.tempo.value * this.rate.value);
  }

  /** Fades out by the context's time `when`, or within 5 ms, and keeps its place. */
  stop(when = 0): void {
    this.send<PlayerCommand>({ type: 'stop', time: checkTime(when, 'when') });
    this.playhead.forgetFrom(when, this.context.currentTime);
  }

  /** Goes to a place in the source at once, whether it is playing or not. */
  seek(seconds: number): void {
    const { currentTime } = this.context;
    const place = this.checkPlace(seconds, 'seconds');
    this.send<PlayerCommand>({ type: 'seek', seconds: place });
    this.guess(currentTime, place, this.playhead.anchorAt(currentTime).speed);
  }

  /** The place in the source, in seconds, that comes out at a time of the context. */
  positionAt(time: number = this.context.currentTime): number {
    if (typeof time !== 'number' || Number.isNaN(time)) checkTime(time, 'time');
    return Math.min(this.durationSeconds, this.playhead.at(time));
  }

  /** Changes the engine or the formants, also while it plays. */
  set(settings: PlayerSettings): void {
    checkKeys(settings, SETTING_NAMES, 'StretchPlayer.set');
    const voicing = changeVoicing(this.voicing, settings);
    this.send<PlayerCommand>({ type: 'voicing', voicing });
    this.voicing = voicing;
  }

  /** Adds a copy of `clip` to the end of the source. All pieces have one sample rate, and the player's channels or one. */
  append(clip: AudioClip | AudioBufferLike): void {
    const { sampleRate, channelData } = decoded(clip);
    const channels = channelData.length;
    if ((channels !== this.channels && channels !== 1) || (this.sourceRate > 0 && sampleRate !== this.sourceRate)) {
      throw new GlissaError(
        'BAD_AUDIO',
        `The player takes ${this.channels} channels at ${this.sourceRate || sampleRate} Hz, but the clip has ${channels} at ` +
          `${sampleRate} Hz. Convert it, or create a player for it.`,
      );
    }
    const frames = channelData[0].length;
    for (let start = 0; start < frames; start += PIECE_FRAMES) {
      // Copied here and handed over, since copying on the audio thread would make it stutter.
      const piece = channelData.map((samples) => samples.slice(start, start + PIECE_FRAMES));
      this.send<PlayerCommand>(
        { type: 'append', sampleRate, channelData: piece },
        piece.map(({ buffer }) => buffer),
      );
      this.sourceRate = sampleRate;
    }
    this.sourceFrames += frames;
  }

  /** Frees the source before `seconds`, but never what the playhead, the loop or a planned start still needs. */
  release(seconds: number = this.positionAt()): void {
    const limit = Math.min(checkTime(seconds, 'seconds'), this.positionAt(), this.activeLoop?.startSeconds ?? Infinity);
    if (limit <= this.releasedSeconds) return;
    this.send<PlayerCommand>({ type: 'release', seconds: limit });
    this.releasedSeconds = limit;
  }

  /** @internal */
  protected override takeReport(report: PlayerReport, serial: number): void {
    if (report.type === 'anchor') this.playhead.report(report, serial);
    else this.fireAt(report.type, report.time);
  }

  /** The audio thread works a little ahead of the context's clock. Offline, a timer could outlast the rendering. */
  private fireAt(type: string, time: number): void {
    if (this.isClosed) return;
    const earlyMs = 1000 * (time - this.context.currentTime);
    const isTicking = this.context.state === 'running' && !isOffline(this.context);
    if (earlyMs > 0 && isTicking) setTimeout(() => this.fireAt(type, time), earlyMs);
    else this.dispatchEvent(new Event(type));
  }

  private guess(time: number, seconds: number, speed: number): void {
    const loop = this.activeLoop;
    const isPastLoop = loop !== undefined && seconds >= loop.endSeconds && speed > 0;
    this.playhead.guess({ time, seconds: isPastLoop ? loop.startSeconds : seconds, speed, loop }, this.serial);
  }

  /** A place past the end is the end. */
  private checkPlace(seconds: number, name: string): number {
    if (checkTime(seconds, name) >= this.releasedSeconds) return Math.min(seconds, this.durationSeconds);
    throw badOption(
      name,
      seconds,
      `be ${this.releasedSeconds} or more, since the source before that was released, got ${seconds}.`,
      { min: this.releasedSeconds, max: MAX_SECONDS },
    );
  }
}
