import { badOption } from '../core/errors.js';
import { FrameFifo } from '../core/fifo.js';
import { CHANNELS, checkChoice, checkKeys, checkRange, SAMPLE_RATE } from '../core/options.js';
import type { Points } from '../core/points.js';
import { checkBlock, checkCount, checkNotEnded, leastFrames, type Processor } from '../core/processor.js';
import { checkTimeMap, runsBackwards, type TimeMapPoint } from '../core/time-map.js';
import { hasSplices, Splices } from '../playback/splices.js';
import { Tape } from '../playback/tape.js';
import { continuationFrames } from './continuation.js';
import { CREATE_ENGINE } from './engines.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  ENGINES,
  LATENCIES,
  MAX_SEMITONES,
  NEUTRAL,
  SETTING_NAMES,
  type Settings,
  type StretchEngine,
  type StretchLatency,
  type StretchSettings,
} from './options.js';
import { checkPitchMap, type PitchMapPoint, retimedPitchMap } from './pitch-map.js';
import { Renderer } from './renderer.js';
import { Schedule } from './schedule.js';
import type { PitchGuide } from './voice/guide.js';

/** The options of a `Stretcher`. */
export interface StretcherOptions extends StretchSettings {
  /** Of the input and the output, from 1000 to 768000 Hz. */
  sampleRate: number;
  /** Of the input and the output, from 1 to 32. */
  channels: number;
  /** The algorithm: see `StretchEngine`. The default is `music`. */
  engine?: StretchEngine;
  /** How far it looks ahead: see `StretchLatency`. The default is `normal`. */
  latency?: StretchLatency;
  /**
   * Pins moments of the input to moments of the output. The points rise from an implied (0, 0), with a steady tempo
   * from 0.02 to 50 between them. `tempo` or `durationSeconds` governs what follows the last point, and `rate` speeds
   * up the whole result. In a stream, times count from its start, and again from `reset`.
   *
   * Two points with one `outputSeconds` make a cut, and two with one `inputSeconds` a silence. Each join fades over the
   * 10 ms before it, so an attack just after it stays whole. Neither adds to `latencyFrames`.
   *
   * For a whole clip or file, a map runs backwards if its first point is at output time 0 and its input times fall from
   * there.
   */
  timeMap?: readonly TimeMapPoint[];
  /**
   * A shift that changes over time, added to `semitones`. It slides straight from point to point, and holds before the
   * first and after the last. Two points at one time make a step. The sum must keep within ±48, or within
   * `maxSemitones`.
   */
  pitchMap?: readonly PitchMapPoint[];
  /**
   * Announces the most that `semitones` will ever be, up or down, from 0 to 48. `latencyFrames` then covers that whole
   * range, memory for it is reserved at once, and `set` throws beyond it. With the `voice` engine, the formants must
   * keep to it too. Give it for a `LiveProcessor`. By default no range is announced.
   */
  maxSemitones?: number;
}

/** @internal */
export interface PackedOptions extends Omit<StretcherOptions, 'timeMap' | 'pitchMap'> {
  timeMap?: readonly TimeMapPoint[] | Points;
  pitchMap?: readonly PitchMapPoint[] | Points;
}

export const STRETCH_OPTION_NAMES: readonly string[] = [
  ...SETTING_NAMES,
  'engine',
  'latency',
  'timeMap',
  'pitchMap',
  'maxSemitones',
];

/** The input buffer starts with room for blocks of this size. */
const USUAL_BLOCK_FRAMES = 8192;

/**
 * Changes the tempo and pitch of a stream. The work is done in `read`, so unread output takes no memory, though unread
 * input does.
 *
 * Options that need the length beforehand, such as `durationSeconds` and `reverse`, are only for `stretch` and for
 * files.
 */
