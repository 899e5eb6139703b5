// Events to and from a CLAP plugin.

import { NOTE_OFF, NOTE_ON, SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import { clamp } from '../../../core/samples.js';
import type { MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/clap.js';
import { EventList } from '../buffers.js';
import { type Callbacks, Memory, type Pointer, read, readBytes } from '../ffi.js';
import { barLength, MAX_VELOCITY, writeShortMessage } from '../midi.js';
import type { Outbox } from '../outbox.js';

const { ClapEvent, ClapMidi, ClapNote, ClapSysex, ClapTransport, ClapValue } = abi;
const TRANSPORT_FIELDS = abi.CLAP_HAS_TEMPO | abi.CLAP_HAS_BEATS | abi.CLAP_HAS_SECONDS | abi.CLAP_HAS_METRE;
/** As a note's id, channel or key: none in particular. */
const ANY = -1;

function writeHeader(view: DataView, at: number, type: number, bytes: number, offsetFrames: number): void {
  view.setUint32(at + ClapEvent.size, bytes, true);
  view.setUint32(at + ClapEvent.time, offsetFrames, true);
  view.setUint16(at + ClapEvent.type, type, true);
}

function fixedPoint(value: number): bigint {
  return Number.isFinite(value) ? BigInt(Math.round(value * abi.CLAP_TIME_UNIT)) : 0n;
}

/** @realtime */
export function writeTransport({ transport, sampleRate }: Host, { view }: Memory): void {
  const barBeats = barLength(transport);
  const bar = Math.floor(transport.positionBeats / barBeats);
  writeHeader(view, 0, abi.CLAP_TRANSPORT, ClapTransport.SIZE, 0);
  view.setUint32(ClapTransport.flags, TRANSPORT_FIELDS | (transport.isPlaying ? abi.CLAP_IS_PLAYING : 0), true);
  view.setBigInt64(ClapTransport.beats, fixedPoint(transport.positionBeats), true);
  view.setBigInt64(ClapTransport.seconds, fixedPoint(transport.positionFrames / sampleRate), true);
  view.setFloat64(ClapTransport.bpm, transport.bpm, true);
  view.setBigInt64(ClapTransport.barStart, fixedPoint(bar * barBeats), true);
  view.setInt32(ClapTransport.barNumber, bar, true);
  view.setUint16(ClapTransport.beatsPerBar, transport.beatsPerBar, true);
  view.setUint16(ClapTransport.beatUnit, transport.beatUnit, true);
}

export class InputEvents {
  readonly struct = new Memory(abi.ClapEventsIn.SIZE);
  readonly list = new EventList();

  constructor(callbacks: Callbacks) {
    const { list } = this;
    const get = (_list: Pointer, index: number): Pointer | null => (index < list.count ? list.addressOf(index) : null);
    callbacks.addTo(this.struct, abi.ClapEventsIn.size, () => list.count);
    callbacks.addTo(this.struct, abi.ClapEventsIn.get, get);
  }

  /** At the start of the block. */
  addValue(id: number, cookie: Pointer, value: number): void {
    const { slots } = this.list;
    const at = this.add(abi.CLAP_PARAM_VALUE, ClapValue.SIZE, 0);
    slots.view.setUint32(at + ClapValue.id, id, true);
    slots.setPointer(at + ClapValue.cookie, cookie);
    // For any note, port, channel and key.
    slots.bytes.fill(ANY, at + ClapValue.noteId, at + ClapValue.key + Int16Array.BYTES_PER_ELEMENT);
    slots.view.setFloat64(at + ClapValue.value, value, true);
  }

  /** As MIDI where the plugin takes that. Otherwise only notes can be told. */
  addMidi(event: MidiEvent, dialects: number): void {
    const { offsetFrames, data } = event;
    const { slots } = this.list;
    if (!(dialects & (abi.CLAP_DIALECT_MIDI | abi.CLAP_DIALECT_MPE))) {
      if (dialects & abi.CLAP_DIALECT_NOTES) this.addNote(event);
    } else if (data[0] === SYSTEM_EXCLUSIVE) {
      const at = this.add(abi.CLAP_SYSEX, ClapSysex.SIZE, offsetFrames);
      slots.setPointer(at + ClapSysex.data, this.list.hold(data));
      slots.view.setUint32(at + ClapSysex.size, data.length, true);
    } else writeShortMessage(data, slots.bytes, this.add(abi.CLAP_MIDI, ClapMidi.SIZE, offsetFrames) + ClapMidi.data);
  }

  private addNote({ offsetFrames, data }: MidiEvent): void {
    const kind = data[0] & 0xf0;
    if ((kind !== NOTE_ON && kind !== NOTE_OFF) || data.length < 3) return;
    const { view } = this.list.slots;
    const at = this.add(
      kind === NOTE_ON && data[2] > 0 ? abi.CLAP_NOTE_ON : abi.CLAP_NOTE_OFF,
      ClapNote.SIZE,
      offsetFrames,
    );
    view.setInt32(at + ClapNote.noteId, ANY, true);
    view.setInt16(at + ClapNote.channel, data[0] & 0x0f, true);
    view.setInt16(at + ClapNote.key, data[1], true);
    view.setFloat64(at + ClapNote.velocity, data[2] / MAX_VELOCITY, true);
  }

  private add(type: number, bytes: number, offsetFrames: number): number {
    const at = this.list.add();
    writeHeader(this.list.slots.view, at, type, bytes, offsetFrames);
    return at;
  }
}

function readNote(event: Pointer, isOn: boolean, offsetFrames: number, outbox: Outbox): void {
  const key = read.uint16(event, ClapNote.key);
  const channel = read.uint16(event, ClapNote.channel);
  // MIDI has no word for any key or any channel.
  if (key > 0x7f || channel > 0x0f) return;
  // A velocity of 0 would turn a note on into a note off.
  const velocity = clamp(Math.round(MAX_VELOCITY * read.double(event, ClapNote.velocity)), isOn ? 1 : 0, MAX_VELOCITY);
  outbox.sendShort(offsetFrames, (isOn ? NOTE_ON : NOTE_OFF) | channel, key, velocity);
}

/** The list into which a plugin pushes its events. */
export function outputEvents(
  callbacks: Callbacks,
  outbox: Outbox,
  onValue: (id: number, value: number) => void,
): Memory {
  const push = (_list: Pointer, event: Pointer): boolean => {
    if (read.uint16(event, ClapEvent.space) !== abi.CLAP_CORE_SPACE) return true;
    const type = read.uint16(event, ClapEvent.type);
    const offsetFrames = read.uint32(event, ClapEvent.time);
    const byte = (at: number): number => read.uint8(event, ClapMidi.data + at);
    if (type === abi.CLAP_PARAM_VALUE) onValue(read.uint32(event, ClapValue.id), read.double(event, ClapValue.value));
    if (type === abi.CLAP_NOTE_ON || type === abi.CLAP_NOTE_OFF)
      readNote(event, type === abi.CLAP_NOTE_ON, offsetFrames, outbox);
    if (type === abi.CLAP_MIDI) outbox.sendShort(offsetFrames, byte(0), byte(1), byte(2));
    if (type === abi.CLAP_SYSEX)
      outbox.send(offsetFrames, readBytes(read.pointer(event, ClapSysex.data), read.uint32(event, ClapSysex.size)));
    return true;
  };
  const struct = new Memory(abi.ClapEventsOut.SIZE);
  callbacks.addTo(struct, abi.ClapEventsOut.tryPush, push);
  return struct;
}
