import type { Command } from 'commander';
import { TEMPO } from '../../core/tempo.js';
import { OPTIONS, retime } from '../../node/jobs/retime.js';
import { optionsOf } from '../flags.js';
import { addNotes, span } from '../help.js';
import { addOverwriteFlag } from '../overwrite.js';
import { withHooks } from '../run.js';

const NOTES = [
  'Give --tempo, --time-map or both. Only the times change, and every other byte stays. An existing output is ' +
    'replaced if it differs from the input only in its times. Other text needs --overwrite, and a recording is ' +
    'never replaced.',
];
const EXAMPLES = [
  'glissa retime talk.srt fast.srt --tempo 1.5',
  'glissa retime talk.TextGrid edited.TextGrid --time-map edits.csv',
];

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  command
    .description('Move the times of subtitles, lyrics or a TextGrid, to fit stretched audio.')
    .argument('<in>', 'a SubRip, WebVTT, ASS, LRC or TextGrid file, or - for standard input')
    .argument('<out>', 'the file to write, or - for standard output')
    .option(
      '--tempo <factor>',
      `the tempo that stretch had, from ${span(TEMPO)}; with --time-map, after its last point`,
    )
    .option('--time-map <file>', 'the map that stretch followed, such as its --save-map wrote')
    .option('--sample-rate <Hz>', "the audio's rate, which only a map in frames needs");
  addOverwriteFlag(command).action((inputPath: string, outputPath: string) =>
    withHooks((hooks) => retime(inputPath, outputPath, optionsOf(command, OPTIONS), hooks), false),
  );
}
