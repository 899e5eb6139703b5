// The host as a CLAP plugin sees it.
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/clap.js';
import { Callbacks, Memory, type Pointer, read } from '../ffi.js';
import type { Outbox } from '../outbox.js';

export class ClapHost {
  readonly struct = new Memory(abi.ClapHost.SIZE);
  readonly callbacks = new Callbacks();
  wantsCallback = false;
  wantsFlush = false;
  private readonly texts: readonly Memory[];

  constructor(host: Host, outbox: Outbox) {
    const { struct, callbacks } = this;
    // Latency, tail and state are read when they are needed, and a restart waits for the next `resume`.
    const ignore = (): void => {};
    const notice = new Memory(abi.ClapHostNotice.SIZE);
    callbacks.addTo(notice, abi.ClapHostNotice.changed, ignore);
    const params = new Memory(abi.ClapHostParams.SIZE);
    callbacks.addTo(params, abi.ClapHostParams.clear, ignore);
    callbacks.addTo(params, abi.ClapHostParams.rescan, () => {
      outbox.isStale = true;
    });
    callbacks.addTo(params, abi.ClapHostParams.requestFlush, () => {
      this.wantsFlush = true;
    });
    const extensions = new Map<string, Memory>([
      [abi.CLAP_ID_PARAMS, params],
      ...[abi.CLAP_ID_LATENCY, abi.CLAP_ID_TAIL, abi.CLAP_ID_STATE].map((id) => [id, notice] as const),
    ]);
    const getExtension = (_host: Pointer, id: Pointer): Pointer | null =>
      extensions.get(read.text(id))?.address ?? null;

    this.texts = [host.name, '', host.version].map((text) => Memory.ofText(text));
    const [name, empty, version] = this.texts;
    struct.bytes.set(new Uint8Array(Uint32Array.from(abi.CLAP_VERSION).buffer), abi.ClapHost.version);
    struct.setPointer(abi.ClapHost.name, name.address);
    struct.setPointer(abi.ClapHost.vendor, name.address);
    struct.setPointer(abi.ClapHost.url, empty.address);
    struct.setPointer(abi.ClapHost.hostVersion, version.address);
    callbacks.addTo(struct, abi.ClapHost.getExtension, getExtension);
    callbacks.addTo(struct, abi.ClapHost.requestRestart, ignore);
    callbacks.addTo(struct, abi.ClapHost.requestProcess, ignore);
    callbacks.addTo(struct, abi.ClapHost.requestCallback, () => {
      this.wantsCallback = true;
    });
  }
}
