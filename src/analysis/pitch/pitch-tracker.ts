import { GlissaError, show } from '../../core/errors.js';
import { FrameFifo } from '../../core/fifo.js';
import { CHANNELS, checkKeys, checkRange, SAMPLE_RATE } from '../../core/options.js';
import { checkBlock, checkNotEnded } from '../../core/processor.js';
import { Workspace } from '../../dsp/workspace.js';
import { Resampler } from '../../resample/resampler.js';
import { ChannelMix } from './channel-mix.js';
import { DcBlocker } from './dc-blocker.js';
import { EnergyMeter } from './energy-meter.js';
import { HopReader } from './hop-reader.js';
import { FILTER_PAST_FRAMES, InputBuffer } from './input-buffer.js';
import { MAX_REACH_SECONDS, type Method, type MethodSettings } from './method.js';
import { planMethod } from './methods.js';
import { checkTrackOptions, TRACK_OPTION_NAMES, type TrackOptions } from './options.js';
import { PitchValidator } from './pitch-validator.js';
import type { PitchTrack } from './track.js';

/** The options of a `PitchTracker`. */
export interface PitchTrackerOptions extends TrackOptions {
  /** Of the input, from 1000 to 768000 Hz. */
  sampleRate: number;
}

/** A long write is taken in pieces, so that memory does not follow its length. */
const PIECE_FRAMES = 8192;

/** What depends on the number of channels, which the first write tells. */
interface FrontEnd {
  readonly workspace: Workspace;
  readonly inputBuffer: InputBuffer;
  readonly blocker: DcBlocker;
  readonly resampler: Resampler;
  readonly reader: HopReader;
  readonly mix: ChannelMix;
  readonly block: Float32Array[];
}

/**
 * Tracks the pitch of a stream. The work is done in `write`, and frames wait until they are read. The track is the same
 * however the input is cut.
 *
 * Unlike `trackPitch`, it cannot know how loud the voice will be. Until it has heard one, it takes sound at the pitches
 * of mains hum for hum if that is under −50 dBFS.
 */
export class PitchTracker {
  private readonly sampleRate: number;
  private readonly hopMs: number;
  private readonly method: Method;
  private readonly settings: MethodSettings;
  private readonly stepsPerFrame: number;
  private readonly energy: EnergyMeter;
  private readonly validator: PitchValidator;
  /** Pitch, confidence and energy. */
  private readonly frames = new FrameFifo(3);
  private readonly frame = [new Float32Array(1), new Float32Array(1), new Float32Array(1)];
  private front: FrontEnd | undefined;
  private writtenFrames = 0;

  constructor(options: PitchTrackerOptions);
  /** @internal */
  constructor(options: PitchTrackerOptions, loudestPower: number);
  constructor(options: PitchTrackerOptions, loudestPower = 0) {
    checkKeys(options, ['sampleRate', ...TRACK_OPTION_NAMES], 'PitchTracker');
    this.sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const checked = checkTrackOptions(options, this.sampleRate);
    const plan = planMethod(checked);
    this.hopMs = checked.hopMs;
    this.method = plan.method;
    this.settings = plan.settings;
    this.stepsPerFrame = plan.stepsPerFrame;
    const waitSeconds = checked.lookaheadMs / 1000 + MAX_REACH_SECONDS + PIECE_FRAMES / this.sampleRate;
    this.energy = new EnergyMeter(this.sampleRate, waitSeconds);
    this.validator = new PitchValidator(plan.method, plan.settings, loudestPower);
  }

  /** Frames of the track that are ready to read. */
  get availableFrames(): number {
    return this.frames.endFrame - this.frames.startFrame;
  }

