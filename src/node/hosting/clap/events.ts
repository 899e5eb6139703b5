// Events to and from a CLAP plugin.

import { NOTE_OFF, NOTE_ON, SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import { clamp } from '../../../core/samples.js';
import type { MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import { EventList } from '../buffers.js';
import { type Callbacks, Memory, POINTER, type Pointer, read, readBytes } from '../ffi.js';
import { barLength, MAX_VELOCITY, writeShortMessage } from '../midi.js';
import type { Outbox } from '../outbox.js';
import * as abi from './abi.js';

const { DIALECT, HEADER, MIDI, NOTE, SYSEX, TRANSPORT, TYPE, VALUE } = abi;
/** As a note's id, channel or key: none in particular. */
const ANY = -1;

function writeHeader(view: DataView, at: number, type: number, bytes: number, offsetFrames: number): void {
  view.setUint32(at + HEADER.size, bytes, true);
  view.setUint32(at + HEADER.offsetFrames, offsetFrames, true);
  view.setUint16(at + HEADER.type, type, true);
}

function fixedPoint(value: number): bigint {
  return Number.isFinite(value) ? BigInt(Math.round(value * abi.TIME_FACTOR)) : 0n;
}

/** @realtime */
export function writeTransport({ transport, sampleRate }: Host, { view }: Memory): void {
  const barBeats = barLength(transport);
  const bar = Math.floor(transport.positionBeats / barBeats);
  writeHeader(view, 0, TYPE.transport, TRANSPORT.bytes, 0);
  view.setUint32(TRANSPORT.flags, abi.TRANSPORT_FIELDS | (transport.isPlaying ? abi.TRANSPORT_IS_PLAYING : 0), true);
  view.setBigInt64(TRANSPORT.positionBeats, fixedPoint(transport.positionBeats), true);
  view.setBigInt64(TRANSPORT.positionSeconds, fixedPoint(transport.positionFrames / sampleRate), true);
  view.setFloat64(TRANSPORT.bpm, transport.bpm, true);
  view.setBigInt64(TRANSPORT.barStartBeats, fixedPoint(bar * barBeats), true);
  view.setInt32(TRANSPORT.bar, bar, true);
  view.setUint16(TRANSPORT.beatsPerBar, transport.beatsPerBar, true);
  view.setUint16(TRANSPORT.beatUnit, transport.beatUnit, true);
}

export class InputEvents {
  readonly struct: Memory;
  readonly list = new EventList();

  constructor(callbacks: Callbacks) {
    const { list } = this;
    const get = (_list: Pointer, index: number): Pointer | null => (index < list.count ? list.addressOf(index) : null);
    this.struct = Memory.ofPointers([
      0n,
      callbacks.add(['uint32', POINTER], () => list.count),
      callbacks.add([POINTER, POINTER, 'uint32'], get),
    ]);
  }

  /** At the start of the block. */
  addValue(id: number, cookie: Pointer, value: number): void {
    const { slots } = this.list;
    const at = this.add(TYPE.value, VALUE.bytes, 0);
    slots.view.setUint32(at + VALUE.id, id, true);
    slots.setPointer(at + VALUE.cookie, cookie);
    slots.bytes.fill(ANY, at + VALUE.target, at + VALUE.targetEnd);
    slots.view.setFloat64(at + VALUE.value, value, true);
  }

  /** As MIDI where the plugin takes that. Otherwise only notes can be told. */
  addMidi(event: MidiEvent, dialects: number): void {
    const { offsetFrames, data } = event;
    const { slots } = this.list;
    if (!(dialects & (DIALECT.midi | DIALECT.mpe))) {
      if (dialects & DIALECT.clap) this.addNote(event);
    } else if (data[0] === SYSTEM_EXCLUSIVE) {
      const at = this.add(TYPE.sysex, SYSEX.bytes, offsetFrames);
      slots.setPointer(at + SYSEX.data, this.list.hold(data));
      slots.view.setUint32(at + SYSEX.length, data.length, true);
    } else writeShortMessage(data, slots.bytes, this.add(TYPE.midi, MIDI.bytes, offsetFrames) + MIDI.data);
  }

  private addNote({ offsetFrames, data }: MidiEvent): void {
    const kind = data[0] & 0xf0;
    if ((kind !== NOTE_ON && kind !== NOTE_OFF) || data.length < 3) return;
    const { view } = this.list.slots;
    const at = this.add(kind === NOTE_ON && data[2] > 0 ? TYPE.noteOn : TYPE.noteOff, NOTE.bytes, offsetFrames);
    view.setInt32(at + NOTE.noteId, ANY, true);
    view.setInt16(at + NOTE.channel, data[0] & 0x0f, true);
    view.setInt16(at + NOTE.key, data[1], true);
    view.setFloat64(at + NOTE.velocity, data[2] / MAX_VELOCITY, true);
  }

  private add(type: number, bytes: number, offsetFrames: number): number {
    const at = this.list.add();
    writeHeader(this.list.slots.view, at, type, bytes, offsetFrames);
    return at;
  }
}

function readNote(event: Pointer, isOn: boolean, offsetFrames: number, outbox: Outbox): void {
  const key = read.uint16(event, NOTE.key);
  const channel = read.uint16(event, NOTE.channel);
  // MIDI has no word for any key or any channel.
  if (key > 0x7f || channel > 0x0f) return;
  // A velocity of 0 would turn a note on into a note off.
  const velocity = clamp(Math.round(MAX_VELOCITY * read.double(event, NOTE.velocity)), isOn ? 1 : 0, MAX_VELOCITY);
  outbox.sendShort(offsetFrames, (isOn ? NOTE_ON : NOTE_OFF) | channel, key, velocity);
}

/** The list into which a plugin pushes its events. */
export function outputEvents(
  callbacks: Callbacks,
  outbox: Outbox,
  onValue: (id: number, value: number) => void,
): Memory {
  const push = (_list: Pointer, event: Pointer): boolean => {
    if (read.uint16(event, HEADER.space) !== abi.CORE_SPACE) return true;
    const type = read.uint16(event, HEADER.type);
    const offsetFrames = read.uint32(event, HEADER.offsetFrames);
    const byte = (at: number): number => read.uint8(event, MIDI.data + at);
    if (type === TYPE.value) onValue(read.uint32(event, VALUE.id), read.double(event, VALUE.value));
    if (type === TYPE.noteOn || type === TYPE.noteOff) readNote(event, type === TYPE.noteOn, offsetFrames, outbox);
    if (type === TYPE.midi) outbox.sendShort(offsetFrames, byte(0), byte(1), byte(2));
    if (type === TYPE.sysex)
      outbox.send(offsetFrames, readBytes(read.pointer(event, SYSEX.data), read.uint32(event, SYSEX.length)));
    return true;
  };
  return Memory.ofPointers([0n, callbacks.add(['bool', POINTER, POINTER], push)]);
}
