#!/usr/bin/env node
import { createRequire } from 'node:module';
import type { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { GlissaError } from '../core/errors.js';
import { systemCode } from '../node/errors.js';

// Commander is CommonJS, and `import` would have Node parse it twice. Start-up counts against native tools.
const commander: typeof import('commander') = createRequire(import.meta.url)('commander');

/** Each is loaded only when it is named, or for the list in the help. */
const COMMANDS = new Map<string, () => Promise<{ define(command: Command): void }>>([
  ['stretch', () => import('./commands/stretch.js')],
  ['resample', () => import('./commands/resample.js')],
  ['pitch', () => import('./commands/pitch.js')],
  ['tune', () => import('./commands/tune.js')],
  ['info', () => import('./commands/info.js')],
]);

const EXIT = { done: 0, badInput: 1, badUsage: 2 };

async function run(words: readonly string[]): Promise<void> {
  const program = new commander.Command('glissa')
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(`glissa: ${message}`) });
  for (const [name, load] of COMMANDS) {
    if (COMMANDS.has(words[0]) && words[0] !== name) continue;
    const command = program.command(name).showHelpAfterError(`Run "glissa ${name} --help" for its usage.`);
    (await load()).define(command);
  }
  await program.parseAsync(words, { from: 'user' });
}

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof commander.CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badUsage;
  // Anything else is a fault of ours, and its stack trace is what a report needs.
  if (!(error instanceof GlissaError)) throw error;
  // The next program in the pipeline has all that it wants, as `head` does.
  if (systemCode(error.cause) === 'EPIPE') return EXIT.done;
  console.error(`glissa: error: ${error.message}`);
  return error.code === 'BAD_OPTION' ? EXIT.badUsage : EXIT.badInput;
}

// Not awaited: a bundler may put shared code in this file, and a command that imports it would then wait for ever.
run(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = exitCodeFor(error);
});
