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

/** The `WamNode` of the API. */
export class WamNode extends PluginNode {
  readonly module: WebAudioModule;
  readonly groupId: string;
  readonly moduleId: string;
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

  async getParameterValues(normalized = false, ...ids: string[]): Promise<Record<string, WamParameterData>> {
    return this.mapParameters(ids, (parameter) => {
      const value = this.getParameterObject().get(parameter.id);
      return { id: parameter.id, value: normalized ? normalize(parameter, value) : value, normalized };
    });
  }

  /** Resolves once the audio thread has them. */
  async setParameterValues(values: Record<string, WamParameterData>): Promise<void> {
    const parameters = this.getParameterObject();
    for (const [key, data] of Object.entries(values)) {
      const parameter = parameters.list.find(({ id }) => id === (data.id ?? key));
      if (parameter) parameters.set(parameter.id, realValue(parameter, data));
    }
    await this.ask('ping');
  }

  /** In frames. */
  async getCompensationDelay(): Promise<number> {
    return this.latencyFrames;
  }

  scheduleEvents(...events: WamEvent[]): void {
    const wrong = events.findIndex((event) => typeof event?.type !== 'string');
    if (wrong >= 0) {
      throw new GlissaError('BAD_OPTION', `An event must be { type, data, time }, got ${show(events[wrong])}.`);
    }
    this.send<PluginCommand>({ type: 'wam', events });
  }

  clearEvents(): void {
    this.send<PluginCommand>({ type: 'clear' });
  }

  connectEvents(toId: string, output?: number): void {
    this.send<PluginCommand>({ type: 'connect', toId, output });
  }

  disconnectEvents(toId?: string, output?: number): void {
    if (!this.isClosed) this.send<PluginCommand>({ type: 'disconnect', toId, output });
  }

  destroy(): void {
    this.close();
  }

  /** No ids stand for all. */
  private mapParameters<Value>(ids: string[], toValue: (parameter: ParameterInfo) => Value): Record<string, Value> {
    const chosen = this.getParameterObject().list.filter(({ id }) => ids.length === 0 || ids.includes(id));
    return Object.fromEntries(chosen.map((parameter) => [parameter.id, toValue(parameter)]));
  }
}

/** The `WebAudioModule` of the API. What describes the plugin is known once it is initialised. */
export class WebAudioModule {
  readonly isWebAudioModule = true;
  readonly groupId: string;
  /** Unique among all copies of glissa in a page. */
  readonly instanceId: string = `glissa-${crypto.randomUUID()}`;
  audioContext: BaseAudioContext;
  audioNode!: WamNode;
  descriptor!: WamDescriptor;
  initialized = false;
  private readonly options: PluginNodeOptions;
  private readonly unmounts = new WeakMap<Element, () => void>();

  /** @internal */
  constructor(groupId: string, context: BaseAudioContext, options: PluginNodeOptions) {
    this.groupId = groupId;
    this.audioContext = context;
    this.options = options;
  }

  get moduleId(): string {
    return this.descriptor?.identifier;
  }

  get name(): string {
    return this.descriptor?.name;
  }

  get vendor(): string {
    return this.descriptor?.vendor;
  }

  async createAudioNode(state?: PluginState): Promise<WamNode> {
    // Some hosts pass an empty object for no state. A real one overrides the first values.
    const hasState = Object.keys(state ?? {}).length > 0;
    const options = hasState ? { ...this.options, state, parameters: undefined } : this.options;
    const pageInstance = await loadPageInstance(this.audioContext, options, 'toWebAudioModule');
    this.descriptor = describeWam(pageInstance.hosted);
    return WamNode.openIn(this, pageInstance);
  }

  async initialize(state?: PluginState): Promise<WebAudioModule> {
    this.audioNode ??= await this.createAudioNode(state);
    this.initialized = true;
    return this;
  }

  async createGui(): Promise<Element> {
    if (!this.audioNode) throw new GlissaError('BAD_STATE', 'Await initialize() before createGui().');
    const gui = document.createElement('div');
    const unmount = this.audioNode.getEditor().mount(gui);
    if (typeof unmount === 'function') this.unmounts.set(gui, unmount);
    return gui;
  }

  destroyGui(gui: Element): void {
    this.unmounts.get(gui)?.();
    this.unmounts.delete(gui);
  }
}
