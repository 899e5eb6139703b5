import type { AudioBufferLike, AudioClip } from '../../core/clip.js';
import { badOption, GlissaError } from '../../core/errors.js';
import { checkChoice, checkKeys, checkOptional, checkRange } from '../../core/options.js';
import type { EngineSettings } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';
import { SEMITONES } from '../../stretch/options.js';
import type { Feeder } from '../stream/feeder.js';
import type { FeedCommand } from '../stream/messages.js';
import { loadWorklet, type WorkletSource } from '../worklet/load.js';
import { construct, isOffline, WorkletNode, type WorkletNodeEvents } from '../worklet/node.js';
import { PLAYER_NAME, type PlayerCommand, type PlayerReport, type PlayerSetup } from './messages.js';
import {
  changeEngineSettings,
  checkLoop,
  checkTime,
  DEFAULT_ENGINE_SETTINGS,
  MAX_PAUSE,
  MAX_SECONDS,
  MIN_LOOP_SECONDS,
  OPTION_NAMES,
  PLAYER_RATE,
  PLAYER_TEMPO,
  type PlayerSettings,
  SETTING_NAMES,
  type StretchPlayerOptions,
} from './options.js';
import { Playhead } from './playhead.js';
import { channelCountsOf, decoded, isFile, sourcesOf } from './sources.js';
import { TransportState } from './transport-state.js';

const WORKLET: WorkletSource = () => import('../generated/player-worklet.js');
const BOOLEANS: readonly boolean[] = [true, false];
/** Audio is sent in pieces of this many frames, which is what `release` frees at a time. */
const PIECE_FRAMES = 2 ** 18;

/** The events of a player, by their types. */
export interface StretchPlayerEvents extends WorkletNodeEvents {
  /** Once, after the last sample has come out. `stop` does not fire it. */
  ended: Event;
  /**
   * The audio at the playhead is not there yet, as after a seek in a file or on a slow connection, which it keeps
   * trying.
   */
  waiting: Event;
  /** The audio has come, and the player goes on after `waiting`. */
  playing: Event;
  /**
   * The playhead has moved: ten times a second while it plays, and after a seek or a stop. Read `positionAt()` then.
   */
  timeupdate: Event;
  /** A file has turned out to have another length. */
  durationchange: Event;
  /**
   * A seek has landed by an estimate, so the sound may be off the playhead. That happens only in an MP3 of variable
   * bitrate from a URL, more than 512 kB past what was played from its start.
   *
   * With a Xing table, which most encoders write, it can be off by about 1.5% of the duration. Without one, the
   * duration is an estimate too. For chapters or a transcript, serve M4A, Opus or a constant bitrate.
   */
  estimate: Event;
}

/**
 * Plays a recording, or its stems, at any tempo and pitch, and in either direction. It is an `AudioNode`, so connect it
 * to hear it.
 *
 * Its `AudioParam`s act once for each block of 128 frames, with its mean, and `tempo × rate` stops at 50. Both can be
 * automated through 0. A player that is turned round and reaches the start waits there, and goes on when it is turned
 * again.
 */
export class StretchPlayer extends WorkletNode<StretchPlayerEvents> {
  /** A handler for the `ended` event, in place of `addEventListener`. */
  onended: ((event: Event) => void) | null = null;
  /** A handler for the `timeupdate` event, in place of `addEventListener`. */
  ontimeupdate: ((event: Event) => void) | null = null;
  private readonly channelCounts: readonly number[];
  private readonly playhead = new Playhead();
  private readonly transport = new TransportState();
  /** Of the last event. Offline, Firefox's clock may not have got there yet. */
  private eventTime = 0;
  private engineSettings: EngineSettings;
  private expectsMore: boolean;
  private activeLoop: PlayerLoop | undefined;
  /** As it was given, before it was cut to the source's end. */
  private loopEndSeconds = Infinity;
  private sourceRate = 0;
  /** Of each source. */
  private readonly lengths: number[];
  /** Of each source: whether its length is an estimate. */
  private readonly mayGoOn: boolean[] = [];
  private releasedSeconds = 0;
  private skipsPauses: boolean;
  private feeder: Feeder | undefined;

