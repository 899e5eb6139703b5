import { badOption, GlissaError, named, phrase, show } from '../core/errors.js';
import { FrameFifo } from '../core/fifo.js';
import { CHANNELS, checkKeys, checkOptional, checkRange, type OptionRange, SAMPLE_RATE } from '../core/options.js';
import { checkBlock, checkCount, checkNotEnded, leastFrames, type Processor } from '../core/processor.js';
import { cleanSample } from '../core/samples.js';
import { Block } from './blocks.js';
import { checkEvent } from './guard.js';
import { BLOCK_FRAMES, BPM, DEFAULT_BLOCK_FRAMES, DEFAULT_BPM } from './host.js';
import type { MidiEvent } from './info.js';
import { type HostedPlugin, isPlugin, type PluginSource } from './plugin.js';
import { Stage } from './stage.js';
import type { PluginState } from './state.js';
import { checkValues, type ParameterValues } from './values.js';

/**
 * A plugin with what it starts with. `preset`, `state` and `parameters` are applied in that order. Without any, it
 * keeps its defaults.
 */
export interface ChainLink {
  /** The plugin. One instance can stand in a chain only once. */
  readonly plugin: PluginSource;
  /** The preset that it starts from, by name or index. */
  readonly preset?: string | number;
  /** The saved state that it starts from. */
  readonly state?: PluginState;
  /** The first values of parameters, by id. One out of range is refused. */
  readonly parameters?: ParameterValues;
}

/** The options of a `PluginChain`. */
export interface PluginChainOptions {
  /** Of the input and the output, from 1000 to 768000 Hz. */
  sampleRate: number;
  /** Of the input, from 1 to 32. The plugins decide how many come out. */
  channels: number;
  /** The plugins, in the order in which they run. */
  plugins: readonly (PluginSource | ChainLink)[];
  /**
   * The plugins get blocks of this many frames however the stream is cut, and shorter ones only at a `set`. From 1 to
   * 65536; the default is 128.
   */
  blockFrames?: number;
  /** The tempo of their transport, from 1 to 1000. The default is 120. */
  bpm?: number;
  /**
   * How long the output sounds on after the input, from 0 to 3600. By default it is the sum of what the plugins state,
   * at most 60 s each. Few native plugins state any, so give it for a reverb or a delay.
   */
  tailSeconds?: number;
}

interface Change {
  readonly frame: number;
  readonly stage: Stage;
  readonly values: ParameterValues;
}

export const TAIL_SECONDS: OptionRange = {
  name: 'tailSeconds',
  min: 0,
  max: 3600,
  hint: 'how long it sounds on after the input',
};
/** A plugin may state a tail without an end. */
export const MAX_TAIL_SECONDS = 60;

function apply(stage: Stage, values: ParameterValues): void {
  stage.each((hosted) => {
    for (const id in values) hosted.getParameterObject().set(id, values[id]);
  });
}

function linkOf(given: PluginSource | ChainLink): ChainLink {
  if (typeof given === 'function' || isPlugin(given) || typeof given !== 'object' || given === null)
    return { plugin: given };
  checkKeys(given, ['plugin', 'preset', 'state', 'parameters'], 'A link of PluginChain');
  return given;
}

/**
 * Plugins one after another, as a processor. Its output is aligned with its input, and longer by `tailFrames`.
 *
 * Mono goes to both sides of a stereo input, a mono effect runs once for each channel, and side chains are silent. Any
 * other plugin with too few inputs for the channels that reach it is refused. An instrument replaces the sound that
 * reaches it, and a plugin without outputs lets it pass. MIDI that a plugin sends goes to the next.
 */
export class PluginChain implements Processor {
  readonly inputChannels: number;
  readonly outputChannels: number;
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  /**
   * The plugins, in order, with only the first copy of a mono effect. Change their parameters through `set`, which
   * reaches every copy.
   */
  readonly plugins: readonly HostedPlugin[];
  private readonly stages: Stage[] = [];
  private readonly blockFrames: number;
  private readonly givenTailFrames: number | undefined;
  private readonly input: FrameFifo;
  private readonly output: FrameFifo;
  private readonly block: Block<Float32Array>;
  /** In the chain's own time, in order. */
  private readonly changes: Change[] = [];
  /** The plugins' latency in all. */
  private delayFrames = 0;
  private processedFrames = 0;
  /** Known from `end` on. */
  private lengthFrames = Infinity;

