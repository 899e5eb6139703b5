// What a plugin's node and its processor tell each other.
import type { PluginState } from '../../plugin/state.js';
import type { ParameterValues } from '../../plugin/values.js';
import type { WamEvent, WamIds } from './wam-api.js';

/** The plugin's inputs by their indexes, as they are shared out to the node's two inputs. */
export interface Routing {
  readonly main: readonly number[];
  readonly side: readonly number[];
}

export interface PluginSetup {
  readonly channels: number;
  readonly bpm: number;
  readonly routing: Routing;
  readonly state: PluginState | undefined;
  readonly values: ParameterValues;
  readonly wam: WamIds | undefined;
}

export type PluginCommand =
  | { readonly type: 'set'; readonly id: string; readonly value: number }
  | { readonly type: 'midi'; readonly time: number; readonly data: Uint8Array }
  | { readonly type: 'setState'; readonly state: PluginState }
  | { readonly type: 'getState' | 'ping' | 'clear' | 'close' }
  | { readonly type: 'wam'; readonly events: readonly WamEvent[] }
  | { readonly type: 'connect' | 'disconnect'; readonly toId?: string; readonly output?: number };

export type PluginReport =
  /** With `movesAudioParam`, the page must write the value there too. */
  | { readonly type: 'value'; readonly id: string; readonly value: number; readonly movesAudioParam: boolean }
  | { readonly type: 'automate'; readonly id: string; readonly value: number }
  | { readonly type: 'midi'; readonly seconds: number; readonly data: Uint8Array }
  /** To `getState` and `ping`, in their order. */
  | { readonly type: 'answer'; readonly state?: PluginState }
  | { readonly type: 'wam'; readonly event: WamEvent };

export type Reporter = (report: PluginReport) => void;

/** An AudioParam holds 32 bits, and refuses infinity. */
const MAX_FLOAT32 = 3.4e38;

export function asAudioParamValue(value: number): number {
  return Math.fround(Math.max(-MAX_FLOAT32, Math.min(MAX_FLOAT32, value)));
}

/** Of each of the node's inputs, and of its output if the plugin has none. */
export function inputChannelsOf({ routing, channels }: Pick<PluginSetup, 'routing' | 'channels'>): number {
  return Math.max(routing.main.length || channels, routing.side.length);
}

export function processorName(name: string): string {
  return `glissa-plugin:${name}`;
}