  /**
   * Loads the worklet, opens the source and makes a player, which stands still until `start`. It rejects with the cause
   * if a file cannot be fetched or read, or if the browser lacks its decoder.
   */
  static async create(context: BaseAudioContext, options: StretchPlayerOptions = {}): Promise<StretchPlayer> {
    checkKeys(options, OPTION_NAMES, 'StretchPlayer.create');
    const sources = sourcesOf(options);
    const { moreToCome = false } = options;
    const settings = {
      ...changeEngineSettings(DEFAULT_ENGINE_SETTINGS, options),
      maxPauseSeconds: checkOptional(options.maxPauseSeconds, MAX_PAUSE, Infinity),
      moreToCome: checkChoice(moreToCome, 'moreToCome', BOOLEANS),
    };
    const parameterData = {
      tempo: checkOptional(options.tempo, PLAYER_TEMPO, 1),
      semitones: checkOptional(options.semitones, SEMITONES, 0),
      rate: checkOptional(options.rate, PLAYER_RATE, 1),
    };
    const loading = loadWorklet(context, WORKLET, options, 'StretchPlayer.create');
    const files = sources.map((source) => (isFile(source) ? source : undefined));
    let feeder: Feeder | undefined;
    let player: StretchPlayer | undefined;
    try {
      if (files.some(isFile)) {
        loading.catch(() => {});
        // The feeder will want this, and need not be there first.
        if (options.workerUrl === undefined) import('../generated/stream-worker.js').catch(() => {});
        feeder = await (await import('../stream/feeder.js')).Feeder.open(context, files, options.workerUrl);
      }
      await loading;
      const formats = feeder?.formats ?? [];
      const own = sources.map((source, index) =>
        isFile(source) ? formats[index].channels : source.channelData.length,
      );
      const setup = { ...settings, channelCounts: channelCountsOf(own, options) };
      player = construct(() => new StretchPlayer(context, setup, parameterData));
      await player.ready;
      for (const [source, given] of sources.entries()) {
        if (!isFile(given)) player.appendTo(source, given);
        else {
          const { sampleRate, frames, mayGoOn } = formats[source];
          player.checkFits(source, own[source], sampleRate);
          player.takeFeed({ type: 'open', source, sampleRate, frames, mayGoOn });
        }
      }
      if (options.loop) player.loop = options.loop;
      if (feeder) await player.feedFrom(feeder);
      return player;
    } catch (error) {
      feeder?.close();
      player?.close();
      throw error;
    }
  }

  private constructor(context: BaseAudioContext, setup: PlayerSetup, parameterData: Record<string, number>) {
    super(context, PLAYER_NAME, {
      numberOfInputs: 0,
      numberOfOutputs: setup.channelCounts.length,
      outputChannelCount: [...setup.channelCounts],
      parameterData,
      processorOptions: setup,
    });
    this.channelCounts = setup.channelCounts;
    this.lengths = setup.channelCounts.map(() => 0);
    this.engineSettings = setup;
    this.expectsMore = setup.moreToCome;
    this.skipsPauses = setup.maxPauseSeconds < Infinity;
    this.addEventListener('ended', (event) => this.onended?.(event));
    this.addEventListener('timeupdate', (event) => this.ontimeupdate?.(event));
  }

  /**
   * The speed at the same pitch, from −50 to 50: 2 is twice as fast. Within 0.02 of 0 it holds the sound, and below
   * that it plays backwards. Set its `value`, or automate it.
   */
  get tempo(): AudioParam {
    return this.parameter('tempo');
  }

  /** The shift at the same tempo, from −48 to 48: 12 is an octave up. */
  get semitones(): AudioParam {
    return this.parameter('semitones');
  }

  /** Tempo and pitch together, like a record, from −50 to 50: 0 stands still in silence, and −1 is backwards. */
  get rate(): AudioParam {
    return this.parameter('rate');
  }

