// From how a program names a plugin and sets it up, to what the command's flags give.
import { badOption, show } from '../../core/errors.js';
import { checkKeys } from '../../core/options.js';
import type { PluginState } from '../../plugin/state.js';
import { pathOption } from '../jobs/control.js';
import type { PluginChoice } from './setup.js';

/** How a plugin starts. Without any of these, it keeps its defaults. */
export interface PluginStart {
  /** Which plugin, of a library that holds several. The default is the first. */
  id?: string;
  /** Starts from a preset, by its name or index. */
  preset?: string | number;
  /**
   * Starts from a saved state, in place of a preset: the state itself, or the path of its JSON, in UTF-8 or UTF-16 and
   * up to 100 MB.
   */
  state?: PluginState | string | URL;
  /**
   * Values that are set after any preset or state. A key is tried as an id, then as an id or a name in any case, then
   * as an index from 0.
   *
   * A number is in the parameter's own units, which for a VST2-compatible plugin are 0 to 1. The plugin reads any other
   * text, such as `minor` or `-9 dB`. A value out of range is refused.
   */
  parameters?: Readonly<Record<string, number | string>>;
}

/** One plugin of `fxFile`, and how it is set up. */
export interface FxPlugin extends PluginStart {
  /**
   * A built-in (`pitch-shift` or `tune`), the path of a native plugin (`.vst3`, `.clap`, `.so` or `.dll`), or that of
   * an ES module whose default export extends `Plugin`. A plugin is a program, and runs with your rights.
   *
   * From Node 20.6 on, a module's imports of `glissa` lead to the running package. TypeScript needs Node 22.13 or
   * later, or the package `rolldown`. Syntax that cannot simply be erased, such as `enum`, always needs that.
   */
  plugin: string | URL;
  /**
   * The path of a MIDI file to play into it: all tracks and channels, each event on its frame. Where the input ends,
   * notes are released and the rest is dropped.
   */
  midi?: string | URL;
}

export const START_NAMES: readonly string[] = ['id', 'preset', 'state', 'parameters'];

function isPath(value: unknown): value is string | URL {
  return typeof value === 'string' || value instanceof URL;
}

function isPlainObject(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function settingsOf(parameters: unknown, option: string): PluginChoice['settings'] {
  if (!isPlainObject(parameters))
    throw badOption(option, parameters, `be an object, such as { gain: -6 }, got ${show(parameters)}.`);
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => {
    if (typeof value === 'string' || Number.isFinite(value)) return [name, String(value)];
    throw badOption(`${option}.${name}`, value, `be a finite number or a text, got ${show(value)}.`);
  });
}

function stateOf(state: unknown, option: string): PluginChoice['state'] {
  if (state === undefined) return undefined;
  if (isPath(state)) return pathOption(state, option);
  try {
    if (isPlainObject(state)) return { fileName: option, json: JSON.stringify(state) };
  } catch {
    // It holds a cycle or a bigint.
  }
  throw badOption(option, state, `be a plugin's state, which is plain JSON, or its path, got ${show(state)}.`);
}

/** `prefix` leads the names of its options in errors. */
export function choiceOf({ plugin, id, preset, state, parameters = {}, midi }: FxPlugin, prefix = ''): PluginChoice {
  if (id !== undefined && typeof id !== 'string') throw badOption(`${prefix}id`, id, `be a string, got ${show(id)}.`);
  if (preset !== undefined && typeof preset !== 'string' && !Number.isInteger(preset))
    throw badOption(`${prefix}preset`, preset, `be a name or an index, got ${show(preset)}.`);
  return {
    nameOrPath: pathOption(plugin, `${prefix}plugin`),
    id,
    preset,
    state: stateOf(state, `${prefix}state`),
    settings: settingsOf(parameters, `${prefix}parameters`),
    midi: midi === undefined ? undefined : pathOption(midi, `${prefix}midi`),
  };
}

export function choicesOf(plugins: readonly (string | URL | FxPlugin)[]): PluginChoice[] {
  if (!Array.isArray(plugins) || plugins.length === 0)
    throw badOption('plugins', plugins, `be an array of at least one plugin, such as ['tune'], got ${show(plugins)}.`);
  return Array.from(plugins, (entry, index) => {
    const option = `plugins[${index}]`;
    const plugin = isPath(entry) ? { plugin: entry } : entry;
    if (!isPlainObject(plugin))
      throw badOption(option, entry, `be a plugin's name or path, or an object with one, got ${show(entry)}.`);
    checkKeys(plugin, ['plugin', ...START_NAMES, 'midi'], option);
    return choiceOf(plugin as FxPlugin, `${option}.`);
  });
}
