// `--overwrite`, and the question that a terminal gets in its place.
import type { Command } from 'commander';
import { isTerminal, pipeSource } from '../node/descriptor.js';
import { type Consent, REPLACE_ANY } from '../node/overwrite.js';
import { isSwitchedOn } from './flags.js';
import { say } from './report.js';

const [STDIN, STDERR] = [0, 2];
const MAX_ANSWER_BYTES = 4096;

export function addOverwriteFlag(command: Command): Command {
  return command.option('--overwrite', 'replace a file even if it is no earlier output of glissa');
}

async function asksToReplace(path: string): Promise<boolean> {
  if (!isTerminal(STDIN) || !isTerminal(STDERR)) return false;
  say(`${path} is already there, and may be your only copy. Replace it? [y/N]`);
  // A terminal gives a line at a time.
  const line = Buffer.alloc(MAX_ANSWER_BYTES);
  return /^y(es)?$/i.test(line.toString('utf8', 0, await pipeSource(STDIN).read(line, 0)).trim());
}

/** That of the command that is running. Nobody may be watching by the end of the work, so then it does not ask. */
export function userConsent(): Consent {
  if (isSwitchedOn('overwrite')) return REPLACE_ANY;
  return { mayReplace: async ({ path, isLate, isOwn }) => (await isOwn()) || (!isLate && asksToReplace(path)) };
}