export class Stretcher implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  /** @internal */
  readonly renderer: Renderer;
  /**
   * What it was made with. `settings` may have changed since.
   * @internal
   */
  readonly options: PackedOptions;
  /** @internal */
  settings: Settings;
  private readonly input: FrameFifo;
  /** With cuts or silences, the schedule and the renderer count in frames of their tape. */
  private readonly splices: Splices | undefined;
  private readonly engineName: StretchEngine;
  private readonly schedule: Schedule;
  /** The end of the output that later input can no longer change. */
  private settledFrames = 0;

  constructor(options: StretcherOptions);
  /** @internal */
  constructor(options: PackedOptions, guide?: PitchGuide);
  constructor(options: PackedOptions, guide?: PitchGuide) {
    checkKeys(options, ['sampleRate', 'channels', ...STRETCH_OPTION_NAMES], 'Stretcher');
    const sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const channels = checkRange(options.channels, CHANNELS);
    const { engine = DEFAULT_ENGINE, latency = 'normal', maxSemitones } = options;
    this.engineName = checkChoice(engine, 'engine', ENGINES);
    checkChoice(latency, 'latency', LATENCIES);
    if (maxSemitones !== undefined) checkRange(maxSemitones, MAX_SEMITONES);
    const line = checkTimeMap(options.timeMap);
    if (runsBackwards(line)) {
      throw badOption(
        'timeMap',
        options.timeMap,
        'run forwards in a stream. Only a whole clip or file can be turned round.',
      );
    }
    const shifts = checkPitchMap(options.pitchMap);
    this.input = new FrameFifo(channels);
    const splices = hasSplices(line) ? new Splices(line, sampleRate, this.input) : undefined;
    this.splices = splices;
    const pitchMap = splices ? retimedPitchMap(shifts, splices.tapeTimes) : shifts;
    this.schedule = new Schedule(sampleRate, engine, maxSemitones, splices?.outputTimes ?? line, pitchMap);
    this.settings = this.changed(NEUTRAL, options);
    this.options = options;
    this.inputChannels = channels;
    this.outputChannels = channels;
    this.inputSampleRate = sampleRate;
    this.outputSampleRate = sampleRate;
    const { maxSpeed, minPitch, maxPitch } = this.schedule.extremes(this.settings);
    const format = { sampleRate, channels, latency, maxHopRatio: maxSpeed / minPitch, maxPitch };
    const source = splices ? new Tape(this.input, splices) : this.input;
    this.renderer = new Renderer(source, format, (context) => CREATE_ENGINE[engine](context, guide));
    const historyFrames = Math.max(this.renderer.engine.lookbehindFrames, continuationFrames(sampleRate));
    this.input.reserve(this.latencyFrames + historyFrames + USUAL_BLOCK_FRAMES);
    this.reset();
  }

  /**
   * How far it looks ahead, in input frames. That grows with the tempo and as the pitch falls, and covers the extremes
   * of any map and of `maxSemitones`.
   */
  get latencyFrames(): number {
    const { maxSpeed, minPitch, maxPitch } = this.schedule.extremes(this.settings);
    return this.renderer.latencyFrames(maxSpeed, minPitch, maxPitch);
  }

  get availableFrames(): number {
    return this.settledFrames - this.renderer.outputFrame;
  }

  /** The input position of the next frame to be read. It need not be whole. */
  get positionFrames(): number {
    if (this.input.ended && this.availableFrames === 0) return this.writtenFrames;
    const frame = this.renderer.timeline.inputAtOutput(this.renderer.outputFrame);
    return this.splices?.inputAt(frame) ?? frame;
  }

  /**
   * For a file's tempo, key and root note. What a map varies is NaN.
   * @internal
   */
  get soundChange(): { speed: number; semitones: number } {
    return this.schedule.steadyChange(this.settings);
  }

  /** Changes any of the settings, from the next frame written. After an error, none has changed. */
  set(settings: StretchSettings): void {
    checkKeys(settings, SETTING_NAMES, 'Stretcher.set');
    this.settings = this.changed(this.settings, settings);
    if (!this.input.ended) this.schedule.apply(this.renderer.timeline, this.tapeAt(this.writtenFrames), this.settings);
  }

  outputFrames(inputFrames: number): number {
    return this.schedule.outputFrames(this.tapeAt(checkCount(inputFrames, 'inputFrames')), this.settings);
  }

  requiredFrames(outputFrames: number): number {
    const endFrame = this.renderer.outputFrame + checkCount(outputFrames, 'outputFrames');
    if (this.input.ended) return 0;
    return leastFrames((more) => this.settledAfter(this.writtenFrames + more) >= endFrame);
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    checkNotEnded(this.input.ended);
    (this.splices ?? this.input).write(input, checkBlock(input, this.inputChannels, frames, offset), offset);
    this.settledFrames = this.settledAfter(this.writtenFrames);
  }

  end(): void {
    if (this.input.ended) return;
    this.input.ended = true;
    this.settledFrames = this.schedule.round(this.renderer.timeline.outputAt(this.tapeAt(this.writtenFrames)));
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    const count = Math.min(checkBlock(output, this.outputChannels, frames, offset), this.availableFrames);
    this.renderer.read(output, count, offset);
    (this.splices ?? this.input).release(this.renderer.oldestNeededFrame);
    return count;
  }

  reset(): void {
    this.input.reset();
    if (this.splices) this.splices.inputFrames = 0;
    this.settledFrames = 0;
    this.renderer.restart(0, 1, 1);
    this.schedule.apply(this.renderer.timeline, 0, this.settings);
  }

  /**
   * Reads a whole clip where it lies, if it can. That very clip must then be written, in order.
   * @internal
   */
  borrow(channelData: readonly Float32Array[]): void {
    if (!this.splices) this.input.borrow(channelData);
  }

  private get writtenFrames(): number {
    return this.splices?.inputFrames ?? this.input.endFrame;
  }

  private tapeAt(inputFrame: number): number {
    return this.splices?.tapeAt(inputFrame) ?? inputFrame;
  }

  private changed(current: Settings, changes: StretchSettings): Settings {
    const settings = changeSettings(current, changes, this.engineName);
    this.schedule.check(settings);
    return settings;
  }

  private settledAfter(inputFrames: number): number {
    this.schedule.extend(this.renderer.timeline, this.tapeAt(inputFrames), this.settings);
    return this.renderer.settledFrames(this.splices?.readableAfter(inputFrames) ?? inputFrames, this.settledFrames);
  }
}
