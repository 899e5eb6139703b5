// A plugin and its host, which the API defines in terms of each other: a plugin has a host, and a host loads plugins.
import { GlissaError, show } from '../core/errors.js';
import { CHANNELS, checkKeys, checkOptional, SAMPLE_RATE } from '../core/options.js';
import { VERSION } from '../core/version.js';
import { Block, copyChannels, framesOf } from './blocks.js';
import type { PluginEditor, Support } from './calls.js';
import { failure, PluginGuard } from './guard.js';
import { BLOCK_FRAMES, BPM, DEFAULT_BLOCK_FRAMES, DEFAULT_BPM, type HostOptions, type Transport } from './host.js';
import type { ChannelInfo, MidiEvent, PluginInfo } from './info.js';
import { PluginParameters } from './parameters.js';
import type { PluginState } from './state.js';

/** The one that is loading. A constructor that calls `super()` without it would otherwise be heard by no one. */
let offeredHost: Host | undefined;

/**
 * The base of every plugin. Only `getInfo` must be written. A plugin starts suspended, and processes only between
 * `resume` and `suspend`.
 */
export abstract class Plugin {
  /** The program that runs it, with the sample rate, the block size and the transport. */
  readonly host: Host;
  #parameters: PluginParameters | undefined;
  readonly #narrow = [new Block(Float32Array), new Block(Float32Array)];
  readonly #wide = [new Block(Float64Array), new Block(Float64Array)];

  /**
   * A constructor of your own gets the host, and passes it on with `super(host)`. By default it is the host that is
   * loading the plugin.
   */
  constructor(host?: Host) {
    this.host = host ?? offeredHost ?? new Host();
    // It is given once, so that a plugin within a plugin has a host of its own.
    offeredHost = undefined;
    this.host.plugin ??= this;
  }

  /** Says what the plugin is: its name, channels, parameters and presets. */
  abstract getInfo(): PluginInfo;

  /** Called once, before anything else. Suspended only. */
  init(): void {}

  /** Tells it the sample rate in Hz, which `host.sampleRate` holds too. Suspended only. */
  setSampleRate(_sampleRate: number): void {}

  /** Tells it the most frames in a block. Any block may be shorter. Suspended only. */
  setBlockSize(_blockFrames: number): void {}

  /**
   * Answers a host's question, such as `receiveMidi`, `sendMidi` or `processF64`. By default the first and the last go
   * by whether you wrote `processEvents` and `processF64`, and all else is `maybe`. Suspended only.
   */
  canDo(feature: string): Support {
    if (feature === 'receiveMidi') return this.processEvents === Plugin.prototype.processEvents ? 'no' : 'yes';
    if (feature === 'processF64') return this.processF64 === Plugin.prototype.processF64 ? 'no' : 'yes';
    return 'maybe';
  }

  /** A new stream begins: allocate here, and forget the last one's sound. */
  resume(): void {}

  /** The stream is over, and no block comes until the next `resume`. */
  suspend(): void {}

  /** Blocks are about to come. Resumed only. */
  startProcess(): void {}

  /** No blocks will come for now. Resumed only. */
  stopProcess(): void {}

  /** Gets the MIDI of the next block, in order of time. The events hold until that block is done. Resumed only. */
  processEvents(_events: readonly MidiEvent[]): void {}

