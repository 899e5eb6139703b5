// Answers what a VST2-compatible plugin asks of its host.
import type { Host } from '../../../plugin/plugin.js';
import { Callbacks, Memory, type Pointer, read, writeBytes } from '../ffi.js';
import { barLength } from '../midi.js';
import type { Outbox } from '../outbox.js';
import { DISPATCH, HOST, INTERFACE_VERSION, OFFLINE_LEVEL, TIME, TIME_FIELDS, TIME_IS_PLAYING } from './abi.js';
import { readEvents } from './events.js';

const FEATURES = ['sendVstEvents', 'sendVstMidiEvent', 'sendVstTimeInfo', 'receiveVstEvents', 'receiveVstMidiEvent'];

export class Vst2Host {
  readonly callback: Pointer;
  /** While the host itself sets a parameter, which some plugins report back as automation. */
  isSetting = false;
  private readonly host: Host;
  private readonly outbox: Outbox;
  private readonly callbacks = new Callbacks();
  private readonly time = new Memory(TIME.bytes);

  constructor(host: Host, outbox: Outbox) {
    this.host = host;
    this.outbox = outbox;
    this.callback = this.callbacks.add(
      DISPATCH,
      (_effect: Pointer, opcode: number, index: number, _value: number, pointer: Pointer | null, real: number) =>
        this.answer(opcode, index, pointer, real),
    );
  }

  close(): void {
    this.callbacks.release();
  }

  private answer(opcode: number, index: number, pointer: Pointer | null, real: number): number | Pointer {
    switch (opcode) {
      case HOST.automate:
        if (!this.isSetting) this.outbox.automation.set(index, real);
        return 1;
      case HOST.interfaceVersion:
        return INTERFACE_VERSION;
      case HOST.time:
        return this.writeTime();
      case HOST.processEvents:
        if (pointer) readEvents(pointer, this.outbox);
        return 1;
      case HOST.sampleRate:
        return Math.round(this.host.sampleRate);
      case HOST.blockFrames:
        return this.host.blockFrames;
      case HOST.processLevel:
        return OFFLINE_LEVEL;
      case HOST.vendor:
      case HOST.product:
        if (pointer) writeBytes(pointer, Buffer.from(`${this.host.name}\0`));
        return 1;
      case HOST.canDo:
        return FEATURES.includes(read.text(pointer)) ? 1 : -1;
      case HOST.updateDisplay:
        this.outbox.isStale = true;
        return 1;
      case HOST.wantMidi:
      case HOST.ioChanged:
        return 1;
      default:
        return 0;
    }
  }

  /** @realtime */
  private writeTime(): Pointer {
    const { transport, sampleRate } = this.host;
    const { view, address } = this.time;
    const barBeats = barLength(transport);
    view.setFloat64(TIME.positionFrames, transport.positionFrames, true);
    view.setFloat64(TIME.sampleRate, sampleRate, true);
    view.setFloat64(TIME.positionBeats, transport.positionBeats, true);
    view.setFloat64(TIME.bpm, transport.bpm, true);
    view.setFloat64(TIME.barStartBeats, barBeats * Math.floor(transport.positionBeats / barBeats), true);
    view.setInt32(TIME.beatsPerBar, transport.beatsPerBar, true);
    view.setInt32(TIME.beatUnit, transport.beatUnit, true);
    view.setInt32(TIME.flags, TIME_FIELDS | (transport.isPlaying ? TIME_IS_PLAYING : 0), true);
    return address;
  }
}