  constructor(options: PluginChainOptions) {
    checkKeys(options, ['sampleRate', 'channels', 'plugins', 'blockFrames', 'bpm', 'tailSeconds'], 'PluginChain');
    const sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const bpm = checkOptional(options.bpm, BPM, DEFAULT_BPM);
    const blockFrames = checkOptional(options.blockFrames, BLOCK_FRAMES, DEFAULT_BLOCK_FRAMES);
    const { plugins, tailSeconds } = options;
    this.givenTailFrames =
      tailSeconds === undefined ? undefined : Math.round(sampleRate * checkRange(tailSeconds, TAIL_SECONDS));
    if (!Array.isArray(plugins)) throw badOption('plugins', plugins, `be an array of plugins, got ${show(plugins)}.`);
    this.inputChannels = checkRange(options.channels, CHANNELS);
    let channels = this.inputChannels;
    for (const { plugin, preset, state, parameters = {} } of plugins.map(linkOf)) {
      if (this.stages.some(({ hosted }) => hosted.plugin === plugin))
        throw new GlissaError(
          'BAD_OPTION',
          phrase`${named('plugins')} holds one instance twice. Give its class, or make another.`,
          { option: 'plugins', value: plugins },
        );
      const stage = new Stage(plugin, { sampleRate, blockFrames, channels, bpm });
      if (preset !== undefined) stage.each((hosted) => hosted.getParameterObject().loadPreset(preset));
      if (state !== undefined) stage.each((hosted) => hosted.getParameterObject().setState(state));
      apply(stage, checkValues(stage.hosted, parameters));
      if (this.stages.length > 0) this.stages[this.stages.length - 1].next = stage;
      this.stages.push(stage);
      channels = stage.outputChannels;
    }
    this.plugins = this.stages.map(({ hosted }) => hosted);
    this.outputChannels = channels;
    this.inputSampleRate = sampleRate;
    this.outputSampleRate = sampleRate;
    this.blockFrames = blockFrames;
    this.input = new FrameFifo(this.inputChannels);
    this.output = new FrameFifo(channels);
    this.output.reserve(blockFrames);
    this.block = new Block(Float32Array, this.inputChannels, blockFrames);
    this.reset();
  }

  /** The plugins' own latency, and the wait for a whole block. */
  get latencyFrames(): number {
    return this.delayFrames + this.blockFrames - 1;
  }

  /** How much longer the output is than the input. */
  get tailFrames(): number {
    if (this.givenTailFrames !== undefined) return this.givenTailFrames;
    const maxFrames = Math.round(MAX_TAIL_SECONDS * this.inputSampleRate);
    let frames = 0;
    for (const hosted of this.plugins) frames += Math.min(maxFrames, hosted.getTailSize());
    return frames;
  }

  get availableFrames(): number {
    return (this.input.ended ? this.lengthFrames : this.settledAfter(this.input.endFrame)) - this.output.startFrame;
  }

  /**
   * Changes parameters of the plugin at `index`, exactly from the next frame written. A chain of one needs no index. A
   * value out of range is refused, and then none has changed.
   */
  set(parameters: ParameterValues, index?: number): void {
    const stage = this.stageAt(index ?? (this.stages.length === 1 ? 0 : undefined));
    const values = checkValues(stage.hosted, parameters);
    // Before any audio there is nothing to wait for. After the end, a change is kept for `reset`.
    if (this.input.endFrame === 0 && !this.input.ended) {
      apply(stage, values);
      return;
    }
    const frame = this.input.ended ? Infinity : this.input.endFrame + stage.delayFrames;
    this.changes.splice(this.changes.findLastIndex((change) => change.frame <= frame) + 1, 0, { frame, stage, values });
  }

