import { badOption, fieldsOf, GlissaError, show } from '../core/errors.js';
import { isMidiMessage } from '../core/midi.js';
import { checkRange, SAMPLE_RATE } from '../core/options.js';
import { checkBlock } from '../core/processor.js';
import { framesOf } from './blocks.js';
import type { PluginCalls, PluginEditor, Support } from './calls.js';
import { BLOCK_FRAMES } from './host.js';
import { type ChannelInfo, checkInfo, type MidiEvent, type PluginInfo } from './info.js';
import type { PluginParameters } from './parameters.js';

export function failure(name: string, call: string, cause: unknown): GlissaError {
  if (cause instanceof GlissaError && cause.code === 'PLUGIN') return cause;
  const reason = cause instanceof Error ? cause.message : show(cause);
  // The message is plain text: an option that it names is the plugin's own, and no flag stands for it.
  const fields = cause instanceof GlissaError ? fieldsOf(cause) : {};
  return new GlissaError('PLUGIN', `The plugin ${name} failed in ${call}: ${reason}`, { ...fields, cause });
}

export function checkEvent(event: MidiEvent): void {
  const { offsetFrames, data } = event ?? {};
  if (Number.isSafeInteger(offsetFrames) && offsetFrames >= 0 && isMidiMessage(data)) return;
  throw new GlissaError(
    'BAD_OPTION',
    'A MIDI event must be { offsetFrames, data }, with a whole offset from 0 and bytes that start with a status, got ' +
      `${show(offsetFrames)} and ${show(data)}.`,
  );
}

/** Where the plugin can look up what it was last told. */
type Setup = Record<'sampleRate' | 'blockFrames', number>;

/** Passes a host's calls on to a plugin, and holds both to their order. */
export class PluginGuard implements PluginCalls {
  private readonly calls: PluginCalls;
  private readonly setup: Setup;
  private resumed = false;
  private info: PluginInfo;
  private isInitialised = false;
  private editor: PluginEditor | undefined;
  /** The offset of the last event that waits for a block. */
  private lastOffset = -1;

  /** @internal */
  constructor(calls: PluginCalls, setup: Setup) {
    this.calls = calls;
    this.setup = setup;
    this.info = { name: calls.constructor.name, inputs: 0, outputs: 0 };
  }

  /** True between `resume` and `suspend`, when it takes blocks. */
  get isResumed(): boolean {
    return this.resumed;
  }

  getInfo(): PluginInfo {
    this.info = this.guard('getInfo()', () => checkInfo(this.calls.getInfo()));
    return this.info;
  }

  /** `load` has called it, and the plugin's runs only once. */
  init(): void {
    this.need(false, 'init');
    if (!this.isInitialised) this.guard('init()', () => this.calls.init());
    this.isInitialised = true;
  }

  setSampleRate(sampleRate: number): void {
    this.need(false, 'setSampleRate');
    this.setup.sampleRate = checkRange(sampleRate, SAMPLE_RATE);
    this.guard('setSampleRate()', () => this.calls.setSampleRate(sampleRate));
  }

  setBlockSize(blockFrames: number): void {
    this.need(false, 'setBlockSize');
    this.setup.blockFrames = checkRange(blockFrames, BLOCK_FRAMES);
    this.guard('setBlockSize()', () => this.calls.setBlockSize(blockFrames));
  }

  canDo(feature: string): Support {
    this.need(false, 'canDo');
    return this.guard('canDo()', () => this.calls.canDo(feature));
  }

  resume(): void {
    this.need(false, 'resume');
    this.guard('resume()', () => this.calls.resume());
    this.resumed = true;
    this.lastOffset = -1;
    this.getInfo();
  }

  suspend(): void {
    this.need(true, 'suspend');
    this.resumed = false;
    this.guard('suspend()', () => this.calls.suspend());
  }

  startProcess(): void {
    this.need(true, 'startProcess');
    this.guard('startProcess()', () => this.calls.startProcess());
  }

  stopProcess(): void {
    this.need(true, 'stopProcess');
    this.guard('stopProcess()', () => this.calls.stopProcess());
  }

