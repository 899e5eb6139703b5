import { NOTE_OFF, NOTE_ON, SYSTEM_EXCLUSIVE } from '../../../core/midi.js';
import type { MidiEvent } from '../../../plugin/info.js';
import * as abi from '../../generated/vst3.js';
import { Memory, type Pointer, writeBytes } from '../ffi.js';
import { HostObject, type Methods } from './host-object.js';
import { BAD_ARGUMENT, NOT_IMPLEMENTED } from './ids.js';
import { KEY_PRESSURE, MAX_DATA } from './midi-mapping.js';

const { Vst3Data, Vst3Event, Vst3KeyPressure, Vst3NoteOff, Vst3NoteOn } = abi;
const NO_NOTE_ID = -1;

interface KeyLayout {
  readonly type: number;
  readonly channel: number;
  readonly key: number;
  readonly velocity: number;
  readonly noteId: number;
}
const ON: KeyLayout = { ...Vst3NoteOn, type: abi.VST3_NOTE_ON };
const OFF: KeyLayout = { ...Vst3NoteOff, type: abi.VST3_NOTE_OFF };
const PRESSURE: KeyLayout = { ...Vst3KeyPressure, velocity: Vst3KeyPressure.pressure, type: abi.VST3_KEY_PRESSURE };

function layoutOf(data: ArrayLike<number>): KeyLayout | undefined {
  const kind = data.length > 2 ? data[0] & 0xf0 : 0;
  if (kind === NOTE_ON) return data[2] > 0 ? ON : OFF;
  if (kind === NOTE_OFF) return OFF;
  return kind === KEY_PRESSURE ? PRESSURE : undefined;
}

/** The IEventList of a block's notes, key pressure and SysEx. Each is written when the plugin asks for it. */
export class InputEvents extends HostObject implements Methods<typeof abi.Vst3Events> {
  private readonly events: MidiEvent[] = [];
  /** For each event, where its bytes would start in `longMessages`. */
  private readonly starts: number[] = [];
  private readonly event = new Memory(Vst3Event.SIZE);
  private longMessages = new Memory(0);
  private length = 0;
  private usedBytes = 0;

  constructor() {
    super(abi.Vst3Events, abi.VST3_EVENTS_ID);
  }

  clear(): void {
    this.length = 0;
    this.usedBytes = 0;
  }

  /** @realtime False if VST3 has no event for the message. */
  push(event: MidiEvent): boolean {
    const isLong = event.data[0] === SYSTEM_EXCLUSIVE;
    if (!isLong && !layoutOf(event.data)) return false;
    this.starts[this.length] = this.usedBytes;
    this.events[this.length++] = event;
    if (isLong) this.hold(event.data);
    return true;
  }

  count(): number {
    return this.length;
  }

  /** @realtime */
  get(index: number, answer: Pointer | null): number {
    if (!answer || index < 0 || index >= this.length) return BAD_ARGUMENT;
    const { offsetFrames, data } = this.events[index];
    const { bytes, view } = this.event;
    const { body } = Vst3Event;
    const layout = layoutOf(data);
    bytes.fill(0);
    view.setInt32(Vst3Event.frame, offsetFrames, true);
    view.setUint16(Vst3Event.type, layout?.type ?? abi.VST3_DATA, true);
    if (layout) {
      view.setInt16(body + layout.channel, data[0] & 0x0f, true);
      view.setInt16(body + layout.key, data[1] & MAX_DATA, true);
      view.setFloat32(body + layout.velocity, (data[2] & MAX_DATA) / MAX_DATA, true);
      view.setInt32(body + layout.noteId, NO_NOTE_ID, true);
    } else {
      view.setUint32(body + Vst3Data.size, data.length, true);
      view.setUint32(body + Vst3Data.type, abi.VST3_SYSEX, true);
      this.event.setPointer(body + Vst3Data.data, this.longMessages.at(this.starts[index]));
    }
    writeBytes(answer, bytes);
    return abi.VST3_OK;
  }

  add(): number {
    return NOT_IMPLEMENTED;
  }

  /** @realtime It grows only for more bytes than ever before. */
  private hold(data: ArrayLike<number>): void {
    const end = this.usedBytes + data.length;
    if (end > this.longMessages.bytes.length) {
      const { bytes } = this.longMessages;
      this.longMessages = new Memory(2 * end);
      this.longMessages.bytes.set(bytes);
    }
    this.longMessages.bytes.set(data, this.usedBytes);
    this.usedBytes = end;
  }
}
