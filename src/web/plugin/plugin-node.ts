import { GlissaError, show } from '../../core/errors.js';
import { isMidiMessage } from '../../core/midi.js';
import { CHANNELS, checkKeys, checkOptional } from '../../core/options.js';
import type { PluginEditor } from '../../plugin/calls.js';
import type { PluginInfo } from '../../plugin/info.js';
import type { PluginParameters } from '../../plugin/parameters.js';
import { Host, type HostedPlugin } from '../../plugin/plugin.js';
import type { PluginState } from '../../plugin/state.js';
import { checkValues } from '../../plugin/values.js';
import { checkTime } from '../player/options.js';
import { LAST_REPORT_MS, WorkletNode, type WorkletNodeEvents } from '../worklet/node.js';
import { defaultEditor } from './editor.js';
import { loadPlugin, missingInWorklet } from './load.js';
import {
  asAudioParamValue,
  inputChannelsOf,
  type PluginCommand,
  type PluginReport,
  type PluginSetup,
  processorName,
  type Routing,
} from './messages.js';
import type { PluginNodeOptions } from './options.js';
import type { WamIds } from './wam-api.js';

/** The events of a `PluginNode`, by their types. */
export interface PluginNodeEvents extends WorkletNodeEvents {
  /** The plugin sends MIDI, at `seconds` of the context's time. */
  midi: CustomEvent<{ seconds: number; data: Uint8Array }>;
  /** The plugin, or its editor, has moved a parameter through `host.automate`. */
  automate: CustomEvent<{ id: string; value: number }>;
}

/** @internal The page's own copy of a plugin, which never processes, and how to make the audio thread's the same. */
export interface PageInstance {
  readonly name: string;
  readonly hosted: HostedPlugin;
  readonly setup: Omit<PluginSetup, 'wam'>;
}

/** @internal */
export async function loadPageInstance(
  context: BaseAudioContext,
  options: PluginNodeOptions,
  owner: string,
): Promise<PageInstance> {
  checkKeys(options, ['plugin', 'preset', 'state', 'parameters', 'channels', 'bpm', 'workletUrl'], owner);
  const { preset, state, parameters: given = {}, bpm } = options;
  const channels = checkOptional(options.channels, CHANNELS, 2);
  const { name, maker } = await loadPlugin(context, options, owner);
  const hosted = new Host({ sampleRate: context.sampleRate, channels, bpm }).load(maker);
  const parameters = hosted.getParameterObject();
  if (preset !== undefined) parameters.loadPreset(preset);
  if (state !== undefined) parameters.setState(state);
  for (const [id, value] of Object.entries(checkValues(hosted, given))) parameters.set(id, value);
  const values = Object.fromEntries(parameters.list.map(({ id }) => [id, parameters.get(id)]));
  return {
    name,
    hosted,
    setup: { channels, bpm: hosted.host.transport.bpm, routing: routingOf(hosted), state, values },
  };
}

function routingOf(hosted: HostedPlugin): Routing {
  const inputs = Array.from({ length: hosted.getInfo().inputs }, (_, index) => index);
  const side = inputs.filter((index) => hosted.getInputInfo(index).isSideChain);
  return { main: inputs.filter((index) => !side.includes(index)), side };
}

function checkMidi(data: ArrayLike<number>): Uint8Array {
  if (isMidiMessage(data)) return Uint8Array.from(data);
  throw new GlissaError(
    'BAD_OPTION',
    `A MIDI message must be bytes that start with a status, such as [0x90, 60, 100], got ${show(data)}.`,
  );
}

/**
 * Any plugin as a node. Input 0 is mixed up or down to the plugin's main inputs, and input 1 takes its side chain, if
 * it has one. A plugin without outputs lets the audio pass, `latencySeconds` late.
 *
 * `parameters.get(id)` gives an `AudioParam` in the parameter's own unit, which acts at the start of each block of 128
 * frames. Whoever moved a parameter last decides it: the `AudioParam`, the mirror or the plugin. The others follow a
 * few blocks later.
 */
export class PluginNode extends WorkletNode<PluginNodeEvents> {
  /** @internal */
  protected readonly hosted: HostedPlugin;
  /** @internal */
  protected latencyFrames = 0;
  private editor: PluginEditor | undefined;
  /** By id, the command that last set it. A report from before that is out of date. */
  private readonly setSerials = new Map<string, number>();
  /** The parameter that a report is moving, and that must not be sent back. */
  private followed: string | undefined;
  private readonly questions: { resolve(state?: PluginState): void; reject(error: Error): void }[] = [];

  /** Loads the plugin, in the page and in the worklet, and makes a node that is ready to connect. */
  static async create(context: BaseAudioContext, options: PluginNodeOptions): Promise<PluginNode> {
    const pageInstance = await loadPageInstance(context, options, 'PluginNode.create');
    return PluginNode.open(pageInstance, () => new PluginNode(context, pageInstance));
  }

  /** @internal */
  protected static async open<Node extends PluginNode>({ hosted }: PageInstance, create: () => Node): Promise<Node> {
    let node: Node;
    try {
      node = create();
    } catch (cause) {
      throw (cause as Error).name === 'InvalidStateError' ? missingInWorklet(hosted.getInfo().name, cause) : cause;
    }
    node.latencyFrames = await node.ready;
    return node;
  }

