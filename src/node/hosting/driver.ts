// What `PluginInstance` needs of a format. It checks every call first, so a driver trusts its arguments.

import { GlissaError } from '../../core/errors.js';
import type { Support } from '../../plugin/calls.js';
import type { ChannelInfo, MidiEvent, ParameterInfo } from '../../plugin/info.js';
import type { Host } from '../../plugin/plugin.js';
import type { AudioBuffers } from './buffers.js';
import type { Outbox } from './outbox.js';

export type NativeParameter = Omit<ParameterInfo, 'id'>;

export interface ParameterDriver {
  readonly list: readonly NativeParameter[];
  get(index: number): number;
  set(index: number, value: number): void;
  /** Undefined where the plugin has no text of its own. */
  format(index: number, value: number): string | undefined;
  parse(index: number, text: string): number | undefined;
}

export interface Driver {
  readonly identity: {
    readonly id: string;
    readonly name: string;
    readonly vendor?: string;
    readonly version?: string;
  };
  readonly inputs: readonly ChannelInfo[];
  readonly outputs: readonly ChannelInfo[];
  readonly parameters: ParameterDriver;
  readonly programs: readonly string[];
  readonly hasF64: boolean;
  canDo(feature: string): Support;
  /** At the host's sample rate and block size. Gives the latency in frames. */
  resume(audio: AudioBuffers): number;
  suspend(): void;
  startProcess(): void;
  stopProcess(): void;
  process(audio: AudioBuffers, frames: number, events: readonly MidiEvent[]): void;
  tailFrames(): number;
  setProgram?(index: number): void;
  /** The plugin may write into `data`. */
  vendorSpecific?(index: number, value: number, data: Uint8Array | null, real: number): number;
  /** Undefined where the parameters are all of its state. */
  save(): Uint8Array | undefined;
  /** False if the plugin refuses the bytes. */
  load(bytes: Uint8Array): boolean;
  /** Does what the plugin has asked for meanwhile. */
  idle?(): void;
  close(): void;
}

export type DriverFactory = (host: Host, outbox: Outbox) => Driver;

export function pluginFailure(name: string, action: string): GlissaError {
  return new GlissaError('PLUGIN', `The plugin ${name} failed to ${action}.`);
}
