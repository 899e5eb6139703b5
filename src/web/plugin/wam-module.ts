// A Web Audio Module and its node, which the API defines in terms of each other.
import { GlissaError, show } from '../../core/errors.js';
import type { ParameterInfo } from '../../plugin/info.js';
import type { PluginState } from '../../plugin/state.js';
import type { PluginCommand } from './messages.js';
import type { PluginNodeOptions } from './options.js';
import { loadPageInstance, type PageInstance, PluginNode } from './plugin-node.js';
import {
  denormalize,
  normalize,
  realValue,
  type WamEvent,
  type WamIds,
  type WamParameterData,
  type WamParameterInfo,
} from './wam-api.js';
import { describeWam, type WamDescriptor } from './wam-descriptor.js';

/** The API's choices count from 0, and its steps are whole. */
function typeOf({ min, max, choices, step = choices && 1 }: ParameterInfo): WamParameterInfo['type'] {
  if (choices && min === 0) return 'choice';
  return [min, max, step].every(Number.isInteger) ? 'int' : 'float';
}

/**
 * The node of a `WebAudioModule`: a `PluginNode` with the methods that a host of such modules calls. Its state is the
 * plugin's own.
 */
export class WamNode extends PluginNode {
  /** The module that it belongs to. */
  readonly module: WebAudioModule;
  /** The host's group, as its module has it. */
  readonly groupId: string;
  /** The plugin's `id`, as its module has it. */
  readonly moduleId: string;
  /** Names this instance, as its module does. */
  readonly instanceId: string;

  /** @internal */
  static openIn(module: WebAudioModule, pageInstance: PageInstance): Promise<WamNode> {
    const { groupId, moduleId, instanceId } = module;
    return PluginNode.open(pageInstance, () => new WamNode(module, pageInstance, { groupId, moduleId, instanceId }));
  }

  private constructor(module: WebAudioModule, pageInstance: PageInstance, ids: WamIds) {
    super(module.audioContext, pageInstance, ids);
    this.module = module;
    ({ groupId: this.groupId, moduleId: this.moduleId, instanceId: this.instanceId } = ids);
    // So that a host can record it.
    this.addEventListener('automate', ({ detail }) => {
      const data = { ...detail, normalized: false };
      this.fire('wam-automation', { type: 'wam-automation', time: this.context.currentTime, data });
    });
  }

  /** Describes the parameters with these ids, or without any, all of them. */
  async getParameterInfo(...ids: string[]): Promise<Record<string, WamParameterInfo>> {
    return this.mapParameters(ids, (parameter) => {
      const type = typeOf(parameter);
      return {
        id: parameter.id,
        label: parameter.name,
        type,
        defaultValue: parameter.default,
        minValue: parameter.min,
        maxValue: parameter.max,
        discreteStep: type === 'float' ? 0 : (parameter.step ?? 1),
        exponent: 0,
        choices: type === 'choice' ? [...(parameter.choices ?? [])] : [],
        units: parameter.unit ?? '',
        normalize: (value) => normalize(parameter, value),
        denormalize: (value) => denormalize(parameter, value),
        valueString: (value) => this.getParameterObject().format(parameter.id, value),
      };
    });
  }

  /** The present values of the parameters with these ids, or of all. With `normalized` they run from 0 to 1. */
  async getParameterValues(normalized = false, ...ids: string[]): Promise<Record<string, WamParameterData>> {
    return this.mapParameters(ids, (parameter) => {
      const value = this.getParameterObject().get(parameter.id);
      return { id: parameter.id, value: normalized ? normalize(parameter, value) : value, normalized };
    });
  }

  /** Sets parameters, and resolves once the audio thread has them. An unknown id is ignored. */
  async setParameterValues(values: Record<string, WamParameterData>): Promise<void> {
    const parameters = this.getParameterObject();
    for (const [key, data] of Object.entries(values)) {
      const parameter = parameters.list.find(({ id }) => id === (data.id ?? key));
      if (parameter) parameters.set(parameter.id, realValue(parameter, data));
    }
    await this.ask('ping');
  }

  /** The plugin's latency in frames, for the host to make up for. */
  async getCompensationDelay(): Promise<number> {
    return this.latencyFrames;
  }

