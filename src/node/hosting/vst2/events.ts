import { SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import type { MidiEvent } from '../../../plugin/info.js';
import type { EventList } from '../buffers.js';
import { POINTER_BYTES, type Pointer, read, readBytes } from '../ffi.js';
import { writeShortMessage } from '../midi.js';
import type { Outbox } from '../outbox.js';
import { EVENT, EVENTS, MIDI, SYSEX } from './abi.js';

/** @realtime */
export function writeEvents(events: readonly MidiEvent[], list: EventList): void {
  list.clear(events.length);
  const { slots, table } = list;
  for (let index = 0; index < events.length; index++) {
    const { offsetFrames, data } = events[index];
    const at = list.add();
    const kind = data[0] === SYSTEM_EXCLUSIVE ? SYSEX : MIDI;
    slots.view.setInt32(at + EVENT.type, kind.type, true);
    slots.view.setInt32(at + EVENT.size, kind.bytes, true);
    slots.view.setInt32(at + EVENT.offsetFrames, offsetFrames, true);
    if (kind === MIDI) writeShortMessage(data, slots.bytes, at + MIDI.data);
    else {
      slots.view.setInt32(at + SYSEX.length, data.length, true);
      slots.setPointer(at + SYSEX.data, list.hold(data));
    }
  }
  table.view.setInt32(EVENTS.count, list.count, true);
}

export function readEvents(list: Pointer, outbox: Outbox): void {
  const count = read.int32(list, EVENTS.count);
  for (let index = 0; index < count; index++) {
    const event = read.pointer(list, EVENTS.pointers + index * POINTER_BYTES);
    if (!event) continue;
    const type = read.int32(event, EVENT.type);
    const offsetFrames = read.int32(event, EVENT.offsetFrames);
    const byte = (at: number): number => read.uint8(event, MIDI.data + at);
    if (type === MIDI.type) outbox.sendShort(offsetFrames, byte(0), byte(1), byte(2));
    if (type === SYSEX.type)
      outbox.send(offsetFrames, readBytes(read.pointer(event, SYSEX.data), read.int32(event, SYSEX.length)));
  }
}
