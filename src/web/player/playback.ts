// The player's transport, on the audio thread: when it sounds, and from where.
import { clamp } from '../../core/samples.js';
import { hann } from '../../dsp/formulas.js';
import { Deck, type EngineSettings, FADE_SECONDS } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';
import { LoopEditList } from '../../playback/loop-edit-list.js';
import { PauseSkipper } from '../../playback/pause-skipper.js';
import { Recording } from '../../playback/recording.js';
import { CueQueue } from './cue-queue.js';
import type { PlayerCommand, PlayerReport, PlayerSetup } from './messages.js';
import { Reporter } from './reporter.js';

/** Kept before what is released, for the engine looks behind the playhead. */
const KEPT_SECONDS = 0.5;

/** Each holds one value for the block, or one for each frame. */
export type PlayerParameters = Readonly<Record<'tempo' | 'semitones' | 'rate', Float32Array>>;

/** The mean, so that the position follows a ramp or a step exactly. */
function meanOf(values: Float32Array, start: number, end: number): number {
  if (values.length === 1) return values[0];
  let sum = 0;
  for (let frame = start; frame < end; frame++) sum += values[frame];
  return sum / (end - start);
}

export class Playback {
  private readonly outputRate: number;
  private readonly channels: number;
  private readonly reporter: Reporter;
  private readonly fadeFrames: number;
  private readonly cueQueue = new CueQueue();
  private sourceRate: number;
  private readonly recording: Recording;
  private maxPauseSeconds: number;
  private skipper: PauseSkipper | undefined;
  private editList: LoopEditList;
  private deck: Deck;
  private engineSettings: EngineSettings;
  private loop: PlayerLoop | undefined;
  /** `waiting` is playing, but for the lack of source. `blocked` has been turned round, and stands at the start. */
  private state: 'stopped' | 'playing' | 'waiting' | 'blocked' = 'stopped';
  /** Only what was started backwards ends at the start. */
  private startDirection = 1;
  /** Where it stands while it does not play. */
  private restSeconds = 0;
  /** The place of a seek that a stop follows at once, or has just gone before. The stop's fade must not move it. */
  private parkedSeconds: number | undefined;
  private releasedSeconds = 0;
  private hasEnded = false;
  /** It was started backwards from the end of a file whose length is not known yet. */
  private waitsForEnd = false;
  /** The context's frames of the next block, of a start that is near, and of the end of a stop's fade. */
  private frame = 0;
  private startFrame = Infinity;
  private stopFrame = Infinity;
  /** Where that start was asked for: it may have to wait for the fade. */
  private askedStartFrame = Infinity;
  private startSeconds: number | undefined;

  constructor(setup: PlayerSetup, outputRate: number, report: (report: PlayerReport) => void) {
    this.outputRate = outputRate;
    this.sourceRate = outputRate;
    this.channels = setup.channelCounts.reduce((sum, count) => sum + count);
    this.recording = new Recording(setup.channelCounts);
    this.maxPauseSeconds = setup.maxPauseSeconds;
    this.reporter = new Reporter(outputRate, report);
    this.fadeFrames = Math.ceil(FADE_SECONDS * outputRate);
    this.engineSettings = setup;
    this.editList = new LoopEditList(this.recording, outputRate);
    this.recording.moreToCome = setup.moreToCome;
    this.deck = this.createDeck();
  }

