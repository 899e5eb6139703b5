import type { Command } from 'commander';
import { NOTES_MAX_HZ } from '../../analysis/notes/range.js';
import { REFERENCE_HZ } from '../../analysis/pitch/note.js';
import { MIN_HZ } from '../../analysis/pitch/options.js';
import { MIDI_CHANNEL } from '../../formats/midi/part-choice.js';
import { LATENCIES } from '../../stretch/options.js';
import { AMOUNT, RETUNE_MS, ROOT_HZ, SHIFT_DEGREES } from '../../tune/options.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { addNotes, span } from '../help.js';
import { say } from '../report.js';
import { runCommandJob } from '../run.js';

const NOTES = [
  'Give at most one of --scale, --midi and --target. --notes goes alone or beside --scale. A scale with a dot ' +
    'or a slash is a file, and an unknown name gets the list of modes. If auto finds no key, it warns and uses ' +
    'the chromatic scale. --target cannot go with --min-hz, and --reference-hz cannot go with --target or ' +
    '--root-hz.',
  '--shift-degrees counts whole steps of the scale, or semitones beside only notes, a melody or a contour. ' +
    'Given alone, it detects the key.',
  'The input is read twice, to find its notes and then to correct them. From a pipe into a pipe the audio may ' +
    'be live, so it is corrected as it comes, and the key is not detected for --shift-degrees. --scale auto, ' +
    '--min-hz and edited notes always wait for the whole input.',
];
const EXAMPLES = [
  'glissa tune take.wav tuned.wav --scale "A minor" --retune-ms 0',
  'glissa tune take.wav tuned.wav --scale auto --notes edits.csv',
  'glissa tune take.wav tuned.wav --midi song.mid --midi-track Lead',
];

export function addFlags(command: Command, hasHeadings = true): Command {
  command
    .option('--scale <name|file>', 'such as "A minor", auto to detect it, or a Scala .scl file (default: chromatic)')
    .option('--notes <file>', 'notes from "pitch --format notes", edited; they win over the scale')
    .option('--midi <file>', 'a melody to follow; in its rests the voice is left alone')
    .option('--midi-track <number|name>', 'its track, counted from 1, if several hold notes')
    .option('--midi-channel <number>', `its channel, from ${span(MIDI_CHANNEL)} (default: any but 10, the drums)`)
    .option('--target <file>', 'a contour to follow: a PitchTier, or a table or JSON of seconds and Hz')
    .option('--retune-ms <ms>', `${RETUNE_MS.hint}, up to ${RETUNE_MS.max} (default: 100, or 0 with --target)`)
    .option('--amount <share>', `how much of the change is made, from ${span(AMOUNT)} (default: 1)`)
    .option('--shift-degrees <number>', `a harmony: ${SHIFT_DEGREES.hint}, from ${span(SHIFT_DEGREES)} (default: 0)`)
    .option('--reference-hz <Hz>', `the frequency of A4, from ${span(REFERENCE_HZ)} (default: 440)`)
    .option('--root-hz <Hz>', `the pitch of a .scl file's 1/1, from ${span(ROOT_HZ)} (default: middle C)`)
    .option(
      '--min-hz <Hz>',
      `the lowest pitch that is taken for a note, from ${MIN_HZ.min} to ${NOTES_MAX_HZ} (default: 50)`,
    )
    .option('--latency <name>', `${LATENCIES.join(', ')} (default: normal); low corrects as for live input`);
  return addOutputFlags(command, hasHeadings);
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addFlags(addAudioArguments(command))
    .description('Correct the pitch of one voice, to a scale, a melody or a contour.')
    .action(async () => {
      const { detectedKey } = await runCommandJob('tune', command);
      if (!detectedKey) return;
      const { key, referenceHz, confidence } = detectedKey;
      const tuning =
        command.getOptionValue('referenceHz') === undefined ? `, with A4 at ${referenceHz.toFixed(1)} Hz` : '';
      say(`detected ${key}${tuning} (confidence ${confidence.toFixed(2)}).`);
    });
}