  /**
   * Takes `frames` frames from `offset` on, by default all, in one array for each channel. A stream keeps the number of
   * channels that it starts with, until `reset`.
   */
  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    checkNotEnded(this.frames.ended);
    const front = this.frontFor(input);
    const count = checkBlock(input, front.block.length, frames, offset);
    for (let done = 0; done < count; done += PIECE_FRAMES) {
      const pieceFrames = Math.min(PIECE_FRAMES, count - done);
      front.workspace.open();
      front.inputBuffer.write(input, pieceFrames, offset + done);
      this.energy.follow(front.inputBuffer);
      front.blocker.follow(front.inputBuffer);
      front.resampler.write(front.blocker.output, pieceFrames);
      while (front.reader.availableFrames >= this.method.neededFrames) this.advance(front);
    }
    this.writtenFrames += count;
  }

  /** No more input: the track is completed, with a frame for every hop that starts within the input. */
  end(): void {
    const { front, frames } = this;
    frames.ended = true;
    front?.resampler.end();
    while (front && frames.endFrame < trackLength(this.writtenFrames, this.sampleRate, this.hopMs)) this.advance(front);
  }

  /** Fills `track` from its start with as many frames as are ready and fit, and returns their number. */
  read(track: PitchTrack): number {
    const { frames } = this;
    const count = Math.min(this.availableFrames, roomIn(track));
    for (let index = 0; index < count; index++)
      track.seconds[index] = ((frames.startFrame + index) * this.hopMs) / 1000;
    frames.copyTo(0, frames.startFrame, count, track.hz, 0);
    frames.copyTo(1, frames.startFrame, count, track.confidence, 0);
    frames.copyTo(2, frames.startFrame, count, track.energy, 0);
    frames.release(frames.startFrame + count);
    return count;
  }

  /** Starts a new stream, with the same options. */
  reset(): void {
    if (this.front) resetFront(this.front);
    this.method.reset();
    this.energy.reset();
    this.validator.reset();
    this.frames.reset();
    this.writtenFrames = 0;
  }

  private frontFor(input: readonly Float32Array[]): FrontEnd {
    if (this.front && (this.writtenFrames > 0 || this.front.block.length === input?.length)) return this.front;
    // Anything but an array is left for the check of the block to name.
    const channels = Array.isArray(input) ? checkRange(input.length, CHANNELS) : 1;
    const rates = { inputSampleRate: this.sampleRate, outputSampleRate: this.settings.sampleRate };
    const resampler = new Resampler({ ...rates, channels, quality: 'live' });
    const workspace = new Workspace();
    this.front = {
      workspace,
      inputBuffer: new InputBuffer(workspace, channels, this.energy.cellFrames + FILTER_PAST_FRAMES, PIECE_FRAMES),
      blocker: new DcBlocker(workspace, channels, this.sampleRate, PIECE_FRAMES),
      resampler,
      reader: new HopReader(resampler, this.settings.hopFrames),
      mix: new ChannelMix(channels),
      block: Array.from({ length: channels }, (_, channel) =>
        channel === 0 && channels === 1 ? this.method.input : new Float32Array(this.method.input.length),
      ),
    };
    resetFront(this.front);
    return this.front;
  }

  /** One step of the method, on silence once the input has run out. */
  private advance({ reader, mix, block }: FrontEnd): void {
    const { method, validator, frame, frames } = this;
    const { neededFrames } = method;
    const readFrames = reader.read(block, neededFrames);
    if (block.length > 1) mix.mix(block, readFrames, method.input);
    if (readFrames < neededFrames) method.input.fill(0, readFrames, neededFrames);
    validator.write(neededFrames);
    method.advance();
    const step = method.finalStep;
    if (step < 0) return;
    const power = this.energy.around((step * this.hopMs * this.sampleRate) / (1000 * this.stepsPerFrame));
    validator.check(step, power, block.length);
    if (step % this.stepsPerFrame !== 0) return;
    frame[0][0] = validator.hz;
    frame[1][0] = validator.confidence;
    frame[2][0] = power;
    frames.write(frame, 1, 0);
  }
}

function resetFront({ workspace, inputBuffer, blocker, resampler, reader, mix }: FrontEnd): void {
  workspace.open();
  inputBuffer.reset();
  blocker.reset();
  resampler.reset();
  reader.reset();
  mix.reset();
}

/** The number of frames that are centred before the end of `inputFrames`. */
function trackLength(inputFrames: number, sampleRate: number, hopMs: number): number {
  return Math.ceil((1000 * inputFrames) / (hopMs * sampleRate));
}

function roomIn(track: PitchTrack): number {
  const room = Math.min(track?.seconds?.length, track?.hz?.length, track?.confidence?.length, track?.energy?.length);
  if (room >= 0) return room;
  throw new GlissaError(
    'BAD_OPTION',
    `read() takes { seconds, hz, confidence, energy }, four typed arrays, got ${show(track)}.`,
  );
}
