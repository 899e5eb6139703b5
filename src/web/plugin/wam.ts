// Any plugin as a Web Audio Module 2.
import { GlissaError } from '../../core/errors.js';
import type { PluginState } from '../../plugin/state.js';
import { loadTwin, type PluginNodeOptions } from './plugin-node.js';
import { describeWam, type WamDescriptor } from './wam-descriptor.js';
import { WamNode } from './wam-node.js';

/** What a host imports. */
export interface WebAudioModuleClass {
  readonly isWebAudioModuleConstructor: boolean;
  createInstance(groupId: string, context: BaseAudioContext, state?: PluginState): Promise<WebAudioModule>;
  new (groupId: string, context: BaseAudioContext): WebAudioModule;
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
    const twin = await loadTwin(this.audioContext, options, 'toWebAudioModule');
    this.descriptor = describeWam(twin.hosted);
    return WamNode.openIn(this, twin);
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

/** A plugin as the class of a Web Audio Module 2. The options are those of `PluginNode.create`. */
export function toWebAudioModule(options: PluginNodeOptions): WebAudioModuleClass {
  return class Module extends WebAudioModule {
    static readonly isWebAudioModuleConstructor = true;

    static createInstance(groupId: string, context: BaseAudioContext, state?: PluginState): Promise<WebAudioModule> {
      return new Module(groupId, context).initialize(state);
    }

    constructor(groupId: string, context: BaseAudioContext) {
      super(groupId, context, options);
    }
  };
}
