import type { Command } from 'commander';
import { TEMPO } from '../../core/tempo.js';
import { OPTIONS, retime } from '../../node/jobs/retime.js';
import { optionsOf } from '../flags.js';
import { addOverwriteFlag } from '../overwrite.js';
import { withHooks } from '../run.js';

const EXAMPLES = `
Examples:
  glissa retime talk.srt fast.srt --tempo 1.5
  glissa retime talk.TextGrid edited.TextGrid --time-map edits.csv`;

export function define(command: Command): void {
  command
    .description('Move the times of subtitles, lyrics or a TextGrid, to fit stretched audio.')
    .argument('<in>', 'a SubRip, WebVTT, ASS, LRC or TextGrid file, or - for standard input')
    .argument('<out>', 'the file to write, or - for standard output')
    .option('--tempo <factor>', `${TEMPO.hint}; with --time-map, after its last point`)
    .option('--time-map <file>', 'the map that stretch followed')
    .option('--sample-rate <Hz>', "the audio's, for a map in frames");
  addOverwriteFlag(command)
    .addHelpText('after', EXAMPLES)
    .action((inputPath: string, outputPath: string) =>
      withHooks((hooks) => retime(inputPath, outputPath, optionsOf(command, OPTIONS), hooks), false),
    );
}
