import type { Command } from 'commander';
import { DEFAULT_QUALITY, QUALITIES } from '../../resample/options.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { runCommandJob } from '../run.js';

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option('--quality <name>', `${QUALITIES.join(', ')} (default: ${DEFAULT_QUALITY})`)
    .option('--loop', 'the input is a cycle: keep its end joined to its start');
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addFlags(addAudioArguments(command))
    .description('Change the sample rate.')
    .usage('<in> <out> --sample-rate <Hz> [options]')
    .addHelpText('after', '\nExample:\n  glissa resample talk.wav talk-16k.wav --sample-rate 16000 --channels 1')
    .action(async () => {
      await runCommandJob('resample', command);
    });
}
