// Answers what a VST2-compatible plugin asks of its host.
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/vst2.js';
import { Callbacks, Memory, type Pointer, read, writeBytes } from '../ffi.js';
import { barLength } from '../midi.js';
import type { Outbox } from '../outbox.js';
import { readEvents } from './events.js';

const FEATURES = ['sendVstEvents', 'sendVstMidiEvent', 'sendVstTimeInfo', 'receiveVstEvents', 'receiveVstMidiEvent'];
const TIME_FIELDS = abi.TIME_HAS_BEATS | abi.TIME_HAS_TEMPO | abi.TIME_HAS_BAR | abi.TIME_HAS_METRE;

export class Vst2Host {
  readonly callback: Pointer;
  /** While the host itself sets a parameter, which some plugins report back as automation. */
  isSetting = false;
  /** Only glissa's own exports can say so. */
  hasBlockFailed = false;
  private readonly host: Host;
  private readonly outbox: Outbox;
  private readonly callbacks = new Callbacks();
  private readonly time = new Memory(abi.VstTime.SIZE);

  constructor(host: Host, outbox: Outbox) {
    this.host = host;
    this.outbox = outbox;
    this.callback = this.callbacks.add(
      abi.Effect.dispatch.signature,
      (_effect: Pointer, opcode: number, index: number, _value: number, pointer: Pointer | null, real: number) =>
        this.answer(opcode, index, pointer, real),
    );
  }

  close(): void {
    this.callbacks.release();
  }

  private answer(opcode: number, index: number, pointer: Pointer | null, real: number): number | Pointer {
    switch (opcode) {
      case abi.HOST_AUTOMATE:
        if (!this.isSetting) this.outbox.automation.set(index, real);
        return 1;
      case abi.HOST_VERSION:
        return abi.VST_VERSION;
      case abi.HOST_TIME:
        return this.writeTime();
      case abi.HOST_EVENTS:
        if (pointer) readEvents(pointer, this.outbox);
        return 1;
      case abi.HOST_SAMPLE_RATE:
        return Math.round(this.host.sampleRate);
      case abi.HOST_BLOCK_SIZE:
        return this.host.blockFrames;
      case abi.HOST_LEVEL:
        return abi.LEVEL_OFFLINE;
      case abi.HOST_VENDOR:
      case abi.HOST_PRODUCT:
        if (pointer) writeBytes(pointer, Buffer.from(`${this.host.name}\0`));
        return 1;
      case abi.HOST_CAN_DO:
        return FEATURES.includes(read.text(pointer)) ? 1 : -1;
      case abi.HOST_UPDATE_DISPLAY:
        this.outbox.isStale = true;
        return 1;
      case abi.HOST_VENDOR_SPECIFIC:
        this.hasBlockFailed ||= index === abi.VENDOR_BLOCK_FAILED;
        return 0;
      case abi.HOST_WANT_MIDI:
      case abi.HOST_IO_CHANGED:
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
    view.setFloat64(abi.VstTime.positionFrames, transport.positionFrames, true);
    view.setFloat64(abi.VstTime.sampleRate, sampleRate, true);
    view.setFloat64(abi.VstTime.beats, transport.positionBeats, true);
    view.setFloat64(abi.VstTime.bpm, transport.bpm, true);
    view.setFloat64(abi.VstTime.barStart, barBeats * Math.floor(transport.positionBeats / barBeats), true);
    view.setInt32(abi.VstTime.beatsPerBar, transport.beatsPerBar, true);
    view.setInt32(abi.VstTime.beatUnit, transport.beatUnit, true);
    view.setInt32(abi.VstTime.flags, TIME_FIELDS | (transport.isPlaying ? abi.TIME_PLAYING : 0), true);
    return address;
  }
}
