import type { Command } from 'commander';
import { isTerminal } from '../../node/descriptor.js';
import { BEAT_FORMAT_NAMES } from '../../node/jobs/beats.js';
import { addBpmRangeFlags, addLoopFlag } from '../bpm-flags.js';
import { addInputFlags } from '../flags.js';
import { addNotes } from '../help.js';
import { addOverwriteFlag } from '../overwrite.js';
import { runCommandJob } from '../run.js';

const STDOUT = 1;
const NOTES = [
  'The format txt is a label for each beat, for Audacity. Without a beat, the output holds none, and a warning says so. If ' +
    'the tempo comes out halved or doubled, give a range that cannot hold both, such as 120 to 190.',
];
const EXAMPLES = ['glissa beats song.wav > beats.csv', 'glissa beats song.wav beats.png --start 30 --end 45'];

export function addFlags(command: Command): Command {
  return addLoopFlag(addBpmRangeFlags(addInputFlags(command))).option(
    '--format <name>',
    `${BEAT_FORMAT_NAMES} (default: by the extension, or csv)`,
  );
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addOverwriteFlag(addFlags(command))
    .description("Find the beats and bars, into a table, Audacity's labels or a plot.")
    .argument('<in>', 'an audio file, or - for standard input')
    .argument('[out]', 'the file to write, or - for standard output', '-')
    .action(async (_: string, outputPath: string) => {
      // A bar would cut into lines that go to the same terminal.
      await runCommandJob('beats', command, outputPath !== '-' || !isTerminal(STDOUT));
    });
}