  /**
   * The length of the longest source, with all that has been appended. It is `Infinity` while a file without a stated
   * length downloads from a server that answers no ranges.
   */
  get durationSeconds(): number {
    return this.sourceRate && Math.max(...this.lengths) / this.sourceRate;
  }

  /** True from the time of a start until that of a stop or the end, also while it waits for audio. */
  get isPlaying(): boolean {
    return !this.isClosed && this.transport.isPlayingAt(Math.max(this.context.currentTime, this.eventTime));
  }

  /**
   * The span that repeats, in either direction, or undefined. Its last 3 ms fade into what leads up to its start. A
   * playhead that is past its end goes to its start.
   */
  get loop(): PlayerLoop | undefined {
    return this.activeLoop;
  }

  set loop(loop: PlayerLoop | undefined | null) {
    const checked =
      loop === undefined || loop === null ? undefined : checkLoop(loop, this.releasedSeconds, this.durationSeconds);
    this.send<PlayerCommand>({ type: 'loop', loop: checked });
    this.activeLoop = checked;
    this.loopEndSeconds = loop?.endSeconds ?? Infinity;
    this.feeder?.follow();
  }

  /** While it is true, a player that runs out waits for `append` instead of ending, and so does a seek past the end. */
  get moreToCome(): boolean {
    return this.expectsMore;
  }

  set moreToCome(value: boolean) {
    this.expectsMore = checkChoice(value, 'moreToCome', BOOLEANS);
    this.send<PlayerCommand>({ type: 'moreToCome', value: this.isOpenEnded });
  }

  /**
   * Plays from that very frame of the context's time `when`, or at once. Without `offsetSeconds` it goes on from where
   * it stands, or after the end from the first place that it still holds. Started backwards, it plays from the end
   * unless it stands elsewhere, and ends at the start.
   *
   * Any number of starts and stops can be planned ahead. Each cancels what was planned for its own time or later.
   */
  start(when = 0, offsetSeconds?: number): void {
    const seconds = offsetSeconds === undefined ? undefined : this.checkPlace(offsetSeconds, 'offsetSeconds');
    const time = Math.max(checkTime(when, 'when'), this.context.currentTime);
    this.send<PlayerCommand>({ type: 'start', time: when, seconds });
    this.playhead.forgetFrom(when, this.context.currentTime);
    this.transport.plan(true, time, this.serial, this.context.currentTime);
    if (seconds !== undefined) this.guess(time, seconds, this.tempo.value * this.rate.value);
    this.feeder?.expect(seconds ?? this.positionAt(), time);
  }

  /**
   * Fades out over the 5 ms before the context's time `when`, or over the next 5 ms, and keeps its place. It replaces a
   * planned stop that no start follows.
   */
  stop(when = 0): void {
    this.send<PlayerCommand>({ type: 'stop', time: checkTime(when, 'when') });
    this.playhead.forgetFrom(when, this.context.currentTime);
    this.transport.plan(false, Math.max(when, this.context.currentTime), this.serial, this.context.currentTime);
  }

  /**
   * Goes to a place in the source on that very frame of the context's time `when`, or at once. If it is playing, it
   * crossfades for 5 ms. A place outside the source means its nearer end.
   *
   * It cancels the seeks planned for that time or later, while planned starts and stops stand. To keep several players
   * together, give each the same `when`, a little ahead.
   */
  seek(seconds: number, when = 0): void {
    const place = this.checkPlace(typeof seconds === 'number' ? Math.max(seconds, 0) : seconds, 'seconds');
    const time = Math.max(checkTime(when, 'when'), this.context.currentTime);
    this.send<PlayerCommand>({ type: 'seek', time: when, seconds: place });
    this.guess(time, place, this.playhead.anchorAt(time).speed);
    this.feeder?.expect(place, time);
  }

