import { badOption, GlissaError, show } from '../../core/errors.js';
import { CHANNELS, checkKeys, checkRange, type OptionRange, SAMPLE_RATE } from '../../core/options.js';
import { checkBlock } from '../../core/processor.js';
import { copyChannels, framesOf } from '../../plugin/blocks.js';
import type { Support } from '../../plugin/calls.js';
import { checkEvent } from '../../plugin/guard.js';
import { BLOCK_FRAMES } from '../../plugin/host.js';
import type { ChannelInfo, MidiEvent, PluginInfo } from '../../plugin/info.js';
import type { PluginParameters } from '../../plugin/parameters.js';
import { Host, Plugin } from '../../plugin/plugin.js';
import { type AudioBuffers, Channels } from './buffers.js';
import type { Driver } from './driver.js';
import { type Library, openLibrary } from './library.js';
import { Outbox } from './outbox.js';
import { NativeParameters, withIds } from './parameters.js';

type Samples = Float32Array | Float64Array;
type Phase = 'suspended' | 'resumed' | 'closed';

const EXPORT_ADVICE =
  'It found no Node, its Node has ended or hung, or it threw. ' +
  'Put Node on the PATH or in GLISSA_NODE, or set GLISSA_EXPORT_LOG to a file for what the plugin says.';
const INDEX: OptionRange = { name: 'index', min: -(2 ** 31), max: 2 ** 31 - 1, hint: '32 bits', whole: true };
const VALUE: OptionRange = {
  name: 'value',
  min: Number.MIN_SAFE_INTEGER,
  max: Number.MAX_SAFE_INTEGER,
  hint: 'a safe integer',
  whole: true,
};
const OPT: OptionRange = { name: 'opt', min: -3.4e38, max: 3.4e38, hint: 'a 32-bit float' };

const NO_CHANNELS: readonly Samples[] = [];
const byOffset = (first: MidiEvent, second: MidiEvent): number => first.offsetFrames - second.offsetFrames;

/** A native plugin's loaded library. Give it to a `PluginChain`, or to the `load` of a `Host`. */
export interface NativePluginSource {
  /** Makes a new instance for `host`, suspended. */
  (host: Host): PluginInstance;
  /** Closes every instance that it has made. */
  close(): void;
}

/**
 * A VST3, CLAP or VST2-compatible plugin behind the interface of `Plugin`. It needs 64-bit Linux or Windows x64, and
 * the optional package `koffi`. Elsewhere it throws `UNSUPPORTED`.
 *
 * It runs in this process, so if it crashes or hangs, so does Node. `fxFile` and `describePlugin` use a child process.
 * It checks its own states and blocks, since native code would answer a wrong call with a crash.
 */
export class PluginInstance extends Plugin {
  private readonly driver: Driver;
  private readonly isExport: boolean;
  private readonly outbox = new Outbox();
  private readonly parameters: NativeParameters;
  private readonly events: MidiEvent[] = [];
  private info: PluginInfo;
  private phase: Phase = 'suspended';
  private isProcessing = false;
  private isDelivering = false;
  /** What the buffers hold, and what the plugin was told. */
  private capacityFrames = 0;
  private narrow!: AudioBuffers;
  private wide!: AudioBuffers;

  /**
   * Loads the library, and gives a source of instances for a `PluginChain` or a `Host`. Name a VST3 plugin by its
   * `.vst3` folder or file, or by the library in the folder. A library with several formats is taken as VST3 if it is
   * in a bundle or named `.vst3`, and otherwise as CLAP.
   *
   * `id` picks one of a VST3 or CLAP file's plugins. The default is the first, and the error for an unknown id lists
   * them all.
   */
  static async open(path: string, options: { id?: string } = {}): Promise<NativePluginSource> {
    checkKeys(options, ['id'], 'PluginInstance.open');
    if (typeof path !== 'string' || path.includes('\0'))
      throw badOption('path', path, `be the path of a plugin, got ${show(path)}.`);
    const library = await openLibrary(path, options.id);
    const made: PluginInstance[] = [];
    const source = (host: Host): PluginInstance => made[made.push(new PluginInstance(host, library)) - 1];
    const close = (): void => {
      for (const instance of made.splice(0)) instance.close();
    };
    return Object.assign(source, { close });
  }

  /** One instance, suspended. `id` is as for `open`, and the default `host` is a new one. */
  static async load(path: string, options: { host?: Host; id?: string } = {}): Promise<PluginInstance> {
    checkKeys(options, ['host', 'id'], 'PluginInstance.load');
    return (await PluginInstance.open(path, { id: options.id }))(options.host ?? new Host());
  }

