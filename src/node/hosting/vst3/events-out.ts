import { CONTROL, NOTE_OFF, NOTE_ON, PITCH_BEND, SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import { clamp } from '../../../core/samples.js';
import * as abi from '../../generated/vst3.js';
import { type Pointer, read, readBytes } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import { HostObject, type Methods } from './host-object.js';
import { BAD_ARGUMENT } from './ids.js';
import { CHANNEL_PRESSURE, KEY_PRESSURE, MAX_DATA, MIDI_CHANNELS, PROGRAM_CHANGE } from './midi-mapping.js';
import { readFloat } from './values.js';

const { Vst3ControlOut, Vst3Data, Vst3Event, Vst3KeyPressure, Vst3NoteOff, Vst3NoteOn } = abi;
const { body } = Vst3Event;
const END_OF_EXCLUSIVE = 0xf7;

interface KeyLayout {
  readonly status: number;
  readonly channel: number;
  readonly key: number;
  readonly velocity: number;
}
const KEY_LAYOUTS: Readonly<Record<number, KeyLayout | undefined>> = {
  [abi.VST3_NOTE_ON]: { ...Vst3NoteOn, status: NOTE_ON },
  [abi.VST3_NOTE_OFF]: { ...Vst3NoteOff, status: NOTE_OFF },
  [abi.VST3_KEY_PRESSURE]: { ...Vst3KeyPressure, velocity: Vst3KeyPressure.pressure, status: KEY_PRESSURE },
};
const STATUSES: Readonly<Record<number, number | undefined>> = {
  [abi.VST3_PRESSURE]: CHANNEL_PRESSURE,
  [abi.VST3_PITCH_BEND]: PITCH_BEND,
  [abi.VST3_PROGRAM_CHANGE]: PROGRAM_CHANGE,
};

/** The IEventList to which a plugin adds its events. They go on as MIDI. */
export class OutputEvents extends HostObject implements Methods<typeof abi.Vst3Events> {
  private readonly outbox: Outbox;

  constructor(outbox: Outbox) {
    super(abi.Vst3Events, abi.VST3_EVENTS_ID);
    this.outbox = outbox;
  }

  count(): number {
    return 0;
  }

  get(): number {
    return BAD_ARGUMENT;
  }

  add(event: Pointer | null): number {
    if (!event) return BAD_ARGUMENT;
    const type = read.uint16(event, Vst3Event.type);
    const frame = read.int32(event, Vst3Event.frame);
    const layout = KEY_LAYOUTS[type];
    if (layout) this.sendKey(event, frame, layout);
    if (type === abi.VST3_CONTROL_OUT) this.sendControl(event, frame);
    if (type === abi.VST3_DATA) this.sendData(event, frame);
    return abi.VST3_OK;
  }

  private sendKey(event: Pointer, frame: number, layout: KeyLayout): void {
    const channel = read.uint16(event, body + layout.channel);
    const key = read.uint16(event, body + layout.key);
    if (channel >= MIDI_CHANNELS || key > MAX_DATA) return;
    const normalised = readFloat(event, body + layout.velocity) || 0;
    // A velocity of 0 would turn a faint note on into a note off.
    const least = layout.status === NOTE_ON && normalised > 0 ? 1 : 0;
    this.outbox.sendShort(
      frame,
      layout.status | channel,
      key,
      clamp(Math.round(MAX_DATA * normalised), least, MAX_DATA),
    );
  }

  private sendControl(event: Pointer, frame: number): void {
    const controller = read.uint8(event, body + Vst3ControlOut.controller);
    const channel = read.uint8(event, body + Vst3ControlOut.channel) % MIDI_CHANNELS;
    const value = read.uint8(event, body + Vst3ControlOut.value) & MAX_DATA;
    const highValue = read.uint8(event, body + Vst3ControlOut.highValue) & MAX_DATA;
    const status = STATUSES[controller];
    if (controller <= MAX_DATA) this.outbox.sendShort(frame, CONTROL | channel, controller, value);
    else if (status) this.outbox.sendShort(frame, status | channel, value, highValue);
  }

  private sendData(event: Pointer, frame: number): void {
    if (read.uint32(event, body + Vst3Data.type) !== abi.VST3_SYSEX) return;
    const bytes = readBytes(read.pointer(event, body + Vst3Data.data), read.uint32(event, body + Vst3Data.size));
    // Some plugins leave out the bytes that frame the message.
    this.outbox.send(frame, bytes[0] <= MAX_DATA ? [SYSTEM_EXCLUSIVE, ...bytes, END_OF_EXCLUSIVE] : bytes);
  }
}
