// The host as a CLAP plugin sees it.
import type { Host } from '../../../plugin/plugin.js';
import { Callbacks, Memory, POINTER, type Pointer } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import { HOST, LATENCY, PARAMS, STATE, TAIL, VERSION } from './abi.js';

export class ClapHost {
  readonly struct = new Memory(HOST.bytes);
  readonly callbacks = new Callbacks();
  wantsCallback = false;
  wantsFlush = false;
  private readonly texts: readonly Memory[];

  constructor(host: Host, outbox: Outbox) {
    const { struct } = this;
    const notice = (action: () => void): Pointer => this.callbacks.add(['void', POINTER], action);
    // Latency, tail and state are read when they are needed, and a restart waits for the next `resume`.
    const ignore = notice(() => {});
    const rescan = notice(() => {
      outbox.isStale = true;
    });
    const requestFlush = notice(() => {
      this.wantsFlush = true;
    });
    const requestCallback = notice(() => {
      this.wantsCallback = true;
    });
    const extensions = new Map<string, Memory>([
      [PARAMS.id, Memory.ofPointers([rescan, ignore, requestFlush])],
      ...[LATENCY, TAIL, STATE].map(({ id }) => [id, Memory.ofPointers([ignore])] as const),
    ]);
    const getExtension = (_host: Pointer, id: string): Pointer | null => extensions.get(id)?.address ?? null;

    this.texts = [host.name, '', host.version].map((text) => Memory.ofText(text));
    const [name, empty, version] = this.texts;
    struct.bytes.set(new Uint8Array(Uint32Array.from(VERSION).buffer));
    struct.setPointer(HOST.name, name.address);
    struct.setPointer(HOST.vendor, name.address);
    struct.setPointer(HOST.url, empty.address);
    struct.setPointer(HOST.version, version.address);
    struct.setPointer(HOST.getExtension, this.callbacks.add([POINTER, POINTER, 'str'], getExtension));
    struct.setPointer(HOST.requestRestart, ignore);
    struct.setPointer(HOST.requestProcess, ignore);
    struct.setPointer(HOST.requestCallback, requestCallback);
  }
}