  /** `frame` is the first of the next block. */
  handle(command: PlayerCommand, frame: number): void {
    this.frame = Math.max(this.frame, frame);
    switch (command.type) {
      case 'append':
        this.setSourceRate(command.sampleRate);
        this.edit(() => this.recording.append(command.channelData, command.source));
        break;
      case 'open':
        this.setSourceRate(command.sampleRate);
        this.edit(() => {
          this.recording.sources[command.source].endFrame = command.frames;
        });
        break;
      case 'piece':
        this.edit(() => this.recording.sources[command.source].add(command.startFrame, command.channelData));
        break;
      case 'replace': {
        const { source, startFrame, channelData } = command;
        const change = (): void => this.recording.sources[source].replace(startFrame, channelData);
        if (this.state === 'playing') this.deck.rewrite(startFrame, startFrame + channelData[0].length, change);
        else change();
        break;
      }
      case 'drop':
        this.edit(() => this.recording.sources[command.source].drop(command.startFrame, command.endFrame));
        break;
      case 'maxPause':
        this.maxPauseSeconds = command.seconds;
        this.prepareSkipper();
        break;
      case 'moreToCome':
        this.edit(() => {
          this.recording.moreToCome = command.value;
        });
        break;
      case 'loop':
        this.loop = command.loop;
        if (this.state === 'playing') this.deck.setLoop(command.loop);
        else this.editList.setLoop(command.loop);
        break;
      case 'release':
        this.release(command.seconds);
        break;
      case 'engineSettings':
        this.engineSettings = command.engineSettings;
        this.deck.setEngineSettings(command.engineSettings, this.state === 'playing');
        break;
      case 'start':
      case 'stop':
        this.cueQueue.add({ ...command, frame: Math.max(this.frame, this.frameAt(command.time)) });
        this.takeCues(this.frame);
        break;
      case 'seek':
        this.cueQueue.addSeek(Math.max(this.frame, this.frameAt(command.time)), command.seconds);
        this.takeSeek(this.frame);
    }
    if (this.isHeldUp) this.resume(this.frame);
    this.reporter.forgetTrajectory();
    this.reportPlayhead(this.frame);
  }

  /**
   * Fills a block of silence, which starts at the context's `frame`.
   * @realtime
   */
  render(output: readonly Float32Array[], frame: number, parameters: PlayerParameters): void {
    const blockFrames = output[0].length;
    this.frame = frame;
    if (!this.isStopping) this.parkedSeconds = undefined;
    this.takeCues(frame + blockFrames + this.fadeFrames);
    for (let done = 0; done < blockFrames; ) {
      const now = frame + done;
      if (now >= this.stopFrame) this.stop();
      this.takeSeek(now);
      const endFrame = Math.min(
        frame + blockFrames,
        this.stopFrame,
        this.cueQueue.nextSeekFrame,
        this.startFrame > now ? this.startFrame : Infinity,
      );
      const end = endFrame - frame;
      const { tempo, semitones, rate } = parameters;
      this.deck.setRates(
        meanOf(tempo, done, end),
        meanOf(semitones, done, end),
        meanOf(rate, done, end),
        this.state === 'playing',
      );
      if (now >= this.startFrame) this.start();
      if (this.isHeldUp) this.resume(now);
      if (done === 0) this.skipPause();
      this.reportPlayhead(now);
      done = this.state === 'playing' ? done + this.play(output, done, end - done, now) : end;
    }
    this.frame = frame + blockFrames;
    this.reporter.endBlock(this.frame, this.state === 'playing');
  }

  /** Returns how many of the frames the source lasted for. */
  private play(output: readonly Float32Array[], offset: number, frames: number, now: number): number {
    const { leftFrames } = this.deck;
    const count = Math.min(frames, leftFrames);
    // Sound that stops for want of audio would click.
    const fullFrames = this.endsThere ? count : clamp(leftFrames - this.fadeFrames, 0, count);
    this.deck.read(output, fullFrames, offset);
    if (fullFrames < count) this.deck.read(output, count - fullFrames, offset + fullFrames, true);
    for (let frame = Math.max(0, this.stopFrame - this.fadeFrames - now); frame < count; frame++) {
      const share = hann(this.stopFrame - now - frame - 0.5, 2 * this.fadeFrames);
      for (const samples of output) samples[offset + frame] *= share;
    }
    if (leftFrames <= frames) this.runOut(now + count);
    return count;
  }

  /** Whether it has ended when the deck runs out. */
  private get endsThere(): boolean {
    return this.deck.runsToTheEnd && (this.deck.direction > 0 || this.startDirection < 0);
  }

  private get isHeldUp(): boolean {
    return this.state === 'waiting' || this.state === 'blocked';
  }

