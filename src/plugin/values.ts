import { checkKeys, checkRange } from '../core/options.js';
import type { HostedPlugin } from './plugin.js';

/** Values of a plugin's parameters, by id and in their own units. */
export type ParameterValues = Readonly<Record<string, number>>;

/** Refuses what `PluginParameters.set` would bend into range. */
export function checkValues(hosted: HostedPlugin, values: ParameterValues): ParameterValues {
  const parameters = hosted.getParameterObject();
  const { name } = hosted.getInfo();
  checkKeys(
    values,
    parameters.list.map(({ id }) => id),
    name,
  );
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  for (const [id, value] of given) {
    const { min, max, unit } = parameters.list[parameters.indexOf(id)];
    checkRange(value, { name: id, min, max, hint: unit ? `in ${unit}` : `a parameter of ${name}` });
  }
  return Object.fromEntries(given);
}