  /** Plans events, each for the very frame of its `time`. */
  scheduleEvents(...events: WamEvent[]): void {
    const wrong = events.findIndex((event) => typeof event?.type !== 'string');
    if (wrong >= 0) {
      throw new GlissaError('BAD_OPTION', `An event must be { type, data, time }, got ${show(events[wrong])}.`);
    }
    this.send<PluginCommand>({ type: 'wam', events });
  }

  /** Drops the events that are planned and have not acted yet. */
  clearEvents(): void {
    this.send<PluginCommand>({ type: 'clear' });
  }

  /**
   * Sends the plugin's MIDI to the module with this `instanceId`. One that the browser runs earlier in the block gets
   * it a block late. For hosts to offer this, a plugin answers `yes` to `canDo('sendMidi')`.
   */
  connectEvents(toId: string, output?: number): void {
    this.send<PluginCommand>({ type: 'connect', toId, output });
  }

  /** Stops sending to that module, or without an id, to any. */
  disconnectEvents(toId?: string, output?: number): void {
    if (!this.isClosed) this.send<PluginCommand>({ type: 'disconnect', toId, output });
  }

  /** What hosts call for `close`. */
  destroy(): void {
    this.close();
  }

  /** No ids stand for all. */
  private mapParameters<Value>(ids: string[], toValue: (parameter: ParameterInfo) => Value): Record<string, Value> {
    const chosen = this.getParameterObject().list.filter(({ id }) => ids.length === 0 || ids.includes(id));
    return Object.fromEntries(chosen.map((parameter) => [parameter.id, toValue(parameter)]));
  }
}

/** One plugin in a host of Web Audio Modules. What describes the plugin is known once it is initialised. */
export class WebAudioModule {
  /** Always true. Hosts know a module by it. */
  readonly isWebAudioModule = true;
  /** The host's group, within which modules can send each other events. */
  readonly groupId: string;
  /** Names this instance, as `connectEvents` takes it. It is unique among all copies of glissa in a page. */
  readonly instanceId: string = `glissa-${crypto.randomUUID()}`;
  /** The context that it was made for. */
  audioContext: BaseAudioContext;
  /** The node that makes the sound. It is there once the module is initialised. */
  audioNode!: WamNode;
  /** What a host lists about the plugin. */
  descriptor!: WamDescriptor;
  /** Whether `initialize` has finished. */
  initialized = false;
  private readonly options: PluginNodeOptions;
  private readonly unmounts = new WeakMap<Element, () => void>();

  /** @internal */
  constructor(groupId: string, context: BaseAudioContext, options: PluginNodeOptions) {
    this.groupId = groupId;
    this.audioContext = context;
    this.options = options;
  }

  /** The plugin's `id`, which all its instances share. */
  get moduleId(): string {
    return this.descriptor?.identifier;
  }

  /** The plugin's name, for display. */
  get name(): string {
    return this.descriptor?.name;
  }

  /** The plugin's maker, or an empty text. */
  get vendor(): string {
    return this.descriptor?.vendor;
  }

  /**
   * Loads the plugin and makes a node for it. `initialize` calls it. A `state` goes before the options' first values.
   */
  async createAudioNode(state?: PluginState): Promise<WamNode> {
    // Some hosts pass an empty object for no state. A real one overrides the first values.
    const hasState = Object.keys(state ?? {}).length > 0;
    const options = hasState ? { ...this.options, state, parameters: undefined } : this.options;
    const pageInstance = await loadPageInstance(this.audioContext, options, 'toWebAudioModule');
    this.descriptor = describeWam(pageInstance.hosted);
    return WamNode.openIn(this, pageInstance);
  }

  /** Makes `audioNode`, from `state` if one is given, and resolves to the module. */
  async initialize(state?: PluginState): Promise<WebAudioModule> {
    this.audioNode ??= await this.createAudioNode(state);
    this.initialized = true;
    return this;
  }

  /** A new element that holds the plugin's editor, for the host to place. */
  async createGui(): Promise<Element> {
    if (!this.audioNode) throw new GlissaError('BAD_STATE', 'Await initialize() before createGui().');
    const gui = document.createElement('div');
    const unmount = this.audioNode.getEditor().mount(gui);
    if (typeof unmount === 'function') this.unmounts.set(gui, unmount);
    return gui;
  }

  /** Unmounts the editor from an element that `createGui` gave. */
  destroyGui(gui: Element): void {
    this.unmounts.get(gui)?.();
    this.unmounts.delete(gui);
  }
}