  private constructor(host: Host, { create, isExport }: Library) {
    super(host);
    this.isExport = isExport;
    this.driver = create(this.host, this.outbox);
    const { identity, inputs, outputs, parameters, programs } = this.driver;
    this.info = {
      ...identity,
      inputs: inputs.length,
      outputs: outputs.length,
      latencyFrames: 0,
      parameters: withIds(parameters.list),
      presets: programs.map((name) => ({ name, parameters: {} })),
    };
    try {
      const channels = Math.max(inputs.length, outputs.length);
      if (channels > CHANNELS.max)
        throw new GlissaError(
          'UNSUPPORTED',
          `${identity.name} has ${channels} channels. The limit is ${CHANNELS.max}.`,
        );
      this.parameters = new NativeParameters(this, (call, action) => this.use(call, action));
      this.outbox.automation.clear();
      this.parameters.noticeAll();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * What the plugin says of itself. Its channels and parameters are read once, at loading, and its latency at each
   * `resume`. Its `id` is a VST3 class's 32 hexadecimal digits, a CLAP plugin's own, or `vst2:` and a number in
   * hexadecimal.
   *
   * A parameter's id comes from its name: `Low-Mid Freq` is `low-mid-freq`, and a second of that name is
   * `low-mid-freq-2`. Read-only parameters are left out, and so are VST3's hidden ones and those that only stand for
   * MIDI. The presets are the plugin's programs, and CLAP has none.
   */
  getInfo(): PluginInfo {
    return this.info;
  }

  /**
   * Its parameters, in the units that it states, which for a VST2-compatible plugin are always 0 to 1. `format` and
   * `parse` use the plugin's own text. `setState` loads the data, and then sets only the parameters that differ from
   * it.
   *
   * Values reach a VST3 plugin only with a block. So while it is suspended, `resume`, `loadPreset` and the calls for
   * state first wake it for one frame of silence, if a value is waiting.
   */
  override getParameterObject(): PluginParameters {
    return this.parameters;
  }

  /**
   * An input's name. In VST3 and CLAP, every bus but the main one is a side chain. In a VST2-compatible plugin, the
   * inputs named as one are, or without names those beyond the number of outputs.
   */
  override getInputInfo(index: number): ChannelInfo {
    return this.driver.inputs[index] ?? super.getInputInfo(index);
  }

  override getOutputInfo(index: number): ChannelInfo {
    return this.driver.outputs[index] ?? super.getOutputInfo(index);
  }

  /** The tail that the plugin states, in frames. It may be `Infinity`, and few plugins state any. */
  override getTailSize(): number {
    return this.use('getTailSize', (driver) => driver.tailFrames());
  }

  override canDo(feature: string): Support {
    if (feature === 'processF64') return this.driver.hasF64 ? 'yes' : 'no';
    return this.use('canDo', (driver) => driver.canDo(feature));
  }

  /**
   * A VST2-compatible plugin takes `(index, value, data, opt)`, and answers with a number. `data` is null, or a
   * `Uint8Array` that it may read and write during the call. VST3 and CLAP have no such call, and give undefined.
   */
  override vendorSpecific(...values: readonly unknown[]): unknown {
    const [index = 0, value = 0, data = null, opt = 0] = values;
    return this.use('vendorSpecific', (driver) => {
      if (!driver.vendorSpecific) return undefined;
      if (data !== null && !(data instanceof Uint8Array))
        throw badOption('data', data, `be a Uint8Array or null, got ${show(data)}.`);
      return driver.vendorSpecific(checkRange(index, INDEX), checkRange(value, VALUE), data, checkRange(opt, OPT));
    });
  }

  override setSampleRate(sampleRate: number): void {
    this.need('suspended', 'setSampleRate');
    this.host.sampleRate = checkRange(sampleRate, SAMPLE_RATE);
  }

  override setBlockSize(blockFrames: number): void {
    this.need('suspended', 'setBlockSize');
    this.host.blockFrames = checkRange(blockFrames, BLOCK_FRAMES);
  }

  override resume(): void {
    this.need('suspended', 'resume');
    if (this.capacityFrames !== this.host.blockFrames) {
      this.capacityFrames = this.host.blockFrames;
      this.narrow = this.allocate(false);
      this.wide = this.driver.hasF64 ? this.allocate(true) : this.narrow;
    }
    this.events.length = 0;
    this.info = { ...this.info, latencyFrames: this.driver.resume(this.narrow) };
    this.phase = 'resumed';
    this.outbox.events.length = 0;
    this.deliver();
  }

  override suspend(): void {
    this.need('resumed', 'suspend');
    this.stopProcess();
    this.phase = 'suspended';
    this.use('suspend', (driver) => driver.suspend());
  }

  override startProcess(): void {
    this.need('resumed', 'startProcess');
    if (!this.isProcessing) this.driver.startProcess();
    this.isProcessing = true;
  }

  override stopProcess(): void {
    this.need('resumed', 'stopProcess');
    if (this.isProcessing) this.driver.stopProcess();
    this.isProcessing = false;
  }

  /**
   * MIDI for the next block. A VST2-compatible plugin gets all messages. A CLAP plugin gets them on its first note
   * port, or only note on and note off if it takes only CLAP's notes.
   *
   * A VST3 plugin gets notes, key pressure and system exclusive, and the controllers, pressure and bend that it maps to
   * parameters. A program change picks a preset.
   * @realtime
   */
  override processEvents(events: readonly MidiEvent[]): void {
    this.need('resumed', 'processEvents');
    events.forEach(checkEvent);
    for (let index = 0; index < events.length; index++) this.events.push(events[index]);
  }

  /**
   * Runs a block through the plugin. Its MIDI reaches the host's `onEvents`, and its own moves `onAutomate`, once the
   * call has returned.
   * @realtime
   */
  override process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): void {
    this.run('process', this.narrow, inputs, outputs);
  }

  /**
   * Runs in 64 bits where `canDo('processF64')` is `yes`, and otherwise in 32. A change between this and `process`
   * restarts a VST3 or VST2-compatible plugin, which cuts off its sound.
   * @realtime
   */
  override processF64(inputs: readonly Float64Array[], outputs: readonly Float64Array[]): void {
    this.run('processF64', this.wide, inputs, outputs);
  }

  /** The plugin's own state in base64, if it has one. */
  override saveData(): unknown {
    const bytes = this.use('getState', (driver) => driver.save());
    return bytes && Buffer.from(bytes).toString('base64');
  }

  override loadData(data: unknown): void {
    if (data === undefined) return;
    const refusal = (reason: string): GlissaError =>
      new GlissaError('BAD_FILE', `${this.info.name} cannot take this state: ${reason}`);
    const bytes = Buffer.from(typeof data === 'string' ? data : '', 'base64');
    if (bytes.length === 0 || bytes.toString('base64') !== data)
      throw refusal('its data must be base64, as getState() gives it.');
    if (!this.use('setState', (driver) => driver.load(bytes))) throw refusal('the plugin refused its data.');
    this.parameters.noticeAll();
  }

  /** Frees the plugin, which garbage collection never does. The library stays loaded. A second call does nothing. */
  close(): void {
    if (this.phase === 'closed') return;
    if (this.isProcessing) this.driver.stopProcess();
    if (this.phase === 'resumed') this.driver.suspend();
    this.phase = 'closed';
    this.driver.close();
  }

  private allocate(isF64: boolean): AudioBuffers {
    const channels = (count: number): Channels => new Channels(count, this.capacityFrames, isF64);
    return { inputs: channels(this.info.inputs), outputs: channels(this.info.outputs), isF64 };
  }

  /** @realtime */
  private run(call: string, audio: AudioBuffers, inputs: readonly Samples[], outputs: readonly Samples[]): void {
    this.need('resumed', call);
    const frames = framesOf(inputs, outputs);
    this.checkChannels(inputs, this.info.inputs, frames);
    this.checkChannels(outputs, this.info.outputs, frames);
    if (frames === 0) return;
    this.orderEvents(frames);
    this.startProcess();
    copyChannels(inputs, audio.inputs.of(frames));
    copyChannels(NO_CHANNELS, audio.outputs.of(frames));
    try {
      this.driver.process(audio, frames, this.events);
    } catch (error) {
      if (!this.isExport || !(error instanceof GlissaError)) throw error;
      throw new GlissaError('PLUGIN', `${error.message} ${EXPORT_ADVICE}`, { cause: error });
    } finally {
      this.events.length = 0;
    }
    copyChannels(audio.outputs.of(frames), outputs);
    this.deliver();
  }

  private checkChannels(channels: readonly Samples[], count: number, frames: number): void {
    const ownFrames = count > 0 ? checkBlock(channels as readonly Float32Array[], count, undefined, 0) : frames;
    if (ownFrames === frames && frames <= this.capacityFrames) return;
    throw new GlissaError(
      'BAD_AUDIO',
      `${this.info.name} takes inputs and outputs of one length, at most the block size of ${this.capacityFrames}, ` +
        `got ${ownFrames} and ${frames} frames.`,
    );
  }

  private orderEvents(frames: number): void {
    const { events } = this;
    if (events.length === 0) return;
    const { offsetFrames } = events.sort(byOffset)[events.length - 1];
    if (offsetFrames < frames) return;
    events.length = 0;
    throw new GlissaError('BAD_AUDIO', `A block of ${frames} frames has no place for an event at ${offsetFrames}.`);
  }

  private use<Result>(call: string, action: (driver: Driver) => Result): Result {
    if (this.phase === 'closed') this.need('suspended', call);
    const result = action(this.driver);
    this.deliver();
    return result;
  }

  private need(phase: Phase, call: string): void {
    if (this.phase !== phase)
      throw new GlissaError('BAD_STATE', `${call}() was called while ${this.info.name} is ${this.phase}.`);
  }

  /** @realtime */
  private deliver(): void {
    if (this.isDelivering) return;
    const { outbox, parameters } = this;
    this.isDelivering = true;
    try {
      this.driver.idle?.();
      if (outbox.events.length > 0) this.host.sendEvents(outbox.events);
      if (outbox.automation.size > 0) this.deliverAutomation();
      if (outbox.isStale) parameters.noticeAll();
    } finally {
      outbox.events.length = 0;
      outbox.isStale = false;
      this.isDelivering = false;
    }
  }

  private deliverAutomation(): void {
    const moves = [...this.outbox.automation];
    this.outbox.automation.clear();
    for (const [index, value] of moves) {
      const parameter = this.parameters.list[index];
      if (!parameter) continue;
      this.parameters.notice(index);
      // `automate` would set what the plugin has set already.
      this.host.onAutomate?.(parameter.id, value);
    }
  }
}
