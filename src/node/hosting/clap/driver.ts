import { GlissaError } from '../../../core/errors.js';
import type { Support } from '../../../plugin/calls.js';
import type { ChannelInfo, MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import type { AudioBuffers } from '../buffers.js';
import type { Driver } from '../driver.js';
import { Memory, type NativeFunction, POINTER, type Pointer } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import * as abi from './abi.js';
import { InputEvents, outputEvents, writeTransport } from './events.js';
import { Handle } from './handle.js';
import { ClapHost } from './host.js';
import { ClapParameters } from './parameters.js';
import { AudioPorts, noteDialects } from './ports.js';
import { loadState, saveState } from './state.js';

const { LATENCY, PARAMS, PLUGIN, PROCESS, RENDER, STATE, TAIL } = abi;

/** One thread plays both of CLAP's parts, the main thread and the audio thread, in turn. */
export class ClapDriver implements Driver {
  readonly identity: Driver['identity'];
  readonly inputs: readonly ChannelInfo[];
  readonly outputs: readonly ChannelInfo[];
  readonly parameters: ClapParameters;
  readonly programs: readonly string[] = [];
  readonly hasF64: boolean;
  private readonly host: Host;
  private readonly clapHost: ClapHost;
  private readonly plugin: Handle;
  private readonly inputPorts: AudioPorts;
  private readonly outputPorts: AudioPorts;
  private readonly dialects: { readonly receiveMidi: number; readonly sendMidi: number };
  private readonly eventsIn: InputEvents;
  private readonly eventsOut: Memory;
  private readonly block = new Memory(PROCESS.bytes);
  private readonly transport = new Memory(abi.TRANSPORT.bytes);
  private readonly processBlock: NativeFunction<number>;
  private readonly onMainThread: NativeFunction<void>;
  private readonly flushEvents: NativeFunction<void> | undefined;
  private readonly getTail: NativeFunction<number> | undefined;
  private isActive = false;
  private steadyFrames = 0;

  constructor(identity: Driver['identity'], create: (host: Pointer) => Pointer | null, host: Host, outbox: Outbox) {
    this.identity = identity;
    this.host = host;
    this.clapHost = new ClapHost(host, outbox);
    const { callbacks, struct } = this.clapHost;
    const address = create(struct.address);
    const plugin = address ? new Handle(address) : undefined;
    if (!plugin?.bind<boolean>(PLUGIN.init, 'bool')()) {
      plugin?.bind(PLUGIN.destroy)();
      callbacks.release();
      throw this.failure('start. It may need other files of its package');
    }
    this.plugin = plugin;
    plugin.extension(RENDER)?.bind(RENDER.set, 'bool', 'int32')(abi.RENDER_OFFLINE);
    this.inputPorts = new AudioPorts(plugin, true);
    this.outputPorts = new AudioPorts(plugin, false);
    this.inputs = this.inputPorts.channels;
    this.outputs = this.outputPorts.channels;
    this.hasF64 = this.inputPorts.hasF64 && this.outputPorts.hasF64;
    this.dialects = { receiveMidi: noteDialects(plugin, true), sendMidi: noteDialects(plugin, false) };
    this.parameters = new ClapParameters(plugin.extension(PARAMS));
    this.eventsIn = new InputEvents(callbacks);
    this.eventsOut = outputEvents(callbacks, outbox, (id, value) => {
      const index = this.parameters.indexOf(id);
      if (index !== undefined) outbox.automation.set(index, value);
    });
    this.processBlock = plugin.bind(PLUGIN.process, 'int32', POINTER);
    this.onMainThread = plugin.bind(PLUGIN.onMainThread);
    this.flushEvents = plugin.extension(PARAMS)?.bind(PARAMS.flush, 'void', POINTER, POINTER);
    this.getTail = plugin.extension(TAIL)?.bind(TAIL.get, 'uint32');
    this.block.setPointer(PROCESS.transport, this.transport.address);
    this.block.setPointer(PROCESS.eventsIn, this.eventsIn.struct.address);
    this.block.setPointer(PROCESS.eventsOut, this.eventsOut.address);
    this.block.view.setUint32(PROCESS.inputCount, this.inputPorts.count, true);
    this.block.view.setUint32(PROCESS.outputCount, this.outputPorts.count, true);
  }

  canDo(feature: string): Support {
    if (feature !== 'receiveMidi' && feature !== 'sendMidi') return 'maybe';
    return this.dialects[feature] ? 'yes' : 'no';
  }

  resume(): number {
    const { sampleRate, blockFrames } = this.host;
    const activate = this.plugin.bind<boolean>(PLUGIN.activate, 'bool', 'double', 'uint32', 'uint32');
    if (!activate(sampleRate, 1, blockFrames))
      throw this.failure(`resume at ${sampleRate} Hz with blocks of ${blockFrames} frames`);
    this.isActive = true;
    this.steadyFrames = 0;
    return this.plugin.extension(LATENCY)?.bind<number>(LATENCY.get, 'uint32')() ?? 0;
  }

  suspend(): void {
    this.plugin.bind(PLUGIN.deactivate)();
    this.isActive = false;
  }

  startProcess(): void {
    if (!this.plugin.bind<boolean>(PLUGIN.startProcessing, 'bool')()) throw this.failure('start processing');
  }

  stopProcess(): void {
    this.plugin.bind(PLUGIN.stopProcessing)();
  }

  /** @realtime */
  process({ inputs, outputs, isF64 }: AudioBuffers, frames: number, events: readonly MidiEvent[]): void {
    const { block, eventsIn } = this;
    this.clapHost.wantsFlush = false;
    this.parameters.moveTo(eventsIn, events.length);
    for (let index = 0; index < events.length; index++) eventsIn.addMidi(events[index], this.dialects.receiveMidi);
    writeTransport(this.host, this.transport);
    block.view.setBigInt64(PROCESS.steadyFrames, BigInt(this.steadyFrames), true);
    block.view.setUint32(PROCESS.frames, frames, true);
    block.setPointer(PROCESS.inputs, this.inputPorts.connect(inputs, isF64));
    block.setPointer(PROCESS.outputs, this.outputPorts.connect(outputs, isF64));
    this.steadyFrames += frames;
    if (this.processBlock(block.address) === abi.PROCESS_FAILED) throw this.failure('process a block');
  }

  tailFrames(): number {
    const frames = this.getTail?.() ?? 0;
    return frames >= abi.ENDLESS_TAIL_FRAMES ? Infinity : frames;
  }

  save(): Uint8Array | undefined {
    const extension = this.plugin.extension(STATE);
    if (!extension) return undefined;
    this.flush();
    const bytes = saveState(extension);
    if (!bytes) throw this.failure('save its state');
    return bytes.length > 0 ? bytes : undefined;
  }

  load(bytes: Uint8Array): boolean {
    const extension = this.plugin.extension(STATE);
    this.flush();
    return extension !== undefined && loadState(extension, bytes);
  }

  /** @realtime While it is active, values wait for the next block. */
  idle(): void {
    if (this.clapHost.wantsCallback) {
      this.clapHost.wantsCallback = false;
      this.onMainThread();
    }
    if (!this.isActive) this.flush();
  }

  close(): void {
    this.plugin.bind(PLUGIN.destroy)();
    this.clapHost.callbacks.release();
  }

  private flush(): void {
    if (this.parameters.waiting.size === 0 && !this.clapHost.wantsFlush) return;
    this.clapHost.wantsFlush = false;
    this.parameters.moveTo(this.eventsIn, 0);
    this.flushEvents?.(this.eventsIn.struct.address, this.eventsOut.address);
  }

  private failure(action: string): GlissaError {
    return new GlissaError('PLUGIN', `The plugin ${this.identity.name} failed to ${action}.`);
  }
}
