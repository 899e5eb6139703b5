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
import { addNotes, span } from '../help.js';
import { say } from '../report.js';
import { runCommandJob } from '../run.js';

const NOTES = [
  'Give at most one of --tempo, --duration and --bpm. After the last point of a time map, --tempo or --duration ' +
    `governs the rest. The tempo times the rate must also be from ${span(TEMPO)}. If --bpm has to detect the ` +
    'tempo, it says what it found, and an input without a beat is an error. The fast engine cannot move or keep ' +
    'formants.',
];
const EXAMPLES = [
  'glissa stretch song.wav slow.wav --tempo 0.8 --semitones -2',
  'glissa stretch talk.mp3 brisk.mp3 --engine voice --tempo 1.5 --max-pause 0.3',
  'glissa stretch song.flac steady.flac --bpm 120 --warp',
];

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option('--tempo <factor>', `2 is twice as fast at the same pitch, from ${span(TEMPO)} (default: 1)`)
    .option('--duration <[M:]S>', `${DURATION_SECONDS.hint}, in place of --tempo`)
    .option('--min-tempo <factor>', 'with --duration: slow no further, and fill the rest with silence')
    .option('--bpm <[FROM:]TO>', 'the beats a minute to reach, in place of --tempo; FROM is detected if left out')
    .option('--warp', 'with --bpm: put every beat on a steady grid; not with --time-map or --max-pause');
  addBpmRangeFlags(command)
    .option('--semitones <number>', `${SEMITONES.hint} at the same tempo, from ${span(SEMITONES)} (default: 0)`)
    .option('--pitch <number>', 'the same as --semitones')
    .option('--rate <factor>', `like tape: ${RATE.hint}, from ${span(RATE)} (default: 1)`)
    .option('--preserve-formants', "keep a voice's character while its pitch moves")
    .option(
      '--formant-semitones <number>',
      `move the formants: ${FORMANT_SEMITONES.hint}, from ${span(FORMANT_SEMITONES)} (default: 0)`,
    )
    .option('--time-map <file>', "fixed points: CSV of inputSeconds,outputSeconds, or Rubber Band's frames")
    .option('--pitch-map <file>', "added shifts over time: CSV of inputSeconds,semitones, or Rubber Band's frames")
    .option('--max-pause <time>', 'shorten longer pauses to this, such as 0.3, before the tempo applies')
    .option('--reverse', 'play backwards; not for a film')
    .option('--loop', 'the input is a cycle: keep its end joined to its start')
    .option('--engine <name>', `${ENGINES.join(', ')} (default: ${DEFAULT_ENGINE}); voice is for one speaker or singer`)
    .option(
      '--latency <name>',
      `${LATENCIES.join(', ')} (default: normal); low looks less far ahead, at some cost in quality`,
    );
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addFlags(addAudioArguments(command))
    .option('--save-map <file>', 'write the map that was followed, for --time-map or retime')
    .description('Change the tempo, the pitch or both.')
    .action(async () => {
      const { detectedBpm } = await runCommandJob('stretch', command);
      if (detectedBpm === undefined) return;
      // A wrong octave would go unnoticed.
      const factor = Number(`${command.getOptionValue('bpm')}`.split(':').pop()) / detectedBpm;
      say(`detected ${detectedBpm.toFixed(2)} BPM, so the tempo factor is ${factor.toFixed(4)}.`);
    });
}