  private runOut(frame: number): void {
    const { deck } = this;
    this.restSeconds = deck.lastSourceFrame / this.sourceRate;
    // A start that only waits for a stop's fade has been given already, so no end may come before it.
    if (this.askedStartFrame <= frame && this.startFrame < Infinity) {
      this.state = 'stopped';
      return;
    }
    this.hasEnded = this.endsThere;
    this.state = this.hasEnded ? 'stopped' : deck.runsToTheEnd ? 'blocked' : 'waiting';
    this.reporter.noteJump();
    this.reportPlayhead(frame);
    if (this.state !== 'blocked') this.reporter.fire(this.hasEnded ? 'ended' : 'waiting', frame);
  }

  private skipPause(): void {
    const { deck, skipper } = this;
    if (!skipper || this.maxPauseSeconds === Infinity || this.state !== 'playing' || deck.speed <= 0) return;
    const target = skipper.targetOf(deck.sourceFrame, this.maxPauseSeconds, this.loop);
    if (target !== undefined) deck.jump(target);
  }

  private prepareSkipper(): void {
    if (this.maxPauseSeconds < Infinity)
      this.skipper ??= new PauseSkipper(this.recording, this.sourceRate, this.channels);
  }

  /** What follows a start that is near waits its turn. */
  private takeCues(dueFrame: number): void {
    for (;;) {
      const cue = this.cueQueue.take(Math.min(dueFrame, this.startFrame));
      if (!cue) return;
      if (cue.type === 'start') this.scheduleStart(Math.max(this.frame, cue.frame), cue.seconds);
      else this.scheduleStop(cue.frame);
    }
  }

  private takeSeek(frame: number): void {
    const seconds = this.cueQueue.takeSeek(frame);
    if (seconds === undefined) return;
    // A start that is due, and only waits for a fade, goes there too. One that is planned for later keeps its place.
    if (this.startSeconds !== undefined && this.askedStartFrame <= frame) this.startSeconds = seconds;
    this.seek(seconds);
  }

  private get isStopping(): boolean {
    return this.state === 'playing' && this.stopFrame - this.fadeFrames <= this.frame;
  }

  /** A start that comes while a stop is still fading waits for it. One after a stop to come leaves that stop standing. */
  private scheduleStart(frame: number, seconds: number | undefined): void {
    this.askedStartFrame = frame;
    const isFading = this.stopFrame - this.fadeFrames <= frame && frame < this.stopFrame;
    this.startFrame = isFading && this.state === 'playing' ? this.stopFrame : frame;
    if (frame < this.stopFrame && this.startFrame === frame) this.stopFrame = Infinity;
    this.startSeconds = seconds ?? this.startSeconds;
  }

  private scheduleStop(frame: number): void {
    const { startSeconds } = this;
    this.startFrame = Infinity;
    this.startSeconds = undefined;
    const isFading = this.stopFrame - this.fadeFrames < this.frame;
    if (!isFading) this.stopFrame = Math.max(frame, this.frame + (this.state === 'playing' ? this.fadeFrames : 0));
    // A start that it overtakes still says where to stand.
    if (startSeconds !== undefined) this.seek(startSeconds);
  }

  private start(): void {
    const { startSeconds, state } = this;
    this.startFrame = Infinity;
    this.startSeconds = undefined;
    this.parkedSeconds = undefined;
    this.waitsForEnd = false;
    if (state === 'playing') {
      if (startSeconds !== undefined) this.deck.jump(startSeconds * this.sourceRate);
    } else {
      if (this.deck.speed === 0) this.deck.direction = 1;
      const seconds = startSeconds ?? this.openingSeconds;
      this.waitsForEnd = seconds === Infinity;
      if (this.waitsForEnd) this.reporter.fire('waiting', this.frame);
      // A place that was asked for starts on its very frame. Going on from a pause must not click.
      else this.deck.cue(seconds * this.sourceRate, startSeconds === undefined && seconds > 0);
    }
    this.state = this.waitsForEnd ? 'waiting' : 'playing';
    this.startDirection = this.deck.direction;
    this.hasEnded = false;
    this.reporter.noteJump();
  }

