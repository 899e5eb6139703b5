// What the command and a plugin's process say to each other. Each request gets one answer, or a failure.
import type { ErrorData } from '../../core/errors.js';
import type { PluginDescription } from './description.js';

/** The child holds this descriptor only to see it close, which it does when the parent ends in any way. */
export const LIFELINE = 4;

/** A plugin, and what its user has set, in the user's words. */
export interface PluginSetup {
  readonly nameOrPath: string;
  readonly id?: string;
  readonly preset?: string | number;
  readonly state?: { readonly fileName: string; readonly json: string };
  readonly settings: readonly (readonly [name: string, value: string])[];
}

/** A MIDI message, at a frame of the whole stream. */
export interface StreamEvent {
  readonly frame: number;
  readonly data: readonly number[];
}

/** Audio of any length, with MIDI that has not been passed on before. */
export interface Chunk {
  readonly audio: readonly Float32Array[];
  readonly events: readonly StreamEvent[];
}

export interface StreamSetup {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bpm?: number;
}

export interface Calls {
  describe(setup: PluginSetup, withState: boolean): Promise<{ description: PluginDescription; stateJson?: string }>;
  /** Only a built-in is known to state its whole tail. */
  open(
    setup: PluginSetup,
    stream: StreamSetup,
  ): Promise<{
    outputChannels: number;
    tailFrames: number;
    receivesMidi: boolean;
    takesOnlyMono: boolean;
    isBuiltIn: boolean;
  }>;
  /** The chunk at the end has no audio. All answers together are as long as all chunks, and aligned with them. */
  process(chunk: Chunk, isEnd: boolean): Promise<Chunk & { silencedSamples: number }>;
}

export interface Request {
  readonly call: keyof Calls;
  readonly values: readonly unknown[];
}

export type Reply =
  | { readonly kind: 'progress' }
  | { readonly kind: 'answer'; readonly value: unknown }
  | { readonly kind: 'failure'; readonly error: ErrorData };
