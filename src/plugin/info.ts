// What a plugin says about itself, and the check of it.
import { badOption, GlissaError, show } from '../core/errors.js';
import { CHANNELS, checkChoice, checkKeys, checkRange, type OptionRange } from '../core/options.js';

/** One parameter of a plugin, in its real unit. Any other field is an error. */
export interface ParameterInfo {
  /** Names it in code, in stored states and to a DAW, so it must never change. */
  readonly id: string;
  /** What a control is labelled with. */
  readonly name: string;
  /** Shown after the value, such as `dB`. */
  readonly unit?: string;
  /** Its least value. */
  readonly min: number;
  /** Its greatest value. */
  readonly max: number;
  /** The value that it starts with, from `min` to `max`. */
  readonly default: number;
  /**
   * Values are rounded to `min` plus a multiple of this. By default they are not rounded, unless there are `choices`.
   */
  readonly step?: number;
  /** A name for each whole value from `min` to `max`. */
  readonly choices?: readonly string[];
  /** With `log`, a control gives each octave the same room. It needs a `min` above 0. The default is `linear`. */
  readonly scale?: 'linear' | 'log';
}

/** A named set of values that comes with a plugin. */
export interface PresetInfo {
  /** What hosts list it as. `loadPreset` takes it in any case. */
  readonly name: string;
  /** Values by id. Those left out take their defaults. */
  readonly parameters: Readonly<Record<string, number>>;
}

/** What a plugin says about itself. */
export interface PluginInfo {
  /** What hosts show it as. */
  readonly name: string;
  /**
   * Its input channels, from 0 to 32, side chains included. An instrument has none. To take any number, give
   * `host.channels`.
   */
  readonly inputs: number;
  /** Its output channels, from 0 to 32. A meter has none. */
  readonly outputs: number;
  /**
   * Names it in stored states and to a DAW, such as `com.example.clipper`, so it must never change. The default is its
   * name.
   */
  readonly id?: string;
  /** Its maker, for display. By default it is empty. */
  readonly vendor?: string;
  /** Its version, for display. The default is `0.0.0`. */
  readonly version?: string;
  /** How late its output is. Hosts read it after `resume`, and it must not change until `suspend`. The default is 0. */
  readonly latencyFrames?: number;
  /** What a user can set and automate. By default there is nothing. */
  readonly parameters?: readonly ParameterInfo[];
  /** Named sets of values to start from. By default there are none. */
  readonly presets?: readonly PresetInfo[];
  /** Raise it when stored states need `migrateState`. The default is 1. */
  readonly stateVersion?: number;
}

/** One input or output channel of a plugin. */
export interface ChannelInfo {
  /** What a host labels it with. */
  readonly name: string;
  /** An input that steers the effect and is not heard. The default is false. */
  readonly isSideChain?: boolean;
}

/** A MIDI message, and its place in time. */
export interface MidiEvent {
  /** How far into its block it comes, as a whole number from 0. */
  readonly offsetFrames: number;
  /** Its bytes, starting with the status, such as `[0x90, 60, 100]`. */
  readonly data: ArrayLike<number>;
}

/** Three minutes at 96 kHz: beyond any real plugin. */
const MAX_LATENCY_FRAMES = 2 ** 24;
const PARAMETER_FIELDS = ['id', 'name', 'unit', 'min', 'max', 'default', 'step', 'choices', 'scale'];
const FINITE = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE };

export function idOf({ id, name }: PluginInfo): string {
  return id ?? name;
}

function checkName(value: unknown, name: string): void {
  if (typeof value === 'string' && value.trim() !== '') return;
  throw badOption(name, value, `be a string that is not empty, got ${show(value)}.`);
}

function checkList(value: unknown, name: string): void {
  if (!Array.isArray(value)) throw badOption(name, value, `be an array, got ${show(value)}.`);
}

function checkParameter(parameter: ParameterInfo, path: string): void {
  checkKeys(parameter, PARAMETER_FIELDS, path);
  checkName(parameter.id, `${path}.id`);
  checkName(parameter.name, `${path}.name`);
  const isLog = checkChoice(parameter.scale ?? 'linear', `${path}.scale`, ['linear', 'log']) === 'log';
  const least = isLog ? { min: Number.MIN_VALUE, hint: 'above 0' } : { hint: 'in its own unit' };
  const min = checkRange(parameter.min, { ...FINITE, name: `${path}.min`, ...least });
  const max = checkRange(parameter.max, { ...FINITE, name: `${path}.max`, min, hint: 'not below its min' });
  checkRange(parameter.default, { name: `${path}.default`, min, max, hint: 'within its range' });
  const { step, choices } = parameter;
  if (step !== undefined) checkRange(step, { ...FINITE, name: `${path}.step`, min: Number.MIN_VALUE, hint: 'above 0' });
  if (choices === undefined) return;
  checkList(choices, `${path}.choices`);
  if (choices.length === max - min + 1) return;
  throw badOption(
    `${path}.choices`,
    choices,
    `name each whole value from ${min} to ${max}, got ${choices.length} names.`,
  );
}

export function checkInfo(info: PluginInfo): PluginInfo {
  checkName(info?.name, 'getInfo().name');
  const count = (name: string): OptionRange => ({ ...CHANNELS, name: `getInfo().${name}`, min: 0 });
  checkRange(info.inputs, count('inputs'));
  checkRange(info.outputs, count('outputs'));
  const { id, latencyFrames = 0, stateVersion = 1, parameters = [], presets = [] } = info;
  if (id !== undefined) checkName(id, 'getInfo().id');
  checkRange(latencyFrames, { ...count('latencyFrames'), max: MAX_LATENCY_FRAMES, hint: 'how late its output is' });
  checkRange(stateVersion, { ...count('stateVersion'), min: 1, max: 2 ** 31, hint: 'the first is 1' });
  checkList(parameters, 'getInfo().parameters');
  checkList(presets, 'getInfo().presets');
  const ids = new Set<string>();
  for (const [index, parameter] of parameters.entries()) {
    checkParameter(parameter, `getInfo().parameters[${index}]`);
    if (ids.has(parameter.id))
      throw new GlissaError('BAD_OPTION', `getInfo().parameters has the id ${show(parameter.id)} twice.`);
    ids.add(parameter.id);
  }
  for (const [index, preset] of presets.entries()) {
    checkName(preset?.name, `getInfo().presets[${index}].name`);
    const unknown = Object.keys(preset.parameters ?? {}).find((key) => !ids.has(key));
    if (unknown === undefined) continue;
    throw new GlissaError(
      'BAD_OPTION',
      `The preset ${show(preset.name)} sets ${show(unknown)}, which is no parameter's id.`,
    );
  }
  return info;
}
