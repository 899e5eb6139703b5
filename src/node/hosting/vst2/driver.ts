import { parse } from 'node:path';
import type { Support } from '../../../plugin/calls.js';
import type { ChannelInfo, MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/vst2.js';
import { type AudioBuffers, EventList } from '../buffers.js';
import { type Driver, pluginFailure } from '../driver.js';
import { Memory, method, type NativeFunction, POINTER_BYTES, type Pointer, read, readBytes } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import { Effect } from './effect.js';
import { writeEvents } from './events.js';
import { Vst2Host } from './host.js';
import { Vst2Parameters } from './parameters.js';

const FEATURES = new Map([
  ['receiveMidi', 'receiveVstMidiEvent'],
  ['sendMidi', 'sendVstMidiEvent'],
]);
const SIDE_CHAIN_NAME = /side.?chain|(^|[^a-z])(sc|key|aux)($|[^a-z])/i;
/** A chunk of all the programs, and not only the present one. */
const WHOLE_BANK = 0;
/** A tail of 0 means that the plugin does not say. */
const NO_TAIL = 1;

export class Vst2Driver implements Driver {
  readonly identity: Driver['identity'];
  readonly inputs: readonly ChannelInfo[];
  readonly outputs: readonly ChannelInfo[];
  readonly parameters: Vst2Parameters;
  readonly programs: readonly string[];
  readonly hasF64: boolean;
  private readonly host: Host;
  private readonly vst2Host: Vst2Host;
  private readonly effect: Effect;
  private readonly process32: NativeFunction<void>;
  private readonly process64: NativeFunction<void>;
  private readonly events = new EventList(abi.VstEvents.events);
  /** A plugin may read its chunk after the call that gave it. */
  private chunk: Memory | undefined;
  /** The width of samples that the plugin was last told of. */
  private isF64 = false;

  constructor(entry: Pointer, path: string, host: Host, outbox: Outbox) {
    this.host = host;
    this.vst2Host = new Vst2Host(host, outbox);
    try {
      this.effect = new Effect(entry, this.vst2Host.callback, path);
    } catch (error) {
      this.vst2Host.close();
      throw error;
    }
    const { effect } = this;
    const { address } = effect;
    this.configure();
    const version = effect.dispatch(abi.OP_VENDOR_VERSION);
    this.identity = {
      id: `vst2:${read.uint32(address, abi.Effect.uniqueId).toString(16).padStart(8, '0')}`,
      name: effect.dispatchForText(abi.OP_NAME) || effect.dispatchForText(abi.OP_PRODUCT) || parse(path).name,
      vendor: effect.dispatchForText(abi.OP_VENDOR) || undefined,
      version: version > 0 ? `${version}` : undefined,
    };
    this.outputs = Array.from({ length: effect.field('outputs') }, (_, index) => ({
      name: effect.dispatchForText(abi.OP_OUTPUT_PIN, index) || `Output ${index + 1}`,
    }));
    this.inputs = Array.from({ length: effect.field('inputs') }, (_, index) => this.describeInput(index));
    this.parameters = new Vst2Parameters(effect, this.vst2Host);
    this.programs = Array.from(
      { length: effect.field('programs') },
      (_, index) => effect.dispatchForText(abi.OP_PROGRAM_NAME_AT, index) || `Program ${index + 1}`,
    );
    const { processAdding, processFloats, processDoubles } = abi.Effect;
    this.hasF64 = effect.has(abi.HAS_DOUBLES) && read.pointer(address, processDoubles.offset) !== null;
    // The oldest plugins only add to their outputs, which comes to the same since those start silent.
    this.process32 = method(address, read.pointer(address, processFloats.offset) ? processFloats : processAdding);
    this.process64 = method(address, processDoubles);
  }

  canDo(feature: string): Support {
    if (feature === 'receiveMidi' && this.effect.has(abi.IS_SYNTH)) return 'yes';
    const answer = this.effect.dispatchWithText(abi.OP_CAN_DO, 0, FEATURES.get(feature) ?? feature);
    if (answer === 0) return 'maybe';
    return answer > 0 ? 'yes' : 'no';
  }

  /** Many plugins work out their latency only as they process. So each gets a frame of silence, and then starts anew. */
  resume(audio: AudioBuffers): number {
    this.configure();
    for (const samples of audio.inputs.of(1)) samples.fill(0);
    this.activate(audio.isF64);
    this.startProcess();
    this.run(audio, 1, []);
    this.stopProcess();
    this.suspend();
    this.activate(audio.isF64);
    return Math.max(0, this.effect.field('latencyFrames'));
  }

  suspend(): void {
    this.effect.dispatch(abi.OP_SWITCH, 0, 0);
  }

  startProcess(): void {
    this.effect.dispatch(abi.OP_START);
  }

  stopProcess(): void {
    this.effect.dispatch(abi.OP_STOP);
  }

  /** @realtime */
  process(audio: AudioBuffers, frames: number, events: readonly MidiEvent[]): void {
    this.vst2Host.hasBlockFailed = false;
    this.run(audio, frames, events);
    if (this.vst2Host.hasBlockFailed) throw pluginFailure(this.identity.name, 'process a block');
  }

  tailFrames(): number {
    const frames = this.effect.dispatch(abi.OP_TAIL);
    return frames > NO_TAIL ? frames : 0;
  }

  setProgram(index: number): void {
    this.effect.dispatch(abi.OP_BEGIN_SET_PROGRAM);
    this.effect.dispatch(abi.OP_SET_PROGRAM, 0, index);
    this.effect.dispatch(abi.OP_END_SET_PROGRAM);
  }

  vendorSpecific(index: number, value: number, data: Uint8Array | null, real: number): number {
    if (!data?.length) return this.effect.dispatch(abi.OP_VENDOR_SPECIFIC, index, value, null, real);
    const memory = Memory.of(data);
    const answer = this.effect.dispatch(abi.OP_VENDOR_SPECIFIC, index, value, memory.address, real);
    data.set(memory.bytes.subarray(0, data.length));
    return answer;
  }

  save(): Uint8Array | undefined {
    if (!this.effect.has(abi.HAS_CHUNKS)) return undefined;
    const result = new Memory(POINTER_BYTES);
    const count = this.effect.dispatch(abi.OP_GET_CHUNK, WHOLE_BANK, 0, result.address);
    const bytes = readBytes(result.view.getBigUint64(0, true), count);
    return bytes.length > 0 ? bytes : undefined;
  }

  /** Plugins answer 0 for success as often as for failure, so the answer is not read. */
  load(bytes: Uint8Array): boolean {
    if (!this.effect.has(abi.HAS_CHUNKS)) return false;
    this.chunk = Memory.of(bytes);
    this.effect.dispatch(abi.OP_SET_CHUNK, WHOLE_BANK, bytes.length, this.chunk.address);
    return true;
  }

  close(): void {
    this.effect.dispatch(abi.OP_CLOSE);
    this.vst2Host.close();
  }

  /** @realtime */
  private run({ inputs, outputs, isF64 }: AudioBuffers, frames: number, events: readonly MidiEvent[]): void {
    if (isF64 !== this.isF64) this.changePrecision(isF64);
    if (events.length > 0) {
      writeEvents(events, this.events);
      this.effect.dispatch(abi.OP_EVENTS, 0, 0, this.events.table.address);
    }
    (isF64 ? this.process64 : this.process32)(this.effect.address, inputs.table.address, outputs.table.address, frames);
  }

  private activate(isF64: boolean): void {
    if (this.hasF64) this.effect.dispatch(abi.OP_PRECISION, 0, isF64 ? abi.PRECISION_64_BITS : abi.PRECISION_32_BITS);
    this.isF64 = isF64;
    this.effect.dispatch(abi.OP_SWITCH, 0, 1);
  }

  /** A plugin may be told of another width only while it is suspended. */
  private changePrecision(isF64: boolean): void {
    this.stopProcess();
    this.suspend();
    this.activate(isF64);
    this.startProcess();
  }

  private configure(): void {
    this.effect.dispatch(abi.OP_SAMPLE_RATE, 0, 0, null, this.host.sampleRate);
    this.effect.dispatch(abi.OP_BLOCK_SIZE, 0, this.host.blockFrames);
  }

  /** The format has no mark for a side chain. Its name tells, or else the custom that it follows the main inputs. */
  private describeInput(index: number): ChannelInfo {
    const name = this.effect.dispatchForText(abi.OP_INPUT_PIN, index);
    const isSideChain = name ? SIDE_CHAIN_NAME.test(name) : this.outputs.length > 0 && index >= this.outputs.length;
    return { name: name || `Input ${index + 1}`, isSideChain };
  }
}