  /**
   * Fills `outputs` from `inputs`, which have one array for each channel, all as long as the block. Outputs start as
   * silence. By default it calls your `processF64`, or else copies. Resumed only.
   *
   * A plugin with neither inputs nor outputs, such as an arpeggiator, gets one output array that shows the block's
   * length and is not heard.
   */
  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    if (this.processF64 === Plugin.prototype.processF64) {
      copyChannels(inputs, outputs);
      return;
    }
    const frames = framesOf(inputs, outputs);
    const wideInputs = this.#wide[0].of(inputs.length, frames);
    const wideOutputs = this.#wide[1].of(outputs.length, frames);
    copyChannels(inputs, wideInputs);
    copyChannels(outputs, wideOutputs);
    this.processF64(wideInputs, wideOutputs);
    copyChannels(wideOutputs, outputs);
  }

  /** `process` in 64 bits. Write either, and the other follows. Resumed only. */
  processF64(inputs: readonly Float64Array[], outputs: readonly Float64Array[]): void {
    if (this.process === Plugin.prototype.process) {
      copyChannels(inputs, outputs);
      return;
    }
    const frames = framesOf(inputs, outputs);
    const narrowInputs = this.#narrow[0].of(inputs.length, frames);
    const narrowOutputs = this.#narrow[1].of(outputs.length, frames);
    copyChannels(inputs, narrowInputs);
    copyChannels(outputs, narrowOutputs);
    this.process(narrowInputs, narrowOutputs);
    copyChannels(narrowOutputs, outputs);
  }

  /** The frames for which it sounds on after its input has stopped, beyond its latency. The default is 0. */
  getTailSize(): number {
    return 0;
  }

  /** Names the input channel at `index`, from 0, and says whether it is a side chain. By default they are numbered. */
  getInputInfo(index: number): ChannelInfo {
    return { name: `Input ${index + 1}` };
  }

  /** Names the output channel at `index`, from 0. By default they are numbered. */
  getOutputInfo(index: number): ChannelInfo {
    return { name: `Output ${index + 1}` };
  }

  /** For an agreement of your own between a plugin and a host. */
  vendorSpecific(..._values: readonly unknown[]): unknown {
    return undefined;
  }

  /**
   * Its parameters, presets and state, made from `getInfo`. To word values your own way, return a subclass of
   * `PluginParameters`, and the same object every time.
   */
  getParameterObject(): PluginParameters {
    this.#parameters ??= new PluginParameters(this);
    return this.#parameters;
  }

  /**
   * Its own controls, for a page. Hosts keep the first that it returns. Without one, a page builds an editor from the
   * parameters. Only here may a plugin use the DOM, timers or `fetch`, which a worklet lacks.
   */
  getEditor(): PluginEditor | undefined {
    return undefined;
  }

  /** What a state must hold beside the parameters, as plain JSON. */
  saveData(): unknown {
    return undefined;
  }

  /** Takes what `saveData` gave, or undefined, when a state is loaded. */
  loadData(_data: unknown): void {}

  /** Brings a state with an older `stateVersion` up to date. */
  migrateState(state: PluginState): PluginState {
    return state;
  }
}

/** What a plugin can ask of, and tell, the program that runs it. Each plugin has its own. */
export class Host {
  /** The program that runs the plugin: `glissa`. */
  readonly name: string = 'glissa';
  /** The version of glissa. */
  readonly version: string = VERSION;
  /** The rate in Hz, as the plugin was last told. */
  sampleRate: number;
  /** The most frames in a block, as the plugin was last told. */
  blockFrames: number;
  /** The channels of the audio that will come, for a plugin that can take any number. */
  readonly channels: number;
  /** Where the music stands. Whoever runs the plugin keeps it up to date. */
  readonly transport: Transport;
  /** Hears the plugin's calls of `automate`. It starts as the option of that name. */
  onAutomate: HostOptions['onAutomate'];
  /** Gets the MIDI of the plugin's `sendEvents`. It starts as the option of that name. */
  onEvents: HostOptions['onEvents'];
  /** @internal The one that it serves. */
  plugin: Plugin | undefined;

