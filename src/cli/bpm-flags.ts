import type { Command } from 'commander';
import { DEFAULT_BEAT_SETTINGS, MAX_BPM, MIN_BPM } from '../analysis/beats/options.js';
import { span } from './help.js';

export function addBpmRangeFlags(command: Command): Command {
  return command
    .option('--min-bpm <bpm>', `${MIN_BPM.hint}, from ${span(MIN_BPM)} (default: ${DEFAULT_BEAT_SETTINGS.minBpm})`)
    .option('--max-bpm <bpm>', `${MAX_BPM.hint}, from ${span(MAX_BPM)} (default: ${DEFAULT_BEAT_SETTINGS.maxBpm})`);
}

export function addLoopFlag(command: Command): Command {
  return command.option('--loop', 'the input is a loop of whole beats, so its length gives the exact tempo');
}
