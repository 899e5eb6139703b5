// Any plugin as a Web Audio Module 2.
import type { PluginState } from '../../plugin/state.js';
import type { PluginNodeOptions } from './options.js';
import { WebAudioModule } from './wam-module.js';

/** The class that a host of Web Audio Modules imports. */
export interface WebAudioModuleClass {
  /** Always true. Hosts know such a class by it. */
  readonly isWebAudioModuleConstructor: boolean;
  /** Makes a module in the host's group and initialises it, from `state` if one is given. */
  createInstance(groupId: string, context: BaseAudioContext, state?: PluginState): Promise<WebAudioModule>;
  /** Makes a module that still needs `initialize`. */
  new (groupId: string, context: BaseAudioContext): WebAudioModule;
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
