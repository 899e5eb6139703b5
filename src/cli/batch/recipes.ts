// A batch's flags are parsed by the very commands that it stands for, so a file comes out as it would alone.
import { createRequire } from 'node:module';
import type { Command, Option } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { isScalePath } from '../scale-path.js';
import { type Work, workOf } from '../work.js';
import type { BatchCommand, Flags } from './job.js';

// Commander is CommonJS, and `import` would have each of a batch's threads parse it twice.
const commander: typeof import('commander') = createRequire(import.meta.url)('commander');

const MODULES: Readonly<Record<BatchCommand, () => Promise<{ define(command: Command): void }>>> = {
  stretch: () => import('../commands/stretch.js'),
  resample: () => import('../commands/resample.js'),
  pitch: () => import('../commands/pitch.js'),
  tune: () => import('../commands/tune.js'),
};

/** The command by itself, apart from the command line. */
export async function standIn(name: BatchCommand): Promise<Command> {
  const command = new commander.Command(name).helpOption(false).exitOverride(({ message }) => {
    throw new GlissaError('BAD_OPTION', message.replace(/^error: /, ''));
  });
  (await MODULES[name]()).define(command.configureOutput({ outputError() {} }));
  return command;
}

/** The flags whose values name files. A flag that the command lacks is refused. */
export function fileFlags(options: readonly Option[], flags: Flags): string[] {
  return Object.keys(flags).filter((name) => {
    const value = flags[name];
    const option = options.find(({ long }) => long === name);
    if (!option || option.required !== (value !== true))
      throw new GlissaError('BAD_OPTION', `The command takes no such flag: ${name}.`);
    return (
      value !== true && (option.flags.endsWith('<file>') || (option.flags.endsWith('|file>') && isScalePath(value)))
    );
  });
}

/** `outputPath` gives the format by its extension, and must be none of the files that the flags name. */
export async function workFor(name: BatchCommand, flags: Flags, outputPath: string): Promise<Work> {
  const words = Object.entries(flags).map(([flag, value]) => (value === true ? flag : `${flag}=${value}`));
  return workOf(await standIn(name), [...words, '--', 'input', outputPath]);
}
