import type { Support } from '../../../plugin/calls.js';
import type { ChannelInfo, MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/vst3.js';
import { type AudioBuffers, Channels } from '../buffers.js';
import type { Driver } from '../driver.js';
import { Memory } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import { Block, widthOf } from './block.js';
import { arrangeBuses } from './buses.js';
import { Handler } from './handler.js';
import { NOT_IMPLEMENTED } from './ids.js';
import { MidiMapping } from './midi-mapping.js';
import { Vst3Parameters } from './parameters.js';
import type { Parts } from './parts.js';
import { loadState, saveState } from './state.js';

const { Vst3Component, Vst3Controller, Vst3Processor, Vst3Setup } = abi;

const isSuccess = (result: number): boolean => result === abi.VST3_OK || result === NOT_IMPLEMENTED;

/** One thread plays both of VST3's parts, the main thread and the audio thread, in turn. */
export class Vst3Driver implements Driver {
  readonly identity: Driver['identity'];
  readonly inputs: readonly ChannelInfo[];
  readonly outputs: readonly ChannelInfo[];
  readonly parameters: Vst3Parameters;
  readonly programs: readonly string[];
  readonly hasF64: boolean;
  private readonly parts: Parts;
  private readonly host: Host;
  private readonly outbox: Outbox;
  private readonly handler: Handler;
  private readonly block: Block;
  private readonly setup = new Memory(Vst3Setup.SIZE);
  private isActive = false;
  private isProcessing = false;
  private isF64 = false;

  constructor(identity: Driver['identity'], parts: Parts, host: Host, outbox: Outbox) {
    this.identity = identity;
    this.parts = parts;
    this.host = host;
    this.outbox = outbox;
    const mapping = new MidiMapping(parts.midiMapping);
    this.parameters = new Vst3Parameters(parts.controller, mapping.ids, outbox);
    this.programs = this.parameters.programs;
    this.hasF64 = parts.processor.does(Vst3Processor.canProcess, abi.VST3_64_BITS);
    arrangeBuses(parts);
    this.block = new Block(parts, this.parameters, mapping, host, outbox);
    this.inputs = this.block.inputs.channels;
    this.outputs = this.block.outputs.channels;
    this.handler = new Handler(this.parameters);
    parts.controller?.call(Vst3Controller.setHandler, this.handler.address);
  }

  canDo(feature: string): Support {
    if (feature !== 'receiveMidi' && feature !== 'sendMidi') return 'maybe';
    return this.block[feature === 'receiveMidi' ? 'inputs' : 'outputs'].hasMidi ? 'yes' : 'no';
  }

  resume(): number {
    // The latency may depend on the values.
    this.flush();
    this.activate();
    return this.parts.processor.call(Vst3Processor.latency);
  }

  suspend(): void {
    this.parts.component.call(Vst3Component.setActive, 0);
    this.isActive = false;
  }

  startProcess(): void {
    this.setProcessing(true);
  }

  stopProcess(): void {
    this.setProcessing(false);
  }

  /** @realtime */
  process(audio: AudioBuffers, frames: number, events: readonly MidiEvent[]): void {
    // The width is fixed while the plugin is active.
    if (audio.isF64 !== this.isF64) this.restart(audio.isF64, false);
    if (!this.block.run(audio, frames, events)) throw this.parts.failure('process a block');
  }

  tailFrames(): number {
    const frames = this.parts.processor.call(Vst3Processor.tail);
    return frames === abi.VST3_ENDLESS_TAIL ? Infinity : frames;
  }

  setProgram(index: number): void {
    this.parameters.setProgram(index);
    // Other plugins load it only in the processor, which then reports the values.
    this.flush();
  }

  save(): Uint8Array | undefined {
    const mayLag = this.isActive && this.block.steadyFrames === 0 && this.parameters.waiting.size > 0;
    const before = mayLag ? saveState(this.parts) : undefined;
    this.flush();
    const state = saveState(this.parts);
    if (!state || !before?.equals(state)) return state;
    // It may have ignored the empty block. No audio has passed, so a restart loses nothing.
    this.restart(this.isF64, true);
    return saveState(this.parts);
  }

  load(bytes: Uint8Array): boolean {
    this.flush();
    if (!loadState(this.parts, bytes)) return false;
    this.parameters.waiting.clear();
    this.parameters.reread(false);
    return true;
  }

  /** @realtime */
  idle(): void {
    if (!this.handler.isStale) return;
    this.handler.isStale = false;
    this.parameters.reread(true);
  }

  close(): void {
    this.parts.controller?.call(Vst3Controller.setHandler, null);
    this.parts.close();
    this.handler.dispose();
    this.block.dispose();
  }

  private activate(): void {
    const { sampleRate, blockFrames } = this.host;
    const { component, processor } = this.parts;
    const { view, address } = this.setup;
    view.setInt32(Vst3Setup.mode, abi.VST3_OFFLINE, true);
    view.setInt32(Vst3Setup.width, widthOf(this.isF64), true);
    view.setInt32(Vst3Setup.maxFrames, blockFrames, true);
    view.setFloat64(Vst3Setup.sampleRate, sampleRate, true);
    if (
      !isSuccess(processor.call(Vst3Processor.setUp, address)) ||
      !isSuccess(component.call(Vst3Component.setActive, 1))
    )
      throw this.parts.failure(`resume at ${sampleRate} Hz with blocks of ${blockFrames} frames`);
    this.isActive = true;
    this.block.steadyFrames = 0;
  }

  /** Its result says nothing, since many plugins leave it out. */
  private setProcessing(isOn: boolean): void {
    if (isOn !== this.isProcessing) this.parts.processor.call(Vst3Processor.setProcessing, Number(isOn));
    this.isProcessing = isOn;
  }

  private restart(isF64: boolean, withFlush: boolean): void {
    const wasProcessing = this.isProcessing;
    this.setProcessing(false);
    this.suspend();
    this.isF64 = isF64;
    if (withFlush) this.flush();
    this.activate();
    this.setProcessing(wasProcessing);
  }

  /**
   * Values reach the processor only with a block. An active plugin gets one without frames. A suspended one is woken
   * for a frame of silence, which none ignores.
   */
  private flush(): void {
    if (this.parameters.waiting.size === 0) return;
    const { isActive: wasActive, isProcessing: wasProcessing, isF64 } = this;
    const silence = ({ length }: readonly ChannelInfo[]): Channels => new Channels(length, 1, isF64);
    const audio = { inputs: silence(this.inputs), outputs: silence(this.outputs), isF64 };
    const eventCount = this.outbox.events.length;
    if (!wasActive) this.activate();
    this.setProcessing(true);
    this.block.run(audio, wasActive ? 0 : 1, []);
    this.setProcessing(wasProcessing);
    if (!wasActive) this.suspend();
    // They belong to no block of the host's.
    this.outbox.events.length = eventCount;
  }
}
