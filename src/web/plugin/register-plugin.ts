// Runs in the page and in the worklet alike: the page needs a plugin for its editor, and the worklet for its sound.
import { GlissaError, show } from '../../core/errors.js';
import type { ParameterInfo } from '../../plugin/info.js';
import { Host, type Plugin, type PluginClass } from '../../plugin/plugin.js';
import { register } from '../worklet/register.js';
import { PluginCore } from './core.js';
import {
  asAudioParamValue,
  type PluginCommand,
  type PluginReport,
  type PluginSetup,
  processorName,
} from './messages.js';

/** A plugin's class, or a function that makes one. Each node makes its own, so an instance will not do. */
export type PluginMaker = PluginClass | ((host: Host) => Plugin);

/** Those of this thread, by name. A worklet's file holds another copy of glissa, so they meet in a global. */
export function registeredPlugins(): Map<string, PluginMaker> {
  const scope = globalThis as Record<symbol, Map<string, PluginMaker> | undefined>;
  const key = Symbol.for('glissa.plugins');
  scope[key] ??= new Map();
  return scope[key];
}

/** AudioParams must be declared before there is a node, so a plugin is made only to be asked. */
function askParameters(plugin: PluginMaker): readonly ParameterInfo[] {
  try {
    return new Host({ sampleRate }).load(plugin).getParameterObject().list;
  } catch {
    // It will fail again for its node, which can tell the page.
    return [];
  }
}

export function registerWith(name: string, plugin: PluginMaker, getParameters: () => readonly ParameterInfo[]): void {
  registeredPlugins().set(name, plugin);
  if (typeof registerProcessor !== 'function') return;
  register<PluginSetup, PluginCommand, PluginReport>(
    processorName(name),
    getParameters().map((parameter) => ({
      name: parameter.id,
      defaultValue: asAudioParamValue(parameter.default),
      minValue: asAudioParamValue(parameter.min),
      maxValue: asAudioParamValue(parameter.max),
      automationRate: 'k-rate',
    })),
    (setup, report) => new PluginCore(plugin, setup, report),
  );
}

/**
 * Names a plugin for a `PluginNode`, under a bundler or a strict content security policy. Call it in a file of your
 * own, for any number of plugins. Then give the node that file as `workletUrl`, and `name` as `plugin`. The page and
 * the worklet both run the file.
 */
export function registerPlugin(name: string, plugin: PluginMaker): void {
  if (typeof name !== 'string' || typeof plugin !== 'function') {
    throw new GlissaError(
      'BAD_OPTION',
      `registerPlugin takes a name and a class that extends Plugin, got ${show(name)} and ${show(plugin)}.`,
    );
  }
  registerWith(name, plugin, () => askParameters(plugin));
}
