import type { MidiEvent } from '../../../plugin/info.js';
import type { Host } from '../../../plugin/plugin.js';
import * as abi from '../../generated/vst3.js';
import type { AudioBuffers } from '../buffers.js';
import { Memory } from '../ffi.js';
import { barLength } from '../midi.js';
import type { Outbox } from '../outbox.js';
import { Buses } from './buses.js';
import { Changes } from './changes.js';
import { InputEvents } from './events-in.js';
import { OutputEvents } from './events-out.js';
import type { MidiMapping } from './midi-mapping.js';
import type { Vst3Parameters } from './parameters.js';
import type { Parts } from './parts.js';

const { Vst3Context, Vst3Process } = abi;
const CONTEXT_FIELDS =
  abi.VST3_HAS_BEATS | abi.VST3_HAS_TEMPO | abi.VST3_HAS_BAR | abi.VST3_HAS_METRE | abi.VST3_HAS_STEADY_FRAMES;

export const widthOf = (isF64: boolean): number => (isF64 ? abi.VST3_64_BITS : abi.VST3_32_BITS);

/** @realtime */
function writeContext({ transport, sampleRate }: Host, steadyFrames: number, { view }: Memory): void {
  const { isPlaying, positionFrames, positionBeats } = transport;
  const barBeats = barLength(transport);
  const wholeFrames = Number.isFinite(positionFrames) ? Math.round(positionFrames) : 0;
  view.setUint32(Vst3Context.flags, CONTEXT_FIELDS | (isPlaying ? abi.VST3_IS_PLAYING : 0), true);
  view.setFloat64(Vst3Context.sampleRate, sampleRate, true);
  view.setBigInt64(Vst3Context.positionFrames, BigInt(wholeFrames), true);
  view.setBigInt64(Vst3Context.steadyFrames, BigInt(steadyFrames), true);
  view.setFloat64(Vst3Context.beats, positionBeats, true);
  view.setFloat64(Vst3Context.barStart, barBeats * Math.floor(positionBeats / barBeats), true);
  view.setFloat64(Vst3Context.bpm, transport.bpm, true);
  view.setInt32(Vst3Context.beatsPerBar, transport.beatsPerBar, true);
  view.setInt32(Vst3Context.beatUnit, transport.beatUnit, true);
}

/** ProcessData: all that the processor is given for one block, and all that it gives back. */
export class Block {
  readonly inputs: Buses;
  readonly outputs: Buses;
  /** Processed since the plugin was activated. */
  steadyFrames = 0;
  private readonly parts: Parts;
  private readonly parameters: Vst3Parameters;
  private readonly mapping: MidiMapping;
  private readonly host: Host;
  private readonly struct = new Memory(Vst3Process.SIZE);
  private readonly context = new Memory(Vst3Context.SIZE);
  private readonly changesIn = new Changes();
  private readonly changesOut = new Changes();
  private readonly eventsIn = new InputEvents();
  private readonly eventsOut: OutputEvents;

  constructor(parts: Parts, parameters: Vst3Parameters, mapping: MidiMapping, host: Host, outbox: Outbox) {
    this.parts = parts;
    this.parameters = parameters;
    this.mapping = mapping;
    this.host = host;
    this.inputs = new Buses(parts, abi.VST3_INPUT);
    this.outputs = new Buses(parts, abi.VST3_OUTPUT);
    this.eventsOut = new OutputEvents(outbox);
    const { struct } = this;
    struct.view.setInt32(Vst3Process.mode, abi.VST3_OFFLINE, true);
    struct.view.setInt32(Vst3Process.inputCount, this.inputs.count, true);
    struct.view.setInt32(Vst3Process.outputCount, this.outputs.count, true);
    struct.setPointer(Vst3Process.changesIn, this.changesIn.address);
    struct.setPointer(Vst3Process.changesOut, this.changesOut.address);
    struct.setPointer(Vst3Process.eventsIn, this.eventsIn.address);
    struct.setPointer(Vst3Process.eventsOut, this.eventsOut.address);
    struct.setPointer(Vst3Process.context, this.context.address);
  }

  /** @realtime False if the plugin fails. */
  run({ inputs, outputs, isF64 }: AudioBuffers, frames: number, events: readonly MidiEvent[]): boolean {
    const { struct, changesIn, changesOut, eventsIn, parameters } = this;
    changesIn.clear();
    changesOut.clear();
    eventsIn.clear();
    // Some plugins ignore a block without frames, so its changes come again with the next.
    if (frames === 0) parameters.copyTo(changesIn, 0);
    else parameters.moveTo(changesIn, 0);
    for (let index = 0; index < events.length && this.inputs.hasMidi; index++) {
      if (!eventsIn.push(events[index])) this.mapping.add(events[index], changesIn, parameters);
    }
    writeContext(this.host, this.steadyFrames, this.context);
    struct.view.setInt32(Vst3Process.width, widthOf(isF64), true);
    struct.view.setInt32(Vst3Process.frames, frames, true);
    struct.setPointer(Vst3Process.inputs, this.inputs.connect(inputs));
    struct.setPointer(Vst3Process.outputs, this.outputs.connect(outputs));
    this.steadyFrames += frames;
    const isDone = this.parts.processor.does(abi.Vst3Processor.process, struct.address);
    for (let index = 0; index < changesOut.count(); index++) {
      const queue = changesOut.queues[index];
      if (queue.lastNormalised !== undefined) parameters.moved(queue.id(), queue.lastNormalised);
    }
    return isDone;
  }

  dispose(): void {
    for (const object of [this.changesIn, this.changesOut, this.eventsIn, this.eventsOut]) object.dispose();
  }
}
