import { GlissaError, show } from '../core/errors.js';
import { idOf, type PluginInfo } from './info.js';

export const STATE_FORMAT = 'glissa-plugin-state';
export const STATE_VERSION = 1;

/** All that a user has set in a plugin. It is plain JSON, and is also the form of a stored preset. */
export interface PluginState {
  /** Marks the JSON as a plugin's state. */
  readonly format: 'glissa-plugin-state';
  /** The version of this layout, which is 1. */
  readonly version: number;
  /** The plugin's id. Another plugin's state is refused. */
  readonly plugin: string;
  /**
   * The plugin's `stateVersion` when it was saved. A newer one is refused, and an older one goes through
   * `migrateState`.
   */
  readonly stateVersion: number;
  /** Values by id, in their own units. A missing one takes its default, and an unknown one is ignored. */
  readonly parameters: Readonly<Record<string, number>>;
  /** What the plugin's `saveData` gave. */
  readonly data?: unknown;
}

function refusal(info: PluginInfo, reason: string): GlissaError {
  return new GlissaError('BAD_FILE', `${info.name} cannot take this state: ${reason}`);
}

/** Refuses a state that is damaged, of another plugin or too new. */
export function checkState(state: PluginState, info: PluginInfo): PluginState {
  if (state?.format !== STATE_FORMAT)
    throw refusal(info, `its format must be "${STATE_FORMAT}", as getState() gives it.`);
  const { version, plugin, stateVersion, parameters } = state;
  if (version > STATE_VERSION) throw refusal(info, `it has format version ${version}. Update glissa.`);
  if (plugin !== idOf(info)) throw refusal(info, `it belongs to ${show(plugin)}.`);
  if (stateVersion > (info.stateVersion ?? 1))
    throw refusal(info, 'a newer version of the plugin saved it. Update the plugin.');
  const isWhole =
    version === STATE_VERSION &&
    Number.isInteger(stateVersion) &&
    typeof parameters === 'object' &&
    parameters !== null;
  if (!isWhole) throw refusal(info, 'it lacks its version, stateVersion or parameters.');
  const broken = Object.keys(parameters).find((id) => !Number.isFinite(parameters[id]));
  if (broken !== undefined) throw refusal(info, `${broken} must be a number, got ${show(parameters[broken])}.`);
  return state;
}
