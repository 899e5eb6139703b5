import type { Command } from 'commander';
import { RATE } from '../../core/options.js';
import { TEMPO } from '../../core/tempo.js';
import {
  DEFAULT_ENGINE,
  DURATION_SECONDS,
  ENGINES,
  FORMANT_SEMITONES,
  LATENCIES,
  SEMITONES,
} from '../../stretch/options.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { addBpmRangeFlags } from '../bpm-flags.js';
import { say } from '../report.js';
import { runCommandJob } from '../run.js';

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option('--tempo <factor>', `${TEMPO.hint}; or such as 150%, 1.5x or 25/23.976`)
    .option('--duration <[M:]S>', `${DURATION_SECONDS.hint}, in place of --tempo`)
    .option('--min-tempo <factor>', 'with --duration: slow no further, and fill the rest with silence')
    .option('--bpm <[FROM:]TO>', 'the beats a minute to reach, in place of --tempo; FROM is detected if left out')
    .option('--warp', 'with --bpm: put every beat on a steady grid');
  addBpmRangeFlags(command)
    .option('--semitones <number>', SEMITONES.hint)
    .option('--pitch <number>', 'the same as --semitones')
    .option('--rate <factor>', `like tape: ${RATE.hint}`)
    .option('--preserve-formants', "keep a voice's character while its pitch moves")
    .option('--formant-semitones <number>', `move the formants: ${FORMANT_SEMITONES.hint}`)
    .option('--time-map <file>', "fixed points: CSV of inputSeconds,outputSeconds, or Rubber Band's frames")
    .option('--pitch-map <file>', "shifts over time: CSV of inputSeconds,semitones, or Rubber Band's frames")
    .option('--max-pause <time>', 'shorten longer pauses to this, such as 0.3')
    .option('--reverse', 'play backwards')
    .option('--loop', 'the input is a cycle: keep its end joined to its start')
    .option('--engine <name>', `${ENGINES.join(', ')} (default: ${DEFAULT_ENGINE})`)
    .option('--latency <name>', `${LATENCIES.join(', ')} (default: normal)`);
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addFlags(addAudioArguments(command))
    .option('--save-map <file>', 'write the map that was followed, for --time-map or retime')
    .description('Change the tempo, the pitch or both.')
    .addHelpText('after', '\nExample:\n  glissa stretch song.wav slow.wav --tempo 0.8 --semitones -2')
    .action(async () => {
      const { detectedBpm } = await runCommandJob('stretch', command);
      if (detectedBpm === undefined) return;
      // A wrong octave would go unnoticed.
      const factor = Number(`${command.getOptionValue('bpm')}`.split(':').pop()) / detectedBpm;
      say(`detected ${detectedBpm.toFixed(2)} BPM, so the tempo factor is ${factor.toFixed(4)}.`);
    });
}
