// A plugin as a member of its host's group of Web Audio Modules, on the audio thread.
import { GlissaError, show } from '../../core/errors.js';
import { SYSTEM_EXCLUSIVE } from '../../core/midi.js';
import type { WamEvent, WamIds } from './wam-api.js';

/** What the host puts in the worklet as `webAudioModules`. */
interface WamEnv {
  addWam(member: WamMember): void;
  removeWam(member: WamMember): void;
  connectEvents(groupId: string, fromId: string, toId?: string, output?: number): void;
  disconnectEvents(groupId: string, fromId: string, toId?: string, output?: number): void;
  emitEvents(from: WamMember, ...events: WamEvent[]): void;
}

interface Core {
  readonly latencyFrames: number;
  scheduleWam(events: readonly WamEvent[]): void;
  clear(): void;
  close(): void;
}

/** The `WamProcessor` of the API: what the host and the other modules of the group call. */
export class WamMember {
  readonly groupId: string;
  readonly moduleId: string;
  readonly instanceId: string;
  private readonly core: Core;
  private readonly env = (globalThis as { webAudioModules?: WamEnv }).webAudioModules as WamEnv;

  constructor(ids: WamIds, core: Core) {
    ({ groupId: this.groupId, moduleId: this.moduleId, instanceId: this.instanceId } = ids);
    this.core = core;
    try {
      this.env.addWam(this);
    } catch {
      throw new GlissaError(
        'BAD_STATE',
        `This context has no group of Web Audio Modules ${show(ids.groupId)}. Call initializeWamHost(context) first, ` +
          'and pass the id that it gives.',
      );
    }
  }

  /** The API asks for seconds here, and for frames from the node. */
  getCompensationDelay(): number {
    return this.core.latencyFrames / sampleRate;
  }

  scheduleEvents(...events: WamEvent[]): void {
    this.core.scheduleWam(events);
  }

  emitEvents(...events: WamEvent[]): void {
    this.env.emitEvents(this, ...events);
  }

  clearEvents(): void {
    this.core.clear();
  }

  destroy(): void {
    this.core.close();
  }

  emitMidi(data: Uint8Array, time: number): void {
    if (data[0] === SYSTEM_EXCLUSIVE) this.emitEvents({ type: 'wam-sysex', time, data: { bytes: data } });
    else this.emitEvents({ type: 'wam-midi', time, data: { bytes: [data[0], data[1] ?? 0, data[2] ?? 0] } });
  }

  connect(toId?: string, output?: number): void {
    this.env.connectEvents(this.groupId, this.instanceId, toId, output);
  }

  disconnect(toId?: string, output?: number): void {
    this.env.disconnectEvents(this.groupId, this.instanceId, toId, output);
  }

  leave(): void {
    this.env.removeWam(this);
  }
}
