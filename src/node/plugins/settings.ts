// From what a user typed to a plugin's presets, states and values.
import { GlissaError, named, phrase, show } from '../../core/errors.js';
import { isNumber, numberOf } from '../../formats/text/text.js';
import type { PluginParameters } from '../../plugin/parameters.js';
import type { HostedPlugin } from '../../plugin/plugin.js';
import type { ChainLink } from '../../plugin/plugin-chain.js';
import type { PluginState } from '../../plugin/state.js';
import type { PluginSetup } from './protocol.js';

const WHOLE_NUMBER = /^\d+$/;
/** Some plugins have hundreds. */
const LISTED_PARAMETERS = 24;

function indexOf({ list }: PluginParameters, key: string, value: string, pluginName: string): number {
  const exact = list.findIndex(({ id }) => id === key);
  if (exact >= 0) return exact;
  const plain = key.trim().toLowerCase();
  const matches = list.filter(({ id, name }) => [id, name].some((text) => text.trim().toLowerCase() === plain));
  if (matches.length === 1) return list.indexOf(matches[0]);
  if (matches.length > 1) {
    const ids = matches.map(({ id }) => id).join(', ');
    const message = `${pluginName} has several parameters named ${show(key)}. Give an id: ${ids}.`;
    throw new GlissaError('BAD_OPTION', message, { option: key, value });
  }
  if (WHOLE_NUMBER.test(plain) && Number(plain) < list.length) return Number(plain);
  const names = list.slice(0, LISTED_PARAMETERS).map(({ name }, index) => `${name} (${index})`);
  if (list.length > names.length) names.push(`and ${list.length - names.length} more`);
  const message = `${pluginName} has no parameter ${show(key)}. It has ${names.join(', ') || 'none'}.`;
  throw new GlissaError('BAD_OPTION', message, { option: key, value });
}

function allowedValues(parameters: PluginParameters, index: number): string {
  const { min, max, choices } = parameters.list[index];
  const numbers = `a number from ${min} to ${max}`;
  if (choices) return `${choices.join(', ')}, or ${numbers}`;
  const [low, high] = [min, max].map((value) => parameters.format(index, value));
  return numberOf(low) === min && numberOf(high) === max ? numbers : `${numbers} (${low} to ${high})`;
}

/** By id. A plain number is in the parameter's own units, and any other text is the plugin's to read. */
export function valuesOf(hosted: HostedPlugin, settings: PluginSetup['settings']): Record<string, number> {
  const parameters = hosted.getParameterObject();
  const pluginName = hosted.getInfo().name;
  const entries = settings.map(([key, text]) => {
    const index = indexOf(parameters, key, text, pluginName);
    const { id, name, min, max } = parameters.list[index];
    const value = isNumber(text.trim()) ? numberOf(text.trim()) : parameters.parse(index, text);
    if (value !== undefined && value >= min && value <= max) return [id, value];
    const message = `${name} of ${pluginName} takes ${allowedValues(parameters, index)}, got ${show(text)}.`;
    throw new GlissaError('BAD_OPTION', message, { option: id, value: text, min, max });
  });
  return Object.fromEntries(entries);
}

function stateOf({ fileName, json }: NonNullable<PluginSetup['state']>): PluginState {
  try {
    return JSON.parse(json);
  } catch (cause) {
    const message = phrase`${fileName} is not valid JSON. Give ${named('state')} what the plugin has saved.`;
    throw new GlissaError('BAD_FILE', message, { option: 'state', value: fileName, cause });
  }
}

/** The preset and the state, as a chain takes them. */
export function startOf({ preset, state }: PluginSetup): Pick<ChainLink, 'preset' | 'state'> {
  return { preset, state: state && stateOf(state) };
}
