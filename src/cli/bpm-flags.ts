import type { Command } from 'commander';
import { DEFAULT_RANGE, MAX_BPM, MIN_BPM } from '../analysis/beats/options.js';

export function addBpmRangeFlags(command: Command): Command {
  return command
    .option('--min-bpm <bpm>', `${MIN_BPM.hint} (default: ${DEFAULT_RANGE.minBpm})`)
    .option('--max-bpm <bpm>', `${MAX_BPM.hint} (default: ${DEFAULT_RANGE.maxBpm})`);
}