  /** MIDI for the plugin at `index`, or for all. Offsets count from the next frame written, and may be of any size. */
  sendEvents(events: readonly MidiEvent[], index?: number): void {
    const stages = index === undefined ? this.stages : [this.stageAt(index)];
    if (!Array.isArray(events))
      throw new GlissaError('BAD_OPTION', `sendEvents takes an array of events, got ${show(events)}.`);
    events.forEach(checkEvent);
    for (const { offsetFrames, data } of events) {
      const bytes = Array.from<number>(data);
      for (const stage of stages) stage.schedule(this.input.endFrame + offsetFrames + stage.delayFrames, bytes);
    }
  }

  outputFrames(inputFrames: number): number {
    return checkCount(inputFrames, 'inputFrames') + this.tailFrames;
  }

  requiredFrames(outputFrames: number): number {
    const endFrame = this.output.startFrame + checkCount(outputFrames, 'outputFrames');
    if (this.input.ended) return 0;
    return leastFrames((more) => this.settledAfter(this.input.endFrame + more) >= endFrame);
  }

  write(input: readonly Float32Array[], frames?: number, offset = 0): void {
    checkNotEnded(this.input.ended);
    this.input.write(input, checkBlock(input, this.inputChannels, frames, offset), offset);
  }

  end(): void {
    if (this.input.ended) return;
    // The tail may depend on a change that is still waiting.
    while (this.changes.length > 0) this.processBlock();
    this.input.ended = true;
    this.lengthFrames = this.outputFrames(this.input.endFrame);
  }

  read(output: readonly Float32Array[], frames?: number, offset = 0): number {
    const count = Math.min(checkBlock(output, this.outputChannels, frames, offset), this.availableFrames);
    for (let done = 0; done < count; ) {
      while (this.output.endFrame === this.output.startFrame) this.processBlock();
      const { startFrame, endFrame } = this.output;
      const runFrames = Math.min(count - done, endFrame - startFrame);
      for (let channel = 0; channel < output.length; channel++)
        this.output.copyTo(channel, startFrame, runFrames, output[channel], offset + done);
      this.output.release(startFrame + runFrames);
      done += runFrames;
    }
    return count;
  }

  /** Suspends and resumes each plugin, and reads its latency again. Events that wait are dropped. */
  reset(): void {
    for (const { stage, values } of this.changes.splice(0)) apply(stage, values);
    this.input.reset();
    this.output.reset();
    this.processedFrames = 0;
    this.lengthFrames = Infinity;
    this.delayFrames = 0;
    for (const stage of this.stages) {
      stage.restart();
      stage.delayFrames = this.delayFrames;
      this.delayFrames += stage.latencyFrames;
    }
  }

  private settledAfter(inputFrames: number): number {
    return Math.max(0, inputFrames - (inputFrames % this.blockFrames) - this.delayFrames);
  }

  private stageAt(index: number | undefined): Stage {
    const range = { name: 'index', min: 0, max: this.stages.length - 1, hint: 'the first plugin is 0', whole: true };
    return this.stages[checkRange(index, range)];
  }

  /** Runs the plugins up to the end of a block, or up to the next change. Past the input comes silence. */
  private processBlock(): void {
    const { changes, processedFrames: frame, input } = this;
    for (; changes.length > 0 && changes[0].frame <= frame; changes.shift()) apply(changes[0].stage, changes[0].values);
    const frames = Math.min(this.blockFrames - (frame % this.blockFrames), (changes[0]?.frame ?? Infinity) - frame);
    const heldFrames = Math.max(0, Math.min(frames, input.endFrame - frame));
    let block = this.block.of(this.inputChannels, frames);
    for (let channel = 0; channel < block.length; channel++) {
      const samples = block[channel];
      if (heldFrames > 0) input.copyTo(channel, frame, heldFrames, samples, 0);
      for (let at = 0; at < heldFrames; at++) samples[at] = cleanSample(samples[at]);
      samples.fill(0, heldFrames);
    }
    input.release(frame + frames);
    for (let stage = 0; stage < this.stages.length; stage++) block = this.stages[stage].process(block, frame);
    const skippedFrames = Math.min(frames, Math.max(0, this.delayFrames - frame));
    this.output.write(block, frames - skippedFrames, skippedFrames);
    this.processedFrames += frames;
  }
}
