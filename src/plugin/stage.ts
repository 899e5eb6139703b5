// One plugin of a chain, fitted to the channels that reach it.
import { GlissaError } from '../core/errors.js';
import { Block, outputArrays } from './blocks.js';
import { Bypass } from './bypass.js';
import type { HostOptions } from './host.js';
import type { MidiEvent } from './info.js';
import { Host, type HostedPlugin, type PluginSource } from './plugin.js';

/** The indices of those of its `inputs` that are no side chain. */
export function mainInputsOf(hosted: HostedPlugin, inputs: number): number[] {
  return Array.from({ length: inputs }, (_, index) => index).filter((index) => !hosted.getInputInfo(index).isSideChain);
}

/** A plugin and its own arrays. A mono effect has one for each channel. */
interface Copy {
  readonly hosted: HostedPlugin;
  readonly inputs: Block<Float32Array>;
  readonly outputs: Block<Float32Array>;
}

/** An event in the chain's own time. */
interface Waiting {
  readonly frame: number;
  readonly data: ArrayLike<number>;
}

function tooFewCopies(name: string, channels: number): GlissaError {
  return new GlissaError(
    'BAD_OPTION',
    `${name} is mono, so ${channels} channels need one each. Give its class, or a function that makes a new one each time.`,
  );
}

export class Stage {
  readonly outputChannels: number;
  /** How late the audio is when it arrives here. */
  delayFrames = 0;
  /** What it adds to that, since `restart`. */
  latencyFrames = 0;
  /** Takes the MIDI that this one sends. */
  next: Stage | undefined;
  private readonly copies: readonly Copy[];
  private readonly inputChannels: number;
  private readonly pluginInputs: number;
  private readonly pluginOutputs: number;
  /** One without outputs, such as a meter or a MIDI effect, lets the audio pass. */
  private readonly bypass: Bypass | undefined;
  /** The inputs that are no side chain. */
  private readonly mainInputs: readonly number[];
  private readonly takesMidi: boolean;
  private readonly results: Float32Array[] = [];
  private readonly waiting: Waiting[] = [];
  private firstWaiting = 0;
  private readonly events: MidiEvent[] = [];
  private blockFrame = 0;

  constructor(
    source: PluginSource,
    options: Required<Pick<HostOptions, 'sampleRate' | 'blockFrames' | 'channels' | 'bpm'>>,
  ) {
    const first = new Host(options).load(source);
    const { name, inputs, outputs } = first.getInfo();
    const { channels, blockFrames } = options;
    this.inputChannels = channels;
    this.pluginInputs = inputs;
    this.pluginOutputs = outputArrays(inputs, outputs);
    this.mainInputs = mainInputsOf(first, inputs);
    const isMono = this.mainInputs.length === 1 && outputs === 1;
    if (isMono && channels > 1 && typeof source !== 'function') throw tooFewCopies(name, channels);
    if (this.mainInputs.length > 0 && this.mainInputs.length < channels && !isMono) {
      throw new GlissaError(
        'BAD_OPTION',
        `${name} takes ${this.mainInputs.length} of the ${channels} channels that reach it. Mix them down first.`,
      );
    }
    this.copies = Array.from({ length: isMono ? channels : 1 }, (_, index) => ({
      hosted: index === 0 ? first : new Host(options).load(source),
      inputs: new Block(Float32Array, inputs, blockFrames),
      outputs: new Block(Float32Array, this.pluginOutputs, blockFrames),
    }));
    if (this.copies[1]?.hosted.plugin === first.plugin) throw tooFewCopies(name, channels);
    this.bypass = outputs === 0 ? new Bypass(channels, blockFrames) : undefined;
    this.outputChannels = outputs === 0 ? channels : outputs * this.copies.length;
    this.takesMidi = first.canDo('receiveMidi') !== 'no';
    first.host.onEvents = (events) => {
      for (const { offsetFrames, data } of events)
        this.next?.schedule(this.blockFrame + offsetFrames, Array.from(data));
    };
  }

  get hosted(): HostedPlugin {
    return this.copies[0].hosted;
  }

  each(visit: (hosted: HostedPlugin) => void): void {
    for (const { hosted } of this.copies) visit(hosted);
  }

  /** Begins a new stream. */
  restart(): void {
    this.waiting.length = 0;
    this.firstWaiting = 0;
    this.each((hosted) => {
      if (hosted.isResumed) {
        hosted.stopProcess();
        hosted.suspend();
      }
      hosted.resume();
      hosted.startProcess();
    });
    this.latencyFrames = this.hosted.getInfo().latencyFrames ?? 0;
    this.bypass?.restart(this.latencyFrames);
  }

  /** `frame` is in the chain's own time, in which this stage's audio is `delayFrames` late. */
  schedule(frame: number, data: ArrayLike<number>): void {
    const { waiting } = this;
    if (!this.takesMidi) return;
    let at = waiting.length;
    while (at > this.firstWaiting && waiting[at - 1].frame > frame) at--;
    waiting.splice(at, 0, { frame, data });
  }

  /**
   * The result holds until the next call.
   * @realtime
   */
  process(input: readonly Float32Array[], frame: number): readonly Float32Array[] {
    const { copies, results, events } = this;
    const frames = input[0].length;
    this.blockFrame = frame;
    this.takeEvents(frame, frames);
    for (let copy = 0; copy < copies.length; copy++) {
      const { hosted } = copies[copy];
      const inputs = copies[copy].inputs.of(this.pluginInputs, frames);
      const outputs = copies[copy].outputs.of(this.pluginOutputs, frames);
      this.feed(input, inputs, copy);
      const { transport, sampleRate } = hosted.host;
      transport.isPlaying = true;
      transport.positionFrames = frame - this.delayFrames;
      transport.positionBeats = (transport.positionFrames * transport.bpm) / (60 * sampleRate);
      if (events.length > 0) hosted.processEvents(events);
      hosted.process(inputs, outputs);
      for (let channel = 0; channel < outputs.length; channel++) results[copy + channel] = outputs[channel];
    }
    return this.bypass?.process(input) ?? results;
  }

  /** Mono goes to both sides of a stereo input. Any other input that has no channel, as a side chain, is silent. */
  private feed(input: readonly Float32Array[], inputs: readonly Float32Array[], copy: number): void {
    for (let channel = 0; channel < inputs.length; channel++) inputs[channel].fill(0);
    for (let main = 0; main < this.mainInputs.length; main++) {
      const samples = input[this.inputChannels === 1 && main === 1 ? 0 : copy + main];
      if (samples) inputs[this.mainInputs[main]].set(samples);
    }
  }

  private takeEvents(frame: number, frames: number): void {
    const { waiting, events } = this;
    events.length = 0;
    for (
      ;
      this.firstWaiting < waiting.length && waiting[this.firstWaiting].frame < frame + frames;
      this.firstWaiting++
    ) {
      const event = waiting[this.firstWaiting];
      events.push({ offsetFrames: Math.max(0, event.frame - frame), data: event.data });
    }
    if (2 * this.firstWaiting <= waiting.length) return;
    waiting.splice(0, this.firstWaiting);
    this.firstWaiting = 0;
  }
}
