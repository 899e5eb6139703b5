import type { Command } from 'commander';
import { NOTES_MAX_HZ } from '../../analysis/notes/range.js';
import { checkTrackOptions, HOP_MS, LOOKAHEAD_MS, MAX_HZ, METHODS, MIN_HZ } from '../../analysis/pitch/options.js';
import { SAMPLE_RATE } from '../../core/options.js';
import { isTerminal } from '../../node/descriptor.js';
import { TRACK_FORMAT_NAMES } from '../../node/jobs/pitch.js';
import { addInputFlags } from '../flags.js';
import { addNotes, span } from '../help.js';
import { addOverwriteFlag } from '../overwrite.js';
import { runCommandJob } from '../run.js';

const STDOUT = 1;
const NOTES = [
  'It follows one voice or instrument. --max-hz may be at most 0.4 of the sample rate, and a range much wider ' +
    'than the sound needs costs accuracy. CSV and TSV are written as the input arrives, and the other formats ' +
    'when it ends.',
];
const EXAMPLES = [
  'glissa pitch talk.wav --min-hz 60 --max-hz 400 > talk.csv',
  'glissa pitch song.wav song.png',
  'glissa pitch take.wav edits.csv --format notes',
  'glissa pitch take.wav change.png --compare tuned.wav',
];

export function addFlags(command: Command): Command {
  const { minHz, maxHz, hopMs, lookaheadMs, method } = checkTrackOptions({}, SAMPLE_RATE.max);
  return addInputFlags(command)
    .option('--min-hz <Hz>', `the lowest pitch, from ${span(MIN_HZ)} (default: ${minHz})`)
    .option(
      '--max-hz <Hz>',
      `the highest pitch, up to ${MAX_HZ.max} (default: ${maxHz}, or ${NOTES_MAX_HZ} for notes and MIDI)`,
    )
    .option('--hop-ms <ms>', `the time between frames, from ${span(HOP_MS)} (default: ${hopMs})`)
    .option(
      '--lookahead-ms <ms>',
      `how long a frame waits for later sound, from ${span(LOOKAHEAD_MS)} (default: ${lookaheadMs})`,
    )
    .option('--method <name>', `the algorithm: ${METHODS.join(', ')} (default: ${method})`)
    .option('--channel <number>', 'track only this channel, counted from 1 (default: all, as one voice)')
    .option('--compare <file>', "in a plot, draw this file's pitch over the input's, such as after tuning")
    .option('--format <name>', `${TRACK_FORMAT_NAMES} (default: by the extension, or csv)`);
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addOverwriteFlag(addFlags(command))
    .description('Track the pitch, into a table, notes, MIDI or a plot.')
    .argument('<in>', 'an audio file, or - for standard input')
    .argument('[out]', 'the file to write, or - for standard output', '-')
    .action(async (_: string, outputPath: string) => {
      // A bar would cut into lines that go to the same terminal.
      await runCommandJob('pitch', command, outputPath !== '-' || !isTerminal(STDOUT));
    });
}
