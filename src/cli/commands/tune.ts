import type { Command } from 'commander';
import { REFERENCE_HZ } from '../../analysis/pitch/note.js';
import { LATENCIES } from '../../stretch/options.js';
import { AMOUNT, RETUNE_MS, SHIFT_DEGREES } from '../../tune/options.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { say } from '../report.js';
import { runCommandJob } from '../run.js';

const EXAMPLES = `
Examples:
  glissa tune take.wav tuned.wav --scale "A minor" --retune-ms 0
  glissa tune take.wav tuned.wav --scale auto --notes edits.csv
  glissa tune take.wav tuned.wav --midi song.mid --midi-track Lead`;

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option('--scale <name|file>', 'such as "A minor", auto to detect it, or a Scala .scl file (default: chromatic)')
    .option('--notes <file>', 'notes from "pitch --format notes", edited; they win over the scale')
    .option('--midi <file>', 'a melody to follow')
    .option('--midi-track <number|name>', 'its track, if several hold notes')
    .option('--midi-channel <number>', 'its channel, from 1 to 16')
    .option('--target <file>', 'a contour to follow: a PitchTier, or a table or JSON of seconds and Hz')
    .option('--retune-ms <ms>', `${RETUNE_MS.hint} (default: 100, or 0 with --target)`)
    .option('--amount <share>', `from 0 to 1: ${AMOUNT.hint} (default: 1)`)
    .option('--shift-degrees <number>', `a harmony: ${SHIFT_DEGREES.hint}; without --scale, the key is detected`)
    .option('--reference-hz <Hz>', `${REFERENCE_HZ.hint} (default: 440)`)
    .option('--root-hz <Hz>', "the pitch of a .scl file's 1/1 (default: middle C)")
    .option('--min-hz <Hz>', 'the lowest pitch that is taken for a note (default: 50)')
    .option('--latency <name>', `${LATENCIES.join(', ')} (default: normal)`);
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addFlags(addAudioArguments(command))
    .description('Correct the pitch of one voice, to a scale, a melody or a contour.')
    .addHelpText('after', EXAMPLES)
    .action(async () => {
      const { detectedKey } = await runCommandJob('tune', command);
      if (!detectedKey) return;
      const { key, referenceHz, confidence } = detectedKey;
      const tuning =
        command.getOptionValue('referenceHz') === undefined ? `, with A4 at ${referenceHz.toFixed(1)} Hz` : '';
      say(`detected ${key}${tuning} (confidence ${confidence.toFixed(2)}).`);
    });
}
