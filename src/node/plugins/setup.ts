import { checkExclusive, type OptionRange } from '../../core/options.js';
import { decodeText } from '../../formats/text/text.js';
import { attempt } from '../errors.js';
import { checkOutputIsNot } from '../output.js';
import { readSideFile } from '../side-file.js';
import { locatePlugin } from './locate.js';
import type { PluginSetup } from './protocol.js';

/** A plugin and how it is set up. `midi` is a path, and so is a `state` that is a string. */
export interface PluginChoice {
  nameOrPath: string;
  readonly settings: [name: string, value: string][];
  id?: string;
  preset?: string | number;
  state?: string | PluginSetup['state'];
  midi?: string;
}

export const TIMEOUT: OptionRange = { name: 'timeoutSeconds', min: 0.1, max: 86_400, hint: 'in seconds' };
/** A sampler's state may hold its samples. */
const STATE_FILE = { role: 'the state', maxBytes: 100_000_000 };

/** Finds the plugin and reads its state. Both are inputs, so the output must be neither. */
export async function setupOf(
  { nameOrPath, id, preset, state, settings }: PluginChoice,
  outputPath: string,
): Promise<PluginSetup> {
  checkExclusive({ preset, state });
  const { stats } = await locatePlugin(nameOrPath);
  await attempt(`write ${outputPath}`, () => checkOutputIsNot(outputPath, stats, 'the plugin'));
  if (typeof state !== 'string') return { nameOrPath, id, preset, settings, state };
  const file = await readSideFile(state, STATE_FILE, outputPath);
  return { nameOrPath, id, preset, settings, state: { fileName: file.name, json: decodeText(file) } };
}
