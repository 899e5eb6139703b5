import { ALL_NOTES_OFF, CONTROL, SHORT_MESSAGE_BYTES } from '../../core/midi.js';
import { cleanSample } from '../../core/samples.js';
import { Block, outputArrays } from '../../plugin/blocks.js';
import type { HostedPlugin } from '../../plugin/plugin.js';
import {
  BLOCK_FAILED,
  BLOCK_LOST_MIDI,
  BLOCK_RESET,
  BLOCK_WIDE,
  EVENT_MIDI,
  Event,
  Packet,
  Transport,
  Wire,
} from '../generated/wire.js';
import type { Outbox } from './outbox.js';
import { EVENT, Message, padded } from './wire.js';

const MIDI_CHANNELS = 16;

/** Runs the plugin on the shim's blocks. A block is cut at each change of a parameter. */
export class BlockServer {
  private readonly request: Message;
  private readonly answer: Message;
  private readonly transport: Float64Array;
  private readonly hosted: HostedPlugin;
  private readonly outbox: Outbox;
  private readonly inputs: number;
  private readonly outputs: number;
  private readonly narrow = [new Block(Float32Array), new Block(Float32Array)];
  private readonly wide = [new Block(Float64Array), new Block(Float64Array)];
  private readonly events: { offsetFrames: number; data: Uint8Array }[] = [];
  /** Events to use again, each with an array for every short length. */
  private readonly spares: { event: { offsetFrames: number; data: Uint8Array }; arrays: Uint8Array[] }[] = [];
  private isStarted = false;
  private hasFailed = false;
  private isWide = false;
  private frames = 0;
  private doneFrames = 0;

  constructor(wire: ArrayBuffer, hosted: HostedPlugin, outbox: Outbox) {
    this.request = new Message(wire, Wire.request, Packet.SIZE);
    this.answer = new Message(wire, Wire.answer, Packet.SIZE);
    this.transport = new Float64Array(wire, Wire.request + Packet.transport, Transport.SIZE / 8);
    this.hosted = hosted;
    this.outbox = outbox;
    ({ inputs: this.inputs, outputs: this.outputs } = hosted.getInfo());
  }

  stop(): void {
    const { isStarted } = this;
    this.isStarted = false;
    if (isStarted) this.hosted.stopProcess();
  }

  suspend(): void {
    this.stop();
    if (this.hosted.isResumed) this.hosted.suspend();
  }

  /**
   * Turns `request` into `answer`. A block in which the plugin throws is silent.
   * @realtime
   */
  serve(): void {
    const { request, answer } = this;
    const flags = request.words[Packet.flags / 4];
    this.isWide = (flags & BLOCK_WIDE) !== 0;
    this.frames = request.words[Packet.frames / 4];
    const eventsAt = this.audioEnd(this.outputs);
    answer.words[Packet.flags / 4] = 0;
    try {
      this.run(flags);
      answer.doubles[Packet.tailFrames / 8] = Math.ceil(this.hosted.plugin.getTailSize()) || 0;
    } catch (error) {
      if (!this.hasFailed) console.error(error);
      this.hasFailed = true;
      answer.words[Packet.flags / 4] = BLOCK_FAILED;
      answer.bytes.fill(0, Packet.body, eventsAt);
    }
    answer.words[Packet.eventBytes / 4] = this.outbox.moveTo(answer, eventsAt);
  }

  private audioEnd(channels: number): number {
    return Packet.body + padded(channels * this.frames * (this.isWide ? 8 : 4));
  }

  private run(flags: number): void {
    const { hosted, request } = this;
    this.doneFrames = this.events.length = 0;
    if (flags & BLOCK_RESET) {
      this.suspend();
      hosted.resume();
    }
    if (!this.isStarted) hosted.startProcess();
    this.isStarted = true;
    if (flags & BLOCK_LOST_MIDI) this.releaseNotes();
    const { words, doubles } = request;
    const start = this.audioEnd(this.inputs);
    const end = start + words[Packet.eventBytes / 4];
    // Values first, so that a note sounds with the values of its own frame.
    let midiAt = start;
    for (let at = start; at < end; at = this.after(at)) {
      if (words[at / 4 + EVENT.kind] === EVENT_MIDI) continue;
      midiAt = this.processUntil(words[at / 4 + EVENT.frame], midiAt, end);
      this.outbox.setQuietly(words[at / 4 + EVENT.index], doubles[(at + Event.SIZE) / 8]);
    }
    this.processUntil(this.frames, midiAt, end);
  }

