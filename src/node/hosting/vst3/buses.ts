// A plugin's buses, laid end to end as channels.
import type { ChannelInfo } from '../../../plugin/info.js';
import * as abi from '../../generated/vst3.js';
import type { Channels } from '../buffers.js';
import { Memory, POINTER_BYTES, type Pointer } from '../ffi.js';
import type { Parts } from './parts.js';
import { wideText } from './values.js';

const { VST3_AUDIO, VST3_INPUT, VST3_MIDI, VST3_OUTPUT, Vst3Buffer, Vst3Bus, Vst3Component, Vst3Processor } = abi;
const ARRANGEMENT_BYTES = BigUint64Array.BYTES_PER_ELEMENT;

/** Confirms the speakers that the plugin proposes. Some plugins have none until then. */
export function arrangeBuses({ component, processor }: Parts): void {
  const [inputs, outputs] = [VST3_INPUT, VST3_OUTPUT].map((direction) => {
    const count = Math.max(0, component.call(Vst3Component.countBuses, VST3_AUDIO, direction));
    const speakers = new Memory(count * ARRANGEMENT_BYTES);
    const isKnown = Array.from({ length: count }).every((_, index) =>
      processor.does(Vst3Processor.arrangement, direction, index, speakers.at(index * ARRANGEMENT_BYTES)),
    );
    return isKnown ? { count, speakers } : undefined;
  });
  if (inputs && outputs)
    processor.call(Vst3Processor.arrange, inputs.speakers.bytes, inputs.count, outputs.speakers.bytes, outputs.count);
}

/** The buses of one direction. It turns on those for audio, and the first for MIDI. */
export class Buses {
  readonly count: number;
  readonly channels: readonly ChannelInfo[];
  readonly hasMidi: boolean;
  private readonly widths: readonly number[];
  private readonly buffers: Memory;
  /** Held, since the plugin has only its addresses. */
  private connected: Channels | undefined;

  constructor({ component }: Parts, direction: number) {
    const isInput = direction === VST3_INPUT;
    const buses = Array.from(
      { length: component.call(Vst3Component.countBuses, VST3_AUDIO, direction) },
      (_, index) => {
        const info = new Memory(Vst3Bus.SIZE);
        component.call(Vst3Component.busInfo, VST3_AUDIO, direction, index, info.address);
        component.call(Vst3Component.activateBus, VST3_AUDIO, direction, index, 1);
        return {
          name: wideText(info, Vst3Bus.name) || (isInput ? 'Input' : 'Output'),
          width: Math.max(0, info.view.getInt32(Vst3Bus.channels, true)),
          isSideChain: info.view.getInt32(Vst3Bus.type, true) !== abi.VST3_MAIN_BUS,
        };
      },
    );
    this.count = buses.length;
    this.widths = buses.map(({ width }) => width);
    this.buffers = new Memory(this.count * Vst3Buffer.SIZE);
    this.channels = buses.flatMap(({ name, width, isSideChain }) =>
      Array.from({ length: width }, (_, index) => ({
        name: width > 1 ? `${name} ${index + 1}` : name,
        ...(isInput ? { isSideChain } : {}),
      })),
    );
    this.hasMidi = component.call(Vst3Component.countBuses, VST3_MIDI, direction) > 0;
    if (this.hasMidi) component.call(Vst3Component.activateBus, VST3_MIDI, direction, 0, 1);
  }

  /** @realtime Points each bus at its share of the channels, marks none as silent, and gives the array of buffers. */
  connect(channels: Channels): Pointer {
    const { buffers, widths } = this;
    this.connected = channels;
    buffers.bytes.fill(0);
    for (let index = 0, first = 0; index < widths.length; first += widths[index++]) {
      const at = index * Vst3Buffer.SIZE;
      buffers.view.setInt32(at + Vst3Buffer.channels, widths[index], true);
      buffers.setPointer(at + Vst3Buffer.data, this.connected.table.at(first * POINTER_BYTES));
    }
    return this.count > 0 ? buffers.address : 0n;
  }
}