  /** Where a start without a place goes on from. With nothing before it, that is the other end. */
  private get openingSeconds(): number {
    if (this.deck.direction > 0)
      return this.hasEnded && this.restSeconds > this.releasedSeconds ? this.releasedSeconds : this.restSeconds;
    return this.restSeconds > this.releasedSeconds ? this.restSeconds : this.recording.endFrame / this.sourceRate;
  }

  private stop(): void {
    this.restSeconds = this.parkedSeconds ?? this.seconds;
    this.hasEnded &&= this.parkedSeconds === undefined;
    this.parkedSeconds = undefined;
    if (this.state !== 'stopped') this.reporter.noteJump();
    this.state = 'stopped';
    this.stopFrame = Infinity;
  }

  private seek(seconds: number): void {
    this.restSeconds = seconds;
    this.hasEnded = false;
    this.waitsForEnd = false;
    this.parkedSeconds = this.state === 'playing' ? seconds : undefined;
    this.reporter.noteJump();
    if (this.state === 'playing' && !this.isStopping) this.deck.jump(seconds * this.sourceRate);
  }

  private release(seconds: number): void {
    this.releasedSeconds = seconds;
    const neededSeconds = Math.min(seconds, this.startSeconds ?? Infinity, this.cueQueue.firstSeconds);
    this.recording.release((neededSeconds - KEPT_SECONDS) * this.sourceRate);
  }

  private edit(change: () => void): void {
    if (this.state === 'playing') {
      this.deck.edit(change);
      return;
    }
    change();
    // What is appended after the end is where a new start goes on from.
    this.hasEnded &&= this.restSeconds * this.sourceRate > this.recording.endFrame - 0.5;
  }

  /** Goes on, if there is audio to go on with, or an end to come to. */
  private resume(frame: number): void {
    const { deck, editList } = this;
    if (this.waitsForEnd) {
      if (this.openingSeconds === Infinity) return;
      this.seek(this.openingSeconds);
    }
    const sourceFrame = this.restSeconds * this.sourceRate;
    const isThere = editList.rewind(sourceFrame, deck.direction) < editList.endFrame;
    if (!isThere && !this.endsThere && (this.state === 'waiting' || deck.runsToTheEnd)) return;
    if (isThere && this.state === 'waiting') this.reporter.fire('playing', frame);
    deck.cue(sourceFrame, this.restSeconds > 0);
    this.state = 'playing';
    this.reporter.noteJump();
  }

  private get seconds(): number {
    return this.state === 'playing' ? this.deck.sourceFrame / this.sourceRate : this.restSeconds;
  }

  private reportPlayhead(frame: number): void {
    // A place that only waits for the next block, or for a fade, is where the page expects the playhead.
    const isStarting = this.startFrame <= frame || this.startFrame === this.stopFrame;
    const comingSeconds =
      (isStarting ? this.startSeconds : undefined) ?? (this.isStopping ? this.parkedSeconds : undefined);
    const speed = this.state === 'playing' && comingSeconds === undefined ? this.deck.speed : 0;
    this.reporter.reportPlayhead(frame, comingSeconds ?? this.seconds, speed, this.loop);
  }

  private frameAt(time: number): number {
    // A time that is meant to be on a frame may be a hair past it.
    return Math.ceil(time * this.outputRate - 1e-6);
  }

  /** The first piece sets the source's rate. */
  private setSourceRate(sourceRate: number): void {
    if (sourceRate !== this.sourceRate) {
      this.sourceRate = sourceRate;
      this.editList = new LoopEditList(this.recording, sourceRate);
      this.deck = this.createDeck();
      this.skipper = undefined;
      if (this.state === 'playing') this.state = 'waiting';
    }
    this.prepareSkipper();
  }

  private createDeck(): Deck {
    const { sourceRate, outputRate, channels } = this;
    return new Deck(this.editList, { sourceRate, outputRate, channels }, this.engineSettings);
  }
}