  private after(at: number): number {
    return at + Event.SIZE + padded(this.request.words[at / 4 + EVENT.bytes]);
  }

  /** Gives the place of the first event that it has not reached. */
  private processUntil(endFrame: number, midiAt: number, end: number): number {
    if (endFrame <= this.doneFrames) return midiAt;
    const { words } = this.request;
    let at = midiAt;
    for (; at < end && words[at / 4 + EVENT.frame] < endFrame; at = this.after(at)) {
      if (words[at / 4 + EVENT.kind] === EVENT_MIDI) this.takeMidi(at);
    }
    this.processPart(endFrame - this.doneFrames);
    this.doneFrames = this.outbox.startFrame = endFrame;
    return at;
  }

  private takeMidi(at: number): void {
    const { words, bytes } = this.request;
    const { events, spares } = this;
    const length = words[at / 4 + EVENT.bytes];
    while (spares.length <= events.length) {
      const arrays = Array.from({ length: SHORT_MESSAGE_BYTES + 1 }, (_, size) => new Uint8Array(size));
      spares.push({ event: { offsetFrames: 0, data: arrays[0] }, arrays });
    }
    const { event, arrays } = spares[events.length];
    event.data = length <= SHORT_MESSAGE_BYTES ? arrays[length] : new Uint8Array(length);
    for (let byte = 0; byte < length; byte++) event.data[byte] = bytes[at + Event.SIZE + byte];
    event.offsetFrames = Math.max(0, words[at / 4 + EVENT.frame] - this.doneFrames);
    // Not every DAW sorts them.
    let place = events.length;
    for (; place > 0 && events[place - 1].offsetFrames > event.offsetFrames; place--) events[place] = events[place - 1];
    events[place] = event;
  }

  /** Some MIDI never arrived, and it may have held the end of a note. */
  private releaseNotes(): void {
    for (let channel = 0; channel < MIDI_CHANNELS; channel++)
      this.events.push({ offsetFrames: 0, data: Uint8Array.of(CONTROL | channel, ALL_NOTES_OFF, 0) });
  }

  private setTransport(): void {
    const { transport, sampleRate } = this.hosted.host;
    const given = this.transport;
    transport.isPlaying = given[Transport.isPlaying / 8] !== 0;
    transport.bpm = given[Transport.bpm / 8];
    const playedFrames = transport.isPlaying ? this.doneFrames : 0;
    transport.positionFrames = given[Transport.positionFrames / 8] + playedFrames;
    transport.positionBeats = given[Transport.positionBeats / 8] + (playedFrames * transport.bpm) / (60 * sampleRate);
    transport.beatsPerBar = given[Transport.beatsPerBar / 8];
    transport.beatUnit = given[Transport.beatUnit / 8];
  }

  private processPart(frames: number): void {
    const { hosted, events, isWide, request, answer } = this;
    const blocks = isWide ? this.wide : this.narrow;
    const inputs = blocks[0].of(this.inputs, frames);
    const outputs = blocks[1].of(outputArrays(this.inputs, this.outputs), frames);
    const from = isWide ? request.doubles : request.floats;
    const to = isWide ? answer.doubles : answer.floats;
    const first = Packet.body / from.BYTES_PER_ELEMENT + this.doneFrames;
    for (let channel = 0, at = first; channel < this.inputs; channel++, at += this.frames) {
      const samples = inputs[channel];
      for (let frame = 0; frame < frames; frame++) samples[frame] = from[at + frame];
    }
    this.setTransport();
    this.outbox.lastFrame = this.frames - 1;
    if (events.length > 0) hosted.processEvents(events);
    if (isWide) hosted.processF64(inputs as Float64Array[], outputs as Float64Array[]);
    else hosted.process(inputs as Float32Array[], outputs as Float32Array[]);
    events.length = 0;
    for (let channel = 0, at = first; channel < this.outputs; channel++, at += this.frames) {
      const samples = outputs[channel];
      for (let frame = 0; frame < frames; frame++) to[at + frame] = cleanSample(samples[frame]);
    }
  }
}
