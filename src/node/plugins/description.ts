import type { ParameterInfo } from '../../plugin/info.js';
import type { PluginState } from '../../plugin/state.js';

/** A parameter, with its values as the plugin words them. */
export interface ParameterDescription extends ParameterInfo {
  /** Its place in the list, from 0. */
  readonly index: number;
  /** `min` in words, such as `-60 dB`. */
  readonly minText: string;
  /** `max` in words. */
  readonly maxText: string;
  /** `default` in words. */
  readonly defaultText: string;
  /** After the preset, the state and the parameters that were given. */
  readonly value: number;
  /** `value` in words. */
  readonly valueText: string;
}

/** What `glissa plugin info --json` prints. */
export interface PluginDescription {
  /** As the plugin calls itself. */
  readonly name: string;
  /** Where its code comes from. */
  readonly kind: 'built-in' | 'module' | 'native';
  /** Names it in stored states, and among the plugins of a library. */
  readonly id: string;
  /** Its maker, if it says. */
  readonly vendor?: string;
  /** Its version, if it says. */
  readonly version?: string;
  /** Channels in, side chains included. An instrument has none. */
  readonly inputs: number;
  /** Channels out. */
  readonly outputs: number;
  /** How many of the inputs steer the effect and are not heard. */
  readonly sideChainInputs: number;
  /** Whether it says that it takes MIDI. */
  readonly receivesMidi: boolean;
  /** The rate at which the latency and the tail are counted: 48000. */
  readonly sampleRate: number;
  /** How late its output is. */
  readonly latencyFrames: number;
  /** How long it sounds on after its input. Null for a tail without an end. */
  readonly tailFrames: number | null;
  /** The parameters that can be set, in the order of their indexes. */
  readonly parameters: readonly ParameterDescription[];
  /** The names of its presets, in the order of their indexes. */
  readonly presets: readonly string[];
  /** All that is set, if `withState` asked for it. */
  readonly state?: PluginState;
}
