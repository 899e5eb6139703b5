import type { ChannelInfo, MidiEvent, PluginInfo } from './info.js';
import type { PluginParameters } from './parameters.js';

/** A plugin's answer to `canDo`. `maybe` means that it does not know the feature. */
export type Support = 'yes' | 'no' | 'maybe';

/** `HTMLElement`, in a project that has the DOM's types. */
export type EditorElement = typeof globalThis extends { HTMLElement: { prototype: infer Instance } } ? Instance : never;

/** A plugin's controls in a page. */
export interface PluginEditor {
  /** Draws itself into `element`. It may return a function that undoes that. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a method without a return statement must fit
  mount(element: EditorElement): (() => void) | undefined | void;
}

/**
 * The calls that a host makes.
 *
 * @see Plugin
 */
export interface PluginCalls {
  getInfo(): PluginInfo;
  init(): void;
  setSampleRate(sampleRate: number): void;
  setBlockSize(blockFrames: number): void;
  canDo(feature: string): Support;
  resume(): void;
  suspend(): void;
  startProcess(): void;
  stopProcess(): void;
  processEvents(events: readonly MidiEvent[]): void;
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void;
  processF64(inputs: readonly Float64Array[], outputs: readonly Float64Array[]): void;
  getTailSize(): number;
  getInputInfo(index: number): ChannelInfo;
  getOutputInfo(index: number): ChannelInfo;
  vendorSpecific(...values: readonly unknown[]): unknown;
  getParameterObject(): PluginParameters;
  getEditor(): PluginEditor | undefined;
}
