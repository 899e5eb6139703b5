// The flags that set a plugin up, which `fx` and `plugin info` share.

import type { Command } from 'commander';
import { GlissaError, show } from '../core/errors.js';
import { DEFAULT_TIMEOUT_SECONDS } from '../node/plugins/plugin-process.js';
import { type PluginChoice, TIMEOUT } from '../node/plugins/setup.js';
import { span } from './help.js';

/** One plugin's flags. */
export type PluginFlags = Omit<PluginChoice, 'nameOrPath'>;

/** Gives the flags of the plugin that `flag` belongs to. */
export type FlagsFor = (flag: string) => PluginFlags;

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
    if (key === 'preset' && /^\d+$/.test(text)) flags.preset = Number(text);
    else flags[key] = text;
  };
}

export function setupOptions(command: Command, flagsFor: FlagsFor): Command {
  return command
    .option(
      '--set <name=value>',
      'a parameter, by its id, name or index, after any preset or state; may be repeated',
      (text) => flagsFor('--set').settings.push(settingOf(text)),
    )
    .option('--preset <name>', 'start from a preset, by its name or index', onceFlag('preset', flagsFor))
    .option(
      '--state <file>',
      'start from what "plugin info --save-state" wrote, in place of a preset',
      onceFlag('state', flagsFor),
    )
    .option(
      '--id <id>',
      'which plugin, of a library that holds several (default: the first)',
      onceFlag('id', flagsFor),
    );
}

export function timeoutOption(command: Command): Command {
  return command.option(
    '--timeout <seconds>',
    `give up on a plugin that makes no progress for so long, from ${span(TIMEOUT)} (default: ${DEFAULT_TIMEOUT_SECONDS})`,
  );
}