  /** @internal */
  protected constructor(context: BaseAudioContext, { name, hosted, setup }: PageInstance, wam?: WamIds) {
    const channelCount = inputChannelsOf(setup);
    super(context, processorName(name), {
      numberOfInputs: setup.routing.side.length > 0 ? 2 : 1,
      channelCount,
      channelCountMode: 'explicit',
      outputChannelCount: [hosted.getInfo().outputs || channelCount],
      parameterData: Object.fromEntries(Object.entries(setup.values).map(([id, at]) => [id, asAudioParamValue(at)])),
      processorOptions: { ...setup, wam } satisfies PluginSetup,
    });
    this.hosted = hosted;
    this.linkMirror();
  }

  /** The plugin's delay, which never changes. The node does not make up for it. */
  get latencySeconds(): number {
    return this.latencyFrames / this.context.sampleRate;
  }

  /** What the plugin says of itself, with its latency on the audio thread. */
  getInfo(): PluginInfo {
    return { ...this.hosted.getInfo(), latencyFrames: this.latencyFrames };
  }

  /**
   * A mirror of the plugin's parameters and presets. What is set here reaches the audio thread, and what moves there
   * shows here. Setting it does not cancel automation that is planned.
   */
  getParameterObject(): PluginParameters {
    return this.hosted.getParameterObject();
  }

  /**
   * The plugin's own editor, or else one built from its parameters, which works by keyboard and follows the light or
   * dark scheme.
   */
  getEditor(): PluginEditor {
    this.editor ??= this.hosted.getEditor() ?? defaultEditor(this.hosted);
    return this.editor;
  }

  /** The state on the audio thread, with what `saveData` gives there. Store this one, and not the mirror's. */
  async getState(): Promise<PluginState> {
    return (await this.ask('getState')) as PluginState;
  }

  /** Loads a state, and resolves once the audio thread has it. A state that is refused changes nothing. */
  async setState(state: PluginState): Promise<void> {
    this.getParameterObject().setState(state);
    await this.ask('ping');
  }

  /** Sends one MIDI message, for that very frame of the context's time `when`, or at once. */
  sendMidi(data: ArrayLike<number>, when = 0): void {
    this.send<PluginCommand>({ type: 'midi', data: checkMidi(data), time: checkTime(when, 'when') });
  }

  /** Suspends the plugin, and frees the node for good. */
  override close(): void {
    if (this.isClosed) return;
    this.send<PluginCommand>({ type: 'close' });
    super.close();
    const error = new GlissaError('BAD_STATE', `The node of ${this.getInfo().name} was closed before it answered.`);
    for (const { reject } of this.questions.splice(0)) reject(error);
  }

  /** @internal */
  protected ask(type: 'getState' | 'ping'): Promise<PluginState | undefined> {
    return new Promise((resolve, reject) => {
      this.send<PluginCommand>({ type });
      this.questions.push({ resolve, reject });
      if (this.context.state !== 'closed') return;
      // An offline context still answers when it has finished, but another never does.
      const error = new GlissaError('BAD_STATE', 'The context is closed. Ask the node before you close it.');
      setTimeout(() => reject(error), 4 * LAST_REPORT_MS);
    });
  }

  /** @internal */
  protected override takeReport(report: PluginReport, serial: number): void {
    if (report.type === 'answer') this.questions.shift()?.resolve(report.state);
    else if (report.type === 'midi') this.fire('midi', { seconds: report.seconds, data: report.data });
    else if (report.type === 'wam') this.fire(report.event.type, report.event);
    else if (serial >= (this.setSerials.get(report.id) ?? 0)) {
      this.follow(report.id, report.value);
      if (report.type === 'automate') this.fire('automate', { id: report.id, value: report.value });
      else if (report.movesAudioParam) this.moveAudioParam(report.id, report.value);
    }
  }

  /** @internal */
  protected fire(type: string, detail: unknown): void {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  /** The mirror is the page's copy's own object, so that the plugin's editor and its wording work unchanged. */
  private linkMirror(): void {
    const mirror = this.getParameterObject();
    mirror.subscribe((id, value) => {
      if (this.followed === id || this.isClosed) return;
      this.send<PluginCommand>({ type: 'set', id, value });
      this.setSerials.set(id, this.serial);
      this.moveAudioParam(id, value);
    });
    const setState = mirror.setState.bind(mirror);
    mirror.setState = (state) => {
      setState(state);
      this.send<PluginCommand>({ type: 'setState', state });
    };
    this.hosted.host.onAutomate = (id, value) => this.fire('automate', { id, value });
  }

  private follow(id: string, value: number): void {
    this.followed = id;
    try {
      this.getParameterObject().set(id, value);
    } finally {
      this.followed = undefined;
    }
  }

  private moveAudioParam(id: string, value: number): void {
    const audioParam = this.parameter(id);
    try {
      if (audioParam) audioParam.value = asAudioParamValue(value);
    } catch (error) {
      // In the middle of a `setValueCurveAtTime`, the curve decides.
      if ((error as Error).name !== 'NotSupportedError') throw error;
    }
  }
}
