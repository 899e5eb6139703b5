// The flags that set a plugin up, which `fx` and `plugin info` share.
import type { Command } from 'commander';
import { GlissaError, show } from '../core/errors.js';
import type { OptionRange } from '../core/options.js';
import { decodeText } from '../formats/text/text.js';
import { attempt } from '../node/errors.js';
import { checkOutputIsNot } from '../node/output.js';
import { locatePlugin } from '../node/plugins/locate.js';
import { DEFAULT_TIMEOUT_SECONDS } from '../node/plugins/plugin-process.js';
import type { PluginSetup } from '../node/plugins/protocol.js';
import { checkExclusive, numberFlag } from './flags.js';
import { readSideFile } from './side-file.js';

/** One plugin's flags. */
export interface PluginFlags {
  readonly settings: [name: string, value: string][];
  id?: string;
  preset?: string;
  state?: string;
  midi?: string;
}

/** Gives the flags of the plugin that `flag` belongs to. */
export type FlagsFor = (flag: string) => PluginFlags;

const TIMEOUT: OptionRange = { name: 'timeout', min: 0.1, max: 86_400, hint: 'in seconds' };
/** A sampler's state may hold its samples. */
const STATE_FILE = { role: 'the state', maxBytes: 100_000_000 };

function settingOf(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at > 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new GlissaError('BAD_OPTION', `--set must be NAME=VALUE, such as gain=-6, got ${show(text)}.`);
}

/** A parser for a flag that each plugin takes once. */
export function onceFlag(key: Exclude<keyof PluginFlags, 'settings'>, flagsFor: FlagsFor): (text: string) => void {
  return (text) => {
    const flags = flagsFor(`--${key}`);
    if (flags[key] !== undefined) throw new GlissaError('BAD_OPTION', `--${key} is given twice for one plugin.`);
    flags[key] = text;
  };
}

export function setupOptions(command: Command, flagsFor: FlagsFor): Command {
  return command
    .option('--set <name=value>', 'a parameter, by its id, name or index; may be repeated', (text) =>
      flagsFor('--set').settings.push(settingOf(text)),
    )
    .option('--preset <name>', 'start from a preset, by its name or index', onceFlag('preset', flagsFor))
    .option('--state <file>', 'start from what "plugin info --save-state" wrote', onceFlag('state', flagsFor))
    .option('--id <id>', 'which plugin, of a library that holds several', onceFlag('id', flagsFor));
}

export function timeoutOption(command: Command): Command {
  return command.option(
    '--timeout <seconds>',
    `give up on a plugin that makes no progress for so long (default: ${DEFAULT_TIMEOUT_SECONDS})`,
    numberFlag('--timeout', TIMEOUT),
  );
}

/** Finds the plugin and reads its state. Both are inputs, so the output must be neither. */
export async function setupOf(nameOrPath: string, flags: PluginFlags, outputPath: string): Promise<PluginSetup> {
  const { id, preset, state, settings } = flags;
  checkExclusive({ '--preset': preset, '--state': state });
  const { stats } = await locatePlugin(nameOrPath);
  await attempt(`write ${outputPath}`, () => checkOutputIsNot(outputPath, stats, 'the plugin'));
  const file = state === undefined ? undefined : await readSideFile(state, STATE_FILE, outputPath);
  return { nameOrPath, id, preset, settings, state: file && { fileName: file.name, json: decodeText(file) } };
}