  /**
   * The place in the source, in seconds, that comes out at a time of the context, by default the present. For a time to
   * come, it assumes the present speed. It learns of a change of speed by a message, so on a busy page it can be off by
   * the wait times the change.
   *
   * For what the listener hears now, subtract `context.outputLatency` from the time, except in Firefox on Linux, where
   * reading that can freeze the tab.
   */
  positionAt(time: number = this.context.currentTime): number {
    if (typeof time !== 'number' || Number.isNaN(time)) checkTime(time, 'time');
    return Math.min(this.lastSeconds, this.playhead.at(time));
  }

  /** Changes the engine, the formants or the longest pause, also while it plays. */
  set(settings: PlayerSettings): void {
    checkKeys(settings, SETTING_NAMES, 'StretchPlayer.set');
    const engineSettings = changeEngineSettings(this.engineSettings, settings);
    const { maxPauseSeconds } = settings;
    if (maxPauseSeconds !== undefined)
      this.send<PlayerCommand>({ type: 'maxPause', seconds: checkRange(maxPauseSeconds, MAX_PAUSE) });
    this.send<PlayerCommand>({ type: 'engineSettings', engineSettings });
    this.engineSettings = engineSettings;
    if (maxPauseSeconds !== undefined) this.skipsPauses = maxPauseSeconds < Infinity;
  }

  /**
   * Adds a copy of `clip` to the end of the source. All pieces have one sample rate, and the player's channels or one.
   * Stay a second or more ahead of the playhead, and they sound as one. Not for stems or a file.
   */
  append(clip: AudioClip | AudioBufferLike): void {
    if (this.lengths.length > 1 || this.feeder)
      throw new GlissaError('BAD_STATE', 'Stems and files cannot be appended to. Give them whole.');
    this.appendTo(0, decoded(clip));
  }

  /**
   * Puts a copy of `clip` in place of as much of the source, from the frame nearest to `startSeconds`. If it is playing
   * there, the old sound fades into the new in 5 ms. The clip's own ends are not faded. Not for stems or a file.
   */
  replace(clip: AudioClip | AudioBufferLike, startSeconds: number): void {
    if (this.lengths.length > 1 || this.feeder)
      throw new GlissaError('BAD_STATE', 'Parts of stems and files cannot be replaced. Give one decoded source.');
    const { sampleRate, channelData } = decoded(clip);
    this.checkFits(0, channelData.length, sampleRate);
    const startFrame = Math.round(this.checkPlace(startSeconds, 'startSeconds') * sampleRate);
    if (startFrame + channelData[0].length > this.lengths[0])
      throw new GlissaError('BAD_AUDIO', "The clip would pass the source's end. Shorten it, or append the rest.");
    const copy = channelData.map((samples) => samples.slice());
    if (copy[0].length === 0) return;
    this.send<PlayerCommand>(
      { type: 'replace', source: 0, startFrame, channelData: copy },
      copy.map(({ buffer }) => buffer),
    );
  }

  /**
   * Frees the source before `seconds`, by default the playhead, in whole pieces of at most 262,144 frames. It never
   * frees what the playhead, the loop or a planned start still needs. A file is freed as it plays, without this.
   */
  release(seconds: number = this.positionAt()): void {
    const limit = Math.min(checkTime(seconds, 'seconds'), this.positionAt(), this.activeLoop?.startSeconds ?? Infinity);
    // A file is freed as it plays.
    if (limit <= this.releasedSeconds || this.feeder) return;
    this.send<PlayerCommand>({ type: 'release', seconds: limit });
    this.releasedSeconds = limit;
  }

  override close(): void {
    this.feeder?.close();
    super.close();
  }

  /** @internal */
  protected override prepareRendering(): Promise<void> | undefined {
    return this.feeder?.supplyRendering();
  }

  /** @internal */
  protected override takeReport(report: PlayerReport, serial: number): void {
    if (report.type === 'ended') this.transport.end(report.time, serial);
    if (report.type === 'anchor') this.playhead.report(report, serial);
    else this.fireAt(report.type, report.time);
    this.feeder?.follow();
  }

