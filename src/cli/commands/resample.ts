import type { Command } from 'commander';
import { DEFAULT_QUALITY, QUALITIES } from '../../resample/options.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { addNotes } from '../help.js';
import { runCommandJob } from '../run.js';

const NOTES = [
  '--sample-rate must be given. 16-bit output limits the signal-to-noise ratio to about 90 dB, whatever the ' +
    'quality.',
];
const EXAMPLES = ['glissa resample talk.wav talk-16k.wav --sample-rate 16000 --channels 1'];

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option(
      '--quality <name>',
      `${QUALITIES.join(', ')} (default: ${DEFAULT_QUALITY}); live looks ahead the least, and best is for masters`,
    )
    .option('--loop', 'the input is a cycle: keep its end joined to its start');
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addFlags(addAudioArguments(command))
    .description('Change the sample rate.')
    .usage('<in> <out> --sample-rate <Hz> [options]')
    .action(async () => {
      await runCommandJob('resample', command);
    });
}
