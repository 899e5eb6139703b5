// A plugin on the audio thread.

import { isMidiMessage } from '../../core/midi.js';
import { cleanSample } from '../../core/samples.js';
import { Block, copyChannels, outputArrays } from '../../plugin/blocks.js';
import { Bypass } from '../../plugin/bypass.js';
import type { MidiEvent } from '../../plugin/info.js';
import { Host, type HostedPlugin, type PluginSource } from '../../plugin/plugin.js';
import type { NodeCore } from '../worklet/register.js';
import { inputChannelsOf, type PluginCommand, type PluginSetup, type Reporter, type Routing } from './messages.js';
import { ParameterLink } from './parameter-link.js';
import { realValue, type WamEvent, type WamTransportData } from './wam-api.js';
import { WamMember } from './wam-member.js';

/** What waits for a frame of the context: MIDI, an event of a Web Audio Module, or MIDI that came as one. */
interface Cue {
  readonly frame: number;
  readonly midi?: ArrayLike<number>;
  readonly event?: WamEvent;
}

const NO_CHANNELS: readonly Float32Array[] = [];
const QUARTER_NOTE = 4;

function frameAt(seconds = 0): number {
  return Math.round(seconds * sampleRate) || 0;
}

function midiOf(event: WamEvent): ArrayLike<number> | undefined {
  if (event.type !== 'wam-midi' && event.type !== 'wam-mpe' && event.type !== 'wam-sysex') return undefined;
  const bytes = Uint8Array.from(event.data?.bytes ?? []);
  return isMidiMessage(bytes) ? bytes : undefined;
}

/**
 * Both of a node's inputs have the same number of channels, so a single channel gets their mean.
 * @realtime
 */
function feed(
  from: readonly Float32Array[],
  offset: number,
  inputs: readonly Float32Array[],
  to: readonly number[],
): void {
  for (let channel = 0; channel < to.length; channel++) inputs[to[channel]].fill(0);
  const isMixed = to.length === 1;
  const gain = isMixed ? 1 / from.length : 1;
  for (let channel = 0; channel < from.length && (isMixed || channel < to.length); channel++) {
    const samples = inputs[to[isMixed ? 0 : channel]];
    for (let frame = 0; frame < samples.length; frame++) {
      const sample = gain * cleanSample(from[channel][offset + frame]);
      samples[frame] = isMixed && channel > 0 ? samples[frame] + sample : sample;
    }
  }
}

export class PluginCore implements NodeCore<PluginCommand> {
  readonly latencyFrames: number;
  private readonly hosted: HostedPlugin;
  private readonly report: Reporter;
  private readonly routing: Routing;
  private readonly outputChannels: number;
  /** One without outputs, such as a meter or a MIDI effect, lets the audio pass. */
  private readonly bypass: Bypass | undefined;
  private readonly link: ParameterLink;
  private readonly wam: WamMember | undefined;
  private readonly inputs = new Block(Float32Array);
  private readonly outputs = new Block(Float32Array);
  /** The next is last, so that taking it moves nothing. */
  private readonly cues: Cue[] = [];
  private readonly events: MidiEvent[] = [];
  /** The context's frame at the start of what the plugin is processing. */
  private frame = 0;
  /** The music stood at `beats` in this frame of the context. */
  private anchor = { frame: 0, beats: 0 };
  private isClosed = false;

  constructor(source: PluginSource, setup: PluginSetup, report: Reporter) {
    const { channels, bpm, state, values } = setup;
    this.report = report;
    this.routing = setup.routing;
    this.hosted = new Host({ sampleRate, channels, bpm }).load(source);
    const { host } = this.hosted;
    const parameters = this.hosted.getParameterObject();
    if (state !== undefined) parameters.setState(state);
    for (const id in values) parameters.set(id, values[id]);
    this.link = new ParameterLink(parameters, report);
    host.transport.isPlaying = true;
    host.onAutomate = (id, value) => report({ type: 'automate', id, value });
    host.onEvents = (events) => this.sendMidi(events);
    this.hosted.resume();
    this.hosted.startProcess();
    ({ latencyFrames: this.latencyFrames = 0, outputs: this.outputChannels } = this.hosted.getInfo());
    this.bypass = this.outputChannels === 0 ? new Bypass(inputChannelsOf(setup), host.blockFrames) : undefined;
    this.bypass?.restart(this.latencyFrames);
    this.wam = setup.wam && new WamMember(setup.wam, this);
  }

  handle(command: PluginCommand): void {
    try {
      this.take(command);
    } catch (error) {
      this.fail(error);
    }
  }

  private take(command: PluginCommand): void {
    const parameters = this.hosted.getParameterObject();
    if (command.type === 'set') this.link.takeFromPage(command.id, command.value);
    else if (command.type === 'midi') this.schedule({ frame: frameAt(command.time), midi: command.data });
    else if (command.type === 'setState') parameters.setState(command.state);
    else if (command.type === 'getState') this.report({ type: 'answer', state: parameters.getState() });
    else if (command.type === 'ping') this.report({ type: 'answer' });
    else if (command.type === 'wam') this.scheduleWam(command.events);
    else if (command.type === 'connect') this.wam?.connect(command.toId, command.output);
    else if (command.type === 'disconnect') this.wam?.disconnect(command.toId, command.output);
    else if (command.type === 'clear') this.clear();
    else this.close();
  }

