import { SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import type { MidiEvent } from '../../../plugin/info.js';
import * as abi from '../../generated/vst2.js';
import type { EventList } from '../buffers.js';
import { POINTER_BYTES, type Pointer, read, readBytes } from '../ffi.js';
import { writeShortMessage } from '../midi.js';
import type { Outbox } from '../outbox.js';

const { VstEvent, VstMidi, VstSysex } = abi;
/** The two kinds of event, with their fields' offsets in the whole event. */
const MIDI = { type: abi.VST_MIDI, bytes: abi.VST_MIDI_BYTES, data: VstEvent.body + VstMidi.data };
const SYSEX = {
  type: abi.VST_SYSEX,
  bytes: VstEvent.SIZE,
  length: VstEvent.body + VstSysex.bytes,
  data: VstEvent.body + VstSysex.data,
};

/** @realtime */
export function writeEvents(events: readonly MidiEvent[], list: EventList): void {
  list.clear(events.length);
  const { slots, table } = list;
  for (let index = 0; index < events.length; index++) {
    const { offsetFrames, data } = events[index];
    const at = list.add();
    const kind = data[0] === SYSTEM_EXCLUSIVE ? SYSEX : MIDI;
    slots.view.setInt32(at + VstEvent.type, kind.type, true);
    slots.view.setInt32(at + VstEvent.size, kind.bytes, true);
    slots.view.setInt32(at + VstEvent.frame, offsetFrames, true);
    if (kind === MIDI) writeShortMessage(data, slots.bytes, at + MIDI.data);
    else {
      slots.view.setInt32(at + SYSEX.length, data.length, true);
      slots.setPointer(at + SYSEX.data, list.hold(data));
    }
  }
  table.view.setInt32(abi.VstEvents.count, list.count, true);
}

export function readEvents(list: Pointer, outbox: Outbox): void {
  const count = read.int32(list, abi.VstEvents.count);
  for (let index = 0; index < count; index++) {
    const event = read.pointer(list, abi.VstEvents.events + index * POINTER_BYTES);
    if (!event) continue;
    const type = read.int32(event, VstEvent.type);
    const offsetFrames = read.int32(event, VstEvent.frame);
    const byte = (at: number): number => read.uint8(event, MIDI.data + at);
    if (type === MIDI.type) outbox.sendShort(offsetFrames, byte(0), byte(1), byte(2));
    if (type === SYSEX.type)
      outbox.send(offsetFrames, readBytes(read.pointer(event, SYSEX.data), read.int32(event, SYSEX.length)));
  }
}
