import { Block, copyChannels, framesOf } from './blocks.js';
import { Host } from './host.js';
import type { ChannelInfo, MidiEvent, PluginInfo } from './info.js';
import { takeOfferedHost } from './offered-host.js';
import { PluginParameters } from './parameters.js';
import type { PluginState } from './state.js';

export type Support = 'yes' | 'no' | 'maybe';

/** `HTMLElement`, in a project that has the DOM's types. */
export type EditorElement = typeof globalThis extends { HTMLElement: { prototype: infer Instance } } ? Instance : never;

export interface PluginEditor {
  /** Draws itself into `element`. It may return a function that undoes that. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a method without a return statement must fit
  mount(element: EditorElement): (() => void) | undefined | void;
}

/**
 * The base of every plugin. Only `getInfo` must be written. A plugin starts suspended, and processes only between
 * `resume` and `suspend`.
 */
export abstract class Plugin {
  readonly host: Host;
  #parameters: PluginParameters | undefined;
  readonly #narrow = [new Block(Float32Array), new Block(Float32Array)];
  readonly #wide = [new Block(Float64Array), new Block(Float64Array)];

  /** By default, the host that is loading it. */
  constructor(host?: Host) {
    const offered = takeOfferedHost();
    this.host = host ?? offered ?? new Host();
    this.host.plugin ??= this;
  }

  abstract getInfo(): PluginInfo;

  /** Called once, before anything else. Suspended only. */
  init(): void {}

  /** Suspended only. `host.sampleRate` holds it too. */
  setSampleRate(_sampleRate: number): void {}

  /** No block will be longer, though any may be shorter. Suspended only. */
  setBlockSize(_blockFrames: number): void {}

  /** Such as `receiveMidi`, `sendMidi` or `processF64`. Suspended only. */
  canDo(feature: string): Support {
    if (feature === 'receiveMidi') return this.processEvents === Plugin.prototype.processEvents ? 'no' : 'yes';
    if (feature === 'processF64') return this.processF64 === Plugin.prototype.processF64 ? 'no' : 'yes';
    return 'maybe';
  }

  /** A new stream begins: allocate here, and forget the last one's sound. */
  resume(): void {}

  suspend(): void {}

  /** Blocks are about to come. Resumed only. */
  startProcess(): void {}

  /** No blocks will come for now. Resumed only. */
  stopProcess(): void {}

  /** The events of the next block, in order of time. They hold until that block is done. Resumed only. */
  processEvents(_events: readonly MidiEvent[]): void {}

  /** Fills `outputs`, one array for each channel, all as long as the block. By default it copies. Resumed only. */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    if (this.processF64 === Plugin.prototype.processF64) {
      copyChannels(inputs, outputs);
      return;
    }
    const frames = framesOf(inputs, outputs);
    const wideInputs = this.#wide[0].of(inputs.length, frames);
    const wideOutputs = this.#wide[1].of(outputs.length, frames);
    copyChannels(inputs, wideInputs);
    copyChannels(outputs, wideOutputs);
    this.processF64(wideInputs, wideOutputs);
    copyChannels(wideOutputs, outputs);
  }

  /** The same in 64 bits. Write either, and the other follows. Resumed only. */
  processF64(inputs: readonly Float64Array[], outputs: readonly Float64Array[]): void {
    if (this.process === Plugin.prototype.process) {
      copyChannels(inputs, outputs);
      return;
    }
    const frames = framesOf(inputs, outputs);
    const narrowInputs = this.#narrow[0].of(inputs.length, frames);
    const narrowOutputs = this.#narrow[1].of(outputs.length, frames);
    copyChannels(inputs, narrowInputs);
    copyChannels(outputs, narrowOutputs);
    this.process(narrowInputs, narrowOutputs);
    copyChannels(narrowOutputs, outputs);
  }

  /** The frames for which it sounds on after its input has stopped, beyond its latency. */
  getTailSize(): number {
    return 0;
  }

  getInputInfo(index: number): ChannelInfo {
    return { name: `Input ${index + 1}` };
  }

  getOutputInfo(index: number): ChannelInfo {
    return { name: `Output ${index + 1}` };
  }

  /** For an agreement of your own between a plugin and a host. */
  vendorSpecific(..._values: readonly unknown[]): unknown {
    return undefined;
  }

  /** Made from `getInfo().parameters`. If you write your own, return the same object every time. */
  getParameterObject(): PluginParameters {
    this.#parameters ??= new PluginParameters(this);
    return this.#parameters;
  }

  /** Hosts keep the first that it returns. Without one, a page builds an editor from the parameters. */
  getEditor(): PluginEditor | undefined {
    return undefined;
  }

  /** What a state must hold beside the parameters, as plain JSON. */
  saveData(): unknown {
    return undefined;
  }

  /** Takes what `saveData` gave, or undefined. */
  loadData(_data: unknown): void {}

  /** Brings a state with an older `stateVersion` up to date. */
  migrateState(state: PluginState): PluginState {
    return state;
  }
}