  /** @realtime */
  process(
    input: readonly Float32Array[],
    output: readonly Float32Array[],
    audioParams: Record<string, Float32Array>,
    frame: number,
    sideChain: readonly Float32Array[] = NO_CHANNELS,
  ): void {
    if (this.isClosed) return;
    try {
      this.link.takeAudioParams(audioParams);
      for (let offset = 0; offset < output[0].length; ) {
        this.frame = frame + offset;
        const frames = this.takeCues(Math.min(this.hosted.host.blockFrames, output[0].length - offset));
        this.processPart(input, sideChain, output, offset, frames);
        offset += frames;
      }
      this.link.tellChanges();
    } catch (error) {
      this.fail(error);
    }
    if (!this.bypass) return;
    // With nothing connected there is no input, so it goes through the output, which has all the channels.
    copyChannels(input, output);
    copyChannels(this.bypass.process(output), output);
  }

  scheduleWam(events: readonly WamEvent[]): void {
    for (const event of events) this.schedule({ frame: frameAt(event.time), midi: midiOf(event), event });
  }

  clear(): void {
    this.cues.length = 0;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.wam?.leave();
    this.hosted.stopProcess();
    this.hosted.suspend();
  }

  /** Otherwise the events of other modules would pile up here. */
  private fail(error: unknown): never {
    this.wam?.leave();
    throw error;
  }

  /** Those of one frame keep their order, and those that are late act now. */
  private schedule(cue: Cue): void {
    const frame = Math.max(cue.frame, currentFrame);
    const at = this.cues.findIndex((later) => later.frame <= frame);
    this.cues.splice(at < 0 ? this.cues.length : at, 0, { ...cue, frame });
  }

  /** Gives how many frames can be processed in one go: a parameter or the transport changes only between two calls. */
  private takeCues(maxFrames: number): number {
    const { cues, events } = this;
    events.length = 0;
    let frames = maxFrames;
    for (let at = cues.length - 1; at >= 0 && cues[at].frame < this.frame + frames; at--) {
      if (!cues[at].midi && cues[at].frame > this.frame) frames = cues[at].frame - this.frame;
    }
    while (cues.length > 0 && cues[cues.length - 1].frame < this.frame + frames) {
      const { frame, midi, event } = cues.pop() as Cue;
      if (midi) events.push({ offsetFrames: Math.max(0, frame - this.frame), data: midi });
      if (event) this.takeWamEvent(event);
    }
    return frames;
  }

  /** Other modules send these too, so one that is not meant for this plugin is passed over. */
  private takeWamEvent(event: WamEvent): void {
    if (event.type === 'wam-automation') {
      const parameters = this.hosted.getParameterObject();
      const parameter = parameters.list.find(({ id }) => id === event.data?.id);
      if (!parameter || !Number.isFinite(event.data.value)) return;
      parameters.set(parameter.id, realValue(parameter, event.data));
    } else if (event.type === 'wam-transport' && event.data?.tempo > 0) this.takeTransport(event.data);
    this.report({ type: 'wam', event });
  }

  private takeTransport(data: WamTransportData): void {
    const { tempo: bpm, timeSigNumerator: beatsPerBar, timeSigDenominator: beatUnit, playing: isPlaying } = data;
    Object.assign(this.hosted.host.transport, { bpm, beatsPerBar, beatUnit, isPlaying });
    const beats = (data.currentBar * beatsPerBar * QUARTER_NOTE) / beatUnit;
    this.anchor = { frame: frameAt(data.currentBarStarted), beats };
  }

  /** @realtime */
  private processPart(
    input: readonly Float32Array[],
    sideChain: readonly Float32Array[],
    output: readonly Float32Array[],
    offset: number,
    frames: number,
  ): void {
    const { hosted, routing, anchor } = this;
    const inputs = this.inputs.of(routing.main.length + routing.side.length, frames);
    const outputs = this.outputs.of(outputArrays(inputs.length, this.outputChannels), frames);
    feed(input, offset, inputs, routing.main);
    feed(sideChain, offset, inputs, routing.side);
    const { transport } = hosted.host;
    const beatFrames = (60 * sampleRate) / transport.bpm;
    transport.positionBeats = anchor.beats + (transport.isPlaying ? (this.frame - anchor.frame) / beatFrames : 0);
    transport.positionFrames = Math.round(transport.positionBeats * beatFrames);
    if (this.events.length > 0) hosted.processEvents(this.events);
    hosted.process(inputs, outputs);
    for (let channel = 0; channel < outputs.length; channel++) output[channel].set(outputs[channel], offset);
  }

  private sendMidi(events: readonly MidiEvent[]): void {
    for (const event of events) {
      const seconds = (this.frame + event.offsetFrames) / sampleRate;
      const data = Uint8Array.from(event.data);
      this.report({ type: 'midi', seconds, data });
      this.wam?.emitMidi(data, seconds);
    }
  }
}
