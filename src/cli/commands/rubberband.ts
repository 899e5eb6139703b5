import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { TEMPO } from '../../core/tempo.js';
import { runRubberband } from '../../node/jobs/rubberband.js';
import { SEMITONES } from '../../stretch/options.js';
import type { ExitCodes } from '../drop-ins/drop-in.js';
import { defineFlags, type RubberbandFlags, withWholeNames } from '../drop-ins/rubberband-flags.js';
import { useFlagsOf } from '../flags.js';
import { addNotes, span } from '../help.js';
import { withHooks } from '../run.js';

export const EXIT: ExitCodes = { badFlags: 2, badValue: 1, badInput: 1 };

/** The release whose flags are all taken. Scripts read the version to learn which they may use. */
const FLAGS_VERSION = '3.1.2';

const NOTES = [
  'All -t and -T multiply. Short flags may be joined, as in -FT1.5, and a long one may be cut short. A tempo ' +
    `outside ${span(TEMPO)}, or a shift outside ${span(SEMITONES)} semitones, is clamped with a warning, and so ` +
    'is a hold or a jump in a time map. A map that runs backwards, or has fractions of frames, is an error. A ' +
    'time map and a pitch map work together.',
  'A first pass finds the peak, and a result that would clip is lowered as far as it takes. A float file never ' +
    "is. The output's extension picks its format, and an unknown one means WAV. It replaces any file but the " +
    'input.',
];

async function convert(inputPath: string, outputPath: string, flags: RubberbandFlags): Promise<void> {
  const { quiet } = flags;
  const onRatios = (...ratios: number[]): void => {
    const [timeRatio, frequencyRatio] = ratios.map((ratio) => Number(ratio.toPrecision(6)));
    if (!quiet) console.error(`Using time ratio ${timeRatio} and frequency ratio ${frequencyRatio}`);
  };
  const { gain } = await withHooks(
    (hooks) => runRubberband(inputPath, outputPath, flags, { ...hooks, onRatios }),
    !quiet,
  );
  if (gain < 1 && !quiet) {
    console.error(
      `NOTE: Clipping detected, so the gain was reduced to ${gain.toFixed(4)}. --ignore-clipping keeps it at 1.`,
    );
  }
}

export function define(command: Command): void {
  addNotes(command, NOTES);
  defineFlags(command)
    .description("Stand in for Rubber Band's rubberband, with the music engine.")
    .argument('<in>', 'an audio file, or - for standard input')
    .argument('<out>', 'the file to write, or - for standard output')
    .showHelpAfterError('Run "rubberband --help" for its usage.')
    .on('option:full-help', () => command.help())
    .action((inputPath: string, outputPath: string, flags: RubberbandFlags) => {
      const { time, tempo, duration, pitch, frequency, pitchmap, freqmap } = flags;
      if ((time ?? tempo ?? duration ?? pitch ?? frequency ?? pitchmap ?? freqmap) === undefined) {
        command.error('error: give at least one of --time, --tempo, --duration, --pitch and --frequency.');
      }
      return convert(inputPath, outputPath, flags);
    });
}

export async function run(command: Command, words: readonly string[]): Promise<void> {
  define(command);
  useFlagsOf(command);
  const whole = withWholeNames(command, words);
  if (whole.includes('-V') || whole.includes('--version'))
    console.error(`${FLAGS_VERSION} (glissa ${manifest.version})`);
  else await command.parseAsync(whole, { from: 'user' });
}
