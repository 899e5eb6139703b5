import type { Support } from '../../../plugin/calls.js';
import type { ChannelInfo, MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/clap.js';
import type { AudioBuffers } from '../buffers.js';
import { type Driver, pluginFailure } from '../driver.js';
import { Memory, type NativeFunction, type Pointer } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import { InputEvents, outputEvents, writeTransport } from './events.js';
import { Handle } from './handle.js';
import { ClapHost } from './host.js';
import { ClapParameters } from './parameters.js';
import { AudioPorts, noteDialects } from './ports.js';
import { loadState, saveState } from './state.js';

const { ClapFrames, ClapParams, ClapPlugin, ClapProcess, ClapRender } = abi;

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
  private readonly block = new Memory(ClapProcess.SIZE);
  private readonly transport = new Memory(abi.ClapTransport.SIZE);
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
    if (!plugin?.bind<boolean>(ClapPlugin.init)()) {
      plugin?.bind(ClapPlugin.destroy)();
      callbacks.release();
      throw pluginFailure(this.identity.name, 'start. It may need other files of its package');
    }
    this.plugin = plugin;
    plugin.extension(abi.CLAP_ID_RENDER)?.bind(ClapRender.set)(abi.CLAP_RENDER_OFFLINE);
    this.inputPorts = new AudioPorts(plugin, true);
    this.outputPorts = new AudioPorts(plugin, false);
    this.inputs = this.inputPorts.channels;
    this.outputs = this.outputPorts.channels;
    this.hasF64 = this.inputPorts.hasF64 && this.outputPorts.hasF64;
    this.dialects = { receiveMidi: noteDialects(plugin, true), sendMidi: noteDialects(plugin, false) };
    this.parameters = new ClapParameters(plugin.extension(abi.CLAP_ID_PARAMS));
    this.eventsIn = new InputEvents(callbacks);
    this.eventsOut = outputEvents(callbacks, outbox, (id, value) => {
      const index = this.parameters.indexOf(id);
      if (index !== undefined) outbox.automation.set(index, value);
    });
    this.processBlock = plugin.bind(ClapPlugin.process);
    this.onMainThread = plugin.bind(ClapPlugin.onMainThread);
    this.flushEvents = plugin.extension(abi.CLAP_ID_PARAMS)?.bind(ClapParams.flush);
    this.getTail = plugin.extension(abi.CLAP_ID_TAIL)?.bind(ClapFrames.get);
    this.block.setPointer(ClapProcess.transport, this.transport.address);
    this.block.setPointer(ClapProcess.eventsIn, this.eventsIn.struct.address);
    this.block.setPointer(ClapProcess.eventsOut, this.eventsOut.address);
    this.block.view.setUint32(ClapProcess.inputCount, this.inputPorts.count, true);
    this.block.view.setUint32(ClapProcess.outputCount, this.outputPorts.count, true);
  }

  canDo(feature: string): Support {
    if (feature !== 'receiveMidi' && feature !== 'sendMidi') return 'maybe';
    return this.dialects[feature] ? 'yes' : 'no';
  }

  resume(): number {
    const { sampleRate, blockFrames } = this.host;
    const activate = this.plugin.bind<boolean>(ClapPlugin.activate);
    if (!activate(sampleRate, 1, blockFrames))
      throw pluginFailure(this.identity.name, `resume at ${sampleRate} Hz with blocks of ${blockFrames} frames`);
    this.isActive = true;
    this.steadyFrames = 0;
    return this.plugin.extension(abi.CLAP_ID_LATENCY)?.bind<number>(ClapFrames.get)() ?? 0;
  }

  suspend(): void {
    this.plugin.bind(ClapPlugin.deactivate)();
    this.isActive = false;
  }

  startProcess(): void {
    if (!this.plugin.bind<boolean>(ClapPlugin.startProcessing)())
      throw pluginFailure(this.identity.name, 'start processing');
  }

  stopProcess(): void {
    this.plugin.bind(ClapPlugin.stopProcessing)();
  }

  /** @realtime */
  process({ inputs, outputs, isF64 }: AudioBuffers, frames: number, events: readonly MidiEvent[]): void {
    const { block, eventsIn } = this;
    this.clapHost.wantsFlush = false;
    this.parameters.moveTo(eventsIn, events.length);
    for (let index = 0; index < events.length; index++) eventsIn.addMidi(events[index], this.dialects.receiveMidi);
    writeTransport(this.host, this.transport);
    block.view.setBigInt64(ClapProcess.steadyTime, BigInt(this.steadyFrames), true);
    block.view.setUint32(ClapProcess.frames, frames, true);
    block.setPointer(ClapProcess.inputs, this.inputPorts.connect(inputs, isF64));
    block.setPointer(ClapProcess.outputs, this.outputPorts.connect(outputs, isF64));
    this.steadyFrames += frames;
    if (this.processBlock(block.address) === abi.CLAP_PROCESS_FAILED)
      throw pluginFailure(this.identity.name, 'process a block');
  }

  tailFrames(): number {
    const frames = this.getTail?.() ?? 0;
    return frames >= abi.CLAP_ENDLESS_FRAMES ? Infinity : frames;
  }

  save(): Uint8Array | undefined {
    const extension = this.plugin.extension(abi.CLAP_ID_STATE);
    if (!extension) return undefined;
    this.flush();
    const bytes = saveState(extension);
    if (!bytes) throw pluginFailure(this.identity.name, 'save its state');
    return bytes.length > 0 ? bytes : undefined;
  }

  load(bytes: Uint8Array): boolean {
    const extension = this.plugin.extension(abi.CLAP_ID_STATE);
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
    this.plugin.bind(ClapPlugin.destroy)();
    this.clapHost.callbacks.release();
  }

  private flush(): void {
    if (this.parameters.waiting.size === 0 && !this.clapHost.wantsFlush) return;
    this.clapHost.wantsFlush = false;
    this.parameters.moveTo(this.eventsIn, 0);
    this.flushEvents?.(this.eventsIn.struct.address, this.eventsOut.address);
  }
}
