#!/usr/bin/env node
import { basename } from 'node:path';
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { GlissaError, phrase } from '../core/errors.js';
import { systemCode } from '../node/errors.js';
import { prepareToExit } from '../node/shutdown.js';
import { removeUnfinished } from '../node/temporary.js';
import { adviceFor } from './advice.js';
import type { DropIn, ExitCodes } from './drop-ins/drop-in.js';
import { useFlagsOf } from './flags.js';
import { addNotes } from './help.js';
import { optimiseLater } from './optimiser.js';
import { print, sayAs, withoutPasswords } from './report.js';

/** Each is loaded only when it is named, or for the list in the help. */
const COMMANDS = new Map<
  string,
  () => Promise<{ define(command: Command, words: readonly string[]): void | Promise<void> }>
>([
  ['stretch', () => import('./commands/stretch.js')],
  ['resample', () => import('./commands/resample.js')],
  ['pitch', () => import('./commands/pitch.js')],
  ['beats', () => import('./commands/beats.js')],
  ['tune', () => import('./commands/tune.js')],
  ['retime', () => import('./commands/retime.js')],
  ['fx', () => import('./commands/fx.js')],
  ['plugin', () => import('./commands/plugin.js')],
  ['info', () => import('./commands/info.js')],
  ['batch', () => import('./commands/batch.js')],
  ['worker', () => import('./commands/worker.js')],
  ['studio', () => import('./commands/studio.js')],
]);

/** Stand-ins for other programs, which keep those programs' ways with flags and exit codes. */
const DROP_INS = new Map<string, () => Promise<DropIn>>([
  ['soundstretch', () => import('./commands/soundstretch.js')],
  ['rubberband', () => import('./commands/rubberband.js')],
]);

const EXIT: ExitCodes = { badFlags: 2, badValue: 2, badInput: 1 };

/** The help or the version. Commander cannot wait for a write, nor learn that it failed. */
let helpText = '';

const NOTES = [
  'An input or output named - is the standard one, and a piped output is WAV unless --format says otherwise. ' +
    'Messages go to standard error. A flag that needs the whole input, such as --duration, --normalize or a map, ' +
    'first copies a piped one into the temporary folder (TMPDIR). Films, M4A and formats that glissa has no codec ' +
    'for need the ffmpeg on the PATH, or the one that GLISSA_FFMPEG names.',
  'Type a time as 95.5, 1:35.5, 00:01:35,500, 1m35.5s or 300ms. All times are those of the whole input, with ' +
    '--start too. Type a tempo or a rate as 1.5, 1.5x, 150%, +50% or 25/23.976.',
  'An output appears whole or not at all, and never in place of the input. It replaces only an earlier output ' +
    'of glissa, even one that you have edited if it still bears the mark. For any other file in the way, give ' +
    '--overwrite, or answer the question on a terminal.',
];

/** Commander says what is wrong with the words, but not how that usually comes about. */
function withFix(message: string): string {
  if (!message.includes('too many arguments')) return message;
  return `${message}Put a name or value that has a space in quotes. For several files, use glissa batch.\n`;
}

function newProgram(name: string): Command {
  return new Command(name).exitOverride().configureOutput({
    writeOut: (text) => {
      helpText += text;
    },
    writeErr: (text) => console.error(text.trimEnd()),
    outputError: (message, write) => write(`glissa: ${withoutPasswords(withFix(message))}`),
  });
}

async function runCommand(program: Command, words: readonly string[]): Promise<void> {
  program.description(manifest.description).version(manifest.version);
  program.hook('preAction', (_, command) => useFlagsOf(command));
  for (const [name, load] of COMMANDS) {
    if (COMMANDS.has(words[0]) && words[0] !== name) continue;
    const command = program.command(name).showHelpAfterError(`Run "glissa ${name} --help" for its usage.`);
    await (await load()).define(command, words);
  }
  if (!COMMANDS.has(words[0])) {
    addNotes(program, NOTES);
    for (const [name, load] of DROP_INS) (await load()).define(program.command(name));
  }
  await program.parseAsync(words, { from: 'user' });
}

function exitCodeFor(error: unknown, codes: ExitCodes, words: readonly string[]): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : codes.badFlags;
  // Anything else is a fault of ours, and its stack trace is what a report needs.
  if (!(error instanceof GlissaError)) throw error;
  // The next program in the pipeline has all that it wants, as `head` does.
  if (systemCode(error.cause) === 'EPIPE') return 0;
  sayAs('error', phrase`${error.phrase}${adviceFor(error, words)}`);
  return error.code === 'BAD_OPTION' ? codes.badValue : codes.badInput;
}

async function run(words: readonly string[]): Promise<void> {
  const dropIn = await DROP_INS.get(words[0])?.();
  const program = newProgram(dropIn ? words[0] : 'glissa');
  try {
    const running = dropIn ? dropIn.run(program, words.slice(1)) : runCommand(program, words);
    await running.finally(() => helpText && print(helpText.trimEnd()));
  } catch (error) {
    process.exitCode = exitCodeFor(error, dropIn?.EXIT ?? EXIT, words);
    const failed = process.exitCode !== 0 && program.commands.find((command) => command.name() === words[0]);
    if (failed) (await import('./batch-hint.js')).hintAtBatch(failed);
  }
}

/** Through a link with another program's name, it is that program. Rubber Band also installs `rubberband-r3`. */
function commandLine([, path = '', ...words]: readonly string[]): string[] {
  const linkName = basename(path).replace(/-r3$/, '');
  return DROP_INS.has(linkName) ? [linkName, ...words] : words;
}

/** With nothing left to wait for, the runtime would end with 0, as if the work were done. */
function failUnfinished(): void {
  removeUnfinished();
  sayAs('error', 'The work stopped before it was done: it was waiting for something that can no longer happen.');
  process.exitCode = 1;
}

optimiseLater();
process.once('beforeExit', failUnfinished).once('exit', prepareToExit);
// Not awaited, since the command is built as CommonJS.
void run(commandLine(process.argv)).finally(() => {
  process.off('beforeExit', failUnfinished).off('exit', prepareToExit);
  // Node can lock up before either event.
  prepareToExit();
});
