// A CLAP plugin's ports, laid end to end as channels.
import type { ChannelInfo } from '../../../plugin/info.js';
import * as abi from '../../generated/clap.js';
import type { Channels } from '../buffers.js';
import { Memory, POINTER_BYTES, type Pointer } from '../ffi.js';
import type { Handle } from './handle.js';

const { ClapAudioPort, ClapBuffer, ClapNotePort } = abi;
const AUDIO_PORTS = { id: abi.CLAP_ID_AUDIO_PORTS, infoBytes: ClapAudioPort.SIZE, ...abi.ClapAudioPorts };
const NOTE_PORTS = { id: abi.CLAP_ID_NOTE_PORTS, infoBytes: ClapNotePort.SIZE, ...abi.ClapNotePorts };

interface Port {
  readonly name: string;
  readonly channels: number;
  readonly flags: number;
}

function describePorts(plugin: Handle, kind: typeof AUDIO_PORTS | typeof NOTE_PORTS, isInput: boolean): Memory[] {
  const extension = plugin.extension(kind.id);
  if (!extension) return [];
  const get = extension.bind<boolean>(kind.get);
  return Array.from({ length: extension.bind<number>(kind.count)(isInput) }, (_, index) => {
    const info = new Memory(kind.infoBytes);
    get(index, isInput, info.address);
    return info;
  });
}

/** Those of the first note port, or 0. */
export function noteDialects(plugin: Handle, isInput: boolean): number {
  return describePorts(plugin, NOTE_PORTS, isInput)[0]?.view.getUint32(ClapNotePort.dialects, true) ?? 0;
}

/** The ports of one direction. */
export class AudioPorts {
  readonly count: number;
  readonly channels: readonly ChannelInfo[];
  readonly hasF64: boolean;
  private readonly ports: readonly Port[];
  private readonly buffers: Memory;
  private connected: Channels | undefined;

  constructor(plugin: Handle, isInput: boolean) {
    this.ports = describePorts(plugin, AUDIO_PORTS, isInput).map((info) => ({
      name: info.text(ClapAudioPort.name) || (isInput ? 'Input' : 'Output'),
      channels: info.view.getUint32(ClapAudioPort.channels, true),
      flags: info.view.getUint32(ClapAudioPort.flags, true),
    }));
    this.count = this.ports.length;
    this.hasF64 = this.ports.every(({ flags }) => flags & abi.CLAP_PORT_64_BITS);
    this.buffers = new Memory(this.count * ClapBuffer.SIZE);
    this.channels = this.ports.flatMap(({ name, channels, flags }) =>
      Array.from({ length: channels }, (_, index) => ({
        name: channels > 1 ? `${name} ${index + 1}` : name,
        ...(isInput ? { isSideChain: !(flags & abi.CLAP_PORT_MAIN) } : {}),
      })),
    );
  }

  /** @realtime Points each port at its share of the channels, and gives the array of buffers. */
  connect(channels: Channels, isF64: boolean): Pointer {
    const { buffers } = this;
    if (channels === this.connected) return buffers.address;
    this.connected = channels;
    buffers.bytes.fill(0);
    let first = 0;
    for (const [index, port] of this.ports.entries()) {
      const at = index * ClapBuffer.SIZE;
      buffers.setPointer(at + ClapBuffer[isF64 ? 'data64' : 'data32'], channels.table.at(first * POINTER_BYTES));
      buffers.view.setUint32(at + ClapBuffer.channels, port.channels, true);
      first += port.channels;
    }
    return buffers.address;
  }
}