  /** @realtime */
  processEvents(events: readonly MidiEvent[]): void {
    this.need(true, 'processEvents');
    let { lastOffset } = this;
    for (let index = 0; index < events.length; index++) {
      checkEvent(events[index]);
      const { offsetFrames } = events[index];
      if (offsetFrames < lastOffset || offsetFrames >= this.setup.blockFrames) {
        throw badOption(
          'offsetFrames',
          offsetFrames,
          `rise, and lie within a block of ${this.setup.blockFrames} frames, got ${offsetFrames}.`,
          { min: lastOffset, max: this.setup.blockFrames - 1 },
        );
      }
      lastOffset = offsetFrames;
    }
    this.lastOffset = lastOffset;
    try {
      this.calls.processEvents(events);
    } catch (cause) {
      throw failure(this.info.name, 'processEvents()', cause);
    }
  }

  /** @realtime */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    this.beginBlock('process', inputs, outputs);
    try {
      this.calls.process(inputs, outputs);
    } catch (cause) {
      throw failure(this.info.name, 'process()', cause);
    }
  }

  /** @realtime */
  processF64(inputs: readonly Float64Array[], outputs: readonly Float64Array[]): void {
    this.beginBlock('processF64', inputs as unknown as Float32Array[], outputs as unknown as Float32Array[]);
    try {
      this.calls.processF64(inputs, outputs);
    } catch (cause) {
      throw failure(this.info.name, 'processF64()', cause);
    }
  }

  getTailSize(): number {
    const range = { name: 'getTailSize()', subject: 'its result', min: 0, max: Infinity, hint: 'in frames' };
    return Math.ceil(this.guard('getTailSize()', () => checkRange(this.calls.getTailSize(), range)));
  }

  getInputInfo(index: number): ChannelInfo {
    return this.guard('getInputInfo()', () => this.calls.getInputInfo(index));
  }

  getOutputInfo(index: number): ChannelInfo {
    return this.guard('getOutputInfo()', () => this.calls.getOutputInfo(index));
  }

  vendorSpecific(...values: readonly unknown[]): unknown {
    return this.guard('vendorSpecific()', () => this.calls.vendorSpecific(...values));
  }

  getParameterObject(): PluginParameters {
    return this.guard('getParameterObject()', () => this.calls.getParameterObject());
  }

  getEditor(): PluginEditor | undefined {
    this.editor ??= this.guard('getEditor()', () => this.calls.getEditor());
    return this.editor;
  }

  private beginBlock(call: string, inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    this.need(true, call);
    const inputFrames = this.info.inputs > 0 ? checkBlock(inputs, this.info.inputs, undefined, 0) : undefined;
    const outputFrames = this.info.outputs > 0 ? checkBlock(outputs, this.info.outputs, undefined, 0) : undefined;
    const frames = framesOf(inputs, outputs);
    if ((inputFrames ?? frames) !== (outputFrames ?? frames) || frames > this.setup.blockFrames) {
      throw new GlissaError(
        'BAD_AUDIO',
        `${call}() takes inputs and outputs of one length, at most the block size of ${this.setup.blockFrames}, got ` +
          `${inputFrames ?? frames} and ${outputFrames ?? frames} frames. Call setBlockSize() while it is suspended.`,
      );
    }
    // A MIDI effect has no arrays to show the length of its block.
    if (this.lastOffset >= frames && inputs.length + outputs.length > 0) {
      throw new GlissaError(
        'BAD_AUDIO',
        `${call}() got ${frames} frames, but an event waits at offset ${this.lastOffset}.`,
      );
    }
    this.lastOffset = -1;
    // A plugin may add into its outputs, or leave some alone.
    for (let channel = 0; channel < outputs.length; channel++) {
      if (!inputs.includes(outputs[channel])) outputs[channel].fill(0);
    }
  }

  private need(isResumed: boolean, call: string): void {
    if (isResumed === this.resumed) return;
    const [state, fix] = isResumed ? ['suspended', 'resume'] : ['resumed', 'suspend'];
    const advice = call === 'resume' || call === 'suspend' ? '' : ` Call ${fix}() first.`;
    throw new GlissaError('BAD_STATE', `${call}() was called while ${this.info.name} is ${state}.${advice}`);
  }

  private guard<Result>(call: string, run: () => Result): Result {
    try {
      return run();
    } catch (cause) {
      throw failure(this.info.name, call, cause);
    }
  }
}