  constructor(options: HostOptions = {}) {
    checkKeys(options, ['sampleRate', 'blockFrames', 'channels', 'bpm', 'onAutomate', 'onEvents'], 'Host');
    this.sampleRate = checkOptional(options.sampleRate, SAMPLE_RATE, 48_000);
    this.blockFrames = checkOptional(options.blockFrames, BLOCK_FRAMES, DEFAULT_BLOCK_FRAMES);
    this.channels = checkOptional(options.channels, CHANNELS, 2);
    const bpm = checkOptional(options.bpm, BPM, DEFAULT_BPM);
    this.transport = { isPlaying: false, positionFrames: 0, positionBeats: 0, bpm, beatsPerBar: 4, beatUnit: 4 };
    this.onAutomate = options.onAutomate;
    this.onEvents = options.onEvents;
  }

  /** Makes the plugin, calls its `init`, and tells it the sample rate and the block size. It is then suspended. */
  load(source: PluginSource): HostedPlugin {
    // A further plugin gets a view of this host, so that `automate` knows whose parameter is meant.
    const host: Host = this.plugin ? Object.assign(Object.create(this), { plugin: undefined }) : this;
    return new HostedPlugin(source, host);
  }

  /** For the plugin: sets one of its parameters, as a move that a DAW may record. */
  automate(id: string, value: number): void {
    const parameters = this.plugin?.getParameterObject();
    parameters?.set(id, value);
    this.onAutomate?.(id, parameters?.get(id) ?? value);
  }

  /**
   * For the plugin, while it processes: sends MIDI, with offsets into the present block. It counts as `latencyFrames`
   * late, like the audio.
   */
  sendEvents(events: readonly MidiEvent[]): void {
    this.onEvents?.(events);
  }
}

/** A class that extends `Plugin`, such as the default export of a plugin's module. */
export type PluginClass = new (host: Host) => Plugin;
/** A class, a function that makes a plugin for a host, or a plugin that was already made with a host of its own. */
export type PluginSource = PluginClass | ((host: Host) => Plugin) | Plugin;

/** By its methods and not by `instanceof`, since it may stand on another copy of glissa. */
export function isPlugin(value: unknown): value is Plugin {
  const plugin = value as Plugin | undefined;
  return typeof plugin?.getInfo === 'function' && typeof plugin.getParameterObject === 'function';
}

function make(source: PluginSource, host: Host): Plugin {
  let made: unknown = source;
  if (typeof source === 'function') {
    const isClass =
      source.prototype !== undefined && (isPlugin(source.prototype) || /^class\b/.test(source.toString()));
    offeredHost = host;
    try {
      made = isClass ? new (source as PluginClass)(host) : (source as (host: Host) => Plugin)(host);
    } catch (cause) {
      throw !isClass && cause instanceof GlissaError ? cause : failure(source.name, 'its constructor', cause);
    } finally {
      offeredHost = undefined;
    }
  }
  if (isPlugin(made)) return made;
  throw new GlissaError(
    'BAD_OPTION',
    `A plugin must be a class that extends Plugin and has getInfo(), got ${show(source)}.`,
  );
}

/**
 * A plugin behind the same methods, held to its states. A call in the wrong state throws `BAD_STATE`, and whatever the
 * plugin throws becomes a `PLUGIN` error with its name.
 */
export class HostedPlugin extends PluginGuard {
  /** The plugin itself. Calls made on it directly are not checked. */
  readonly plugin: Plugin;
  /** The host that the plugin sees. Move its `transport` as you process. */
  readonly host: Host;

  /** @internal */
  constructor(source: PluginSource, host: Host) {
    const plugin = make(source, host);
    super(plugin, plugin.host);
    this.plugin = plugin;
    this.host = plugin.host;
    this.host.plugin = plugin;
    // One that was made earlier keeps its own host, which stands in for this one.
    if (this.host !== host) {
      this.host.transport.bpm = host.transport.bpm;
      this.host.onAutomate = host.onAutomate ?? this.host.onAutomate;
      this.host.onEvents = host.onEvents ?? this.host.onEvents;
    }
    this.init();
    this.setSampleRate(host.sampleRate);
    this.setBlockSize(host.blockFrames);
    this.getInfo();
  }
}