  private feedFrom(feeder: Feeder): Promise<void> {
    this.feeder = feeder;
    return feeder.feed({
      trajectory: () => ({
        seconds: this.positionAt(),
        speed: this.tempo.value * this.rate.value,
        durationSeconds: this.durationSeconds,
        loop: this.activeLoop,
        skipsPauses: this.skipsPauses,
      }),
      take: (command) => this.takeFeed(command),
      fire: (event) => this.dispatchEvent(event),
    });
  }

  private takeFeed(command: FeedCommand): void {
    this.send(command, command.type === 'piece' ? command.channelData.map(({ buffer }) => buffer) : []);
    if (command.type !== 'open') return;
    const { durationSeconds } = this;
    this.sourceRate = command.sampleRate;
    this.lengths[command.source] = command.frames;
    this.mayGoOn[command.source] = command.mayGoOn;
    this.send<PlayerCommand>({ type: 'moreToCome', value: this.isOpenEnded });
    if (this.durationSeconds === durationSeconds) return;
    if (this.activeLoop) {
      const { startSeconds } = this.activeLoop;
      const isLeft = startSeconds <= this.durationSeconds - MIN_LOOP_SECONDS;
      this.loop = isLeft ? { startSeconds, endSeconds: this.loopEndSeconds } : undefined;
    }
    this.dispatchEvent(new Event('durationchange'));
  }

  private checkFits(source: number, channels: number, sampleRate: number): void {
    const wanted = this.channelCounts[source];
    if ((channels !== wanted && channels !== 1) || (this.sourceRate > 0 && sampleRate !== this.sourceRate)) {
      const name = this.lengths.length > 1 ? `sources[${source}]` : 'the clip';
      throw new GlissaError(
        'BAD_AUDIO',
        `The player takes ${wanted} channels at ${this.sourceRate || sampleRate} Hz, but ${name} has ${channels} at ` +
          `${sampleRate} Hz. Convert it, or create a player for it.`,
      );
    }
  }

  private appendTo(source: number, { sampleRate, channelData }: AudioClip): void {
    this.checkFits(source, channelData.length, sampleRate);
    const frames = channelData[0].length;
    for (let start = 0; start < frames; start += PIECE_FRAMES) {
      // Copied here and handed over, since copying on the audio thread would make it stutter.
      const piece = channelData.map((samples) => samples.slice(start, start + PIECE_FRAMES));
      this.send<PlayerCommand>(
        { type: 'append', source, sampleRate, channelData: piece },
        piece.map(({ buffer }) => buffer),
      );
      this.sourceRate = sampleRate;
    }
    this.lengths[source] += frames;
  }

  /** The audio thread works a little ahead of the context's clock. Offline, a timer could outlast the rendering. */
  private fireAt(type: string, time: number): void {
    if (this.isClosed) return;
    const earlyMs = 1000 * (time - this.context.currentTime);
    const isTicking = this.context.state === 'running' && !isOffline(this.context);
    if (earlyMs > 0 && isTicking) setTimeout(() => this.fireAt(type, time), earlyMs);
    else {
      this.eventTime = time;
      this.dispatchEvent(new Event(type));
    }
  }

  private guess(time: number, seconds: number, speed: number): void {
    const loop = this.activeLoop;
    const isPastLoop = loop !== undefined && seconds >= loop.endSeconds && speed > 0;
    this.playhead.guess({ time, seconds: isPastLoop ? loop.startSeconds : seconds, speed, loop }, this.serial);
  }

  private get isOpenEnded(): boolean {
    return this.expectsMore || this.mayGoOn.includes(true);
  }

  /** While there may be more to come, the playhead may wait at a place that has not come yet. */
  private get lastSeconds(): number {
    return this.isOpenEnded ? Infinity : this.durationSeconds;
  }

  /** A place past the end is the end. */
  private checkPlace(seconds: number, name: string): number {
    if (checkTime(seconds, name) >= this.releasedSeconds) return Math.min(seconds, this.lastSeconds);
    throw badOption(
      name,
      seconds,
      `be ${this.releasedSeconds} or more, since the source before that was released, got ${seconds}.`,
      { min: this.releasedSeconds, max: MAX_SECONDS },
    );
  }
}
