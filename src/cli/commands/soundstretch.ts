import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { DEFAULT_BEAT_SETTINGS } from '../../analysis/beats/options.js';
import { type Phrase, worded } from '../../core/errors.js';
import { reductionText } from '../../node/jobs/conversion.js';
import { analyseOnly, PERCENT, runSoundstretch } from '../../node/jobs/soundstretch.js';
import { SEMITONES } from '../../stretch/options.js';
import type { ExitCodes } from '../drop-ins/drop-in.js';
import { asksForLicence, parseSwitches, type Switches } from '../drop-ins/soundstretch-switches.js';
import { addNotes } from '../help.js';
import { warn } from '../report.js';
import { withHooks } from '../run.js';

export const EXIT: ExitCodes = { badFlags: 255, badValue: 255, badInput: 255 };

const SWITCHES = `
Switches:
  -tempo=N    change the tempo by N percent (${PERCENT.min} to ${PERCENT.max})
  -rate=N     change tempo and pitch together by N percent (${PERCENT.min} to ${PERCENT.max})
  -pitch=N    change the pitch by N semitones (${SEMITONES.min} to ${SEMITONES.max})
  -bpm        detect the tempo (${DEFAULT_BEAT_SETTINGS.minBpm} to ${DEFAULT_BEAT_SETTINGS.maxBpm} beats a minute) and print it
  -bpm=N      also change the tempo to N beats a minute, in place of -tempo
  -quick      search less closely for each splice
  -naa        leave out the anti-alias filter
  -speech     use pieces of 40 ms, which suit speech
  -license    name glissa's licence`;

const SWITCH_NAMES: Record<string, string> = {
  tempoPercent: '-tempo',
  ratePercent: '-rate',
  semitones: '-pitch',
  targetBpm: '-bpm',
};

const NOTES = [
  'The file names come first, and may be the words stdin and stdout. Without OUT, nothing is written. The case ' +
    'of a switch is ignored, its first letter is enough, and the last of a repeated one wins. A value out of ' +
    'range is clamped, with a warning.',
  "The output's extension picks its format, and an unknown one means WAV. It replaces any file but the input. " +
    'Peaks that would clip are limited.',
];

function inSwitches(message: Phrase): string {
  return worded(message, (option) => SWITCH_NAMES[option] ?? option);
}

async function runSwitches({ inputPath, outputPath, ...options }: Switches): Promise<void> {
  const { targetBpm = 0 } = options;
  // Scripts match these lines.
  const onBpm = (bpm: number | undefined): void => {
    console.error(bpm === undefined ? "Couldn't detect BPM rate." : `Detected BPM rate ${bpm.toFixed(1)}`);
    if (bpm !== undefined && targetBpm > 0 && outputPath !== undefined)
      console.error(`The file will be converted to ${targetBpm.toFixed(1)} BPM`);
  };
  if (outputPath === undefined) return analyseOnly(inputPath, options, { warn, onBpm });
  const result = await withHooks((hooks) =>
    runSoundstretch(inputPath, outputPath, options, {
      ...hooks,
      warn: (message) => hooks.warn(inSwitches(message)),
      onBpm,
    }),
  );
  const amount = reductionText(result);
  if (amount) warn(`Peaks were limited by up to ${amount}, so that nothing clips.`);
}

export function define(command: Command): void {
  command
    .description("Stand in for SoundTouch's soundstretch, with the fast engine.")
    .usage('IN [OUT] [switches]')
    .helpOption('--help')
    .addHelpText('after', SWITCHES);
  addNotes(command, NOTES)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => {
      const words = command.args;
      if (asksForLicence(words)) {
        console.error(
          `This is glissa ${manifest.version}, under the ${manifest.license} licence. It holds no code of SoundTouch's.`,
        );
        return;
      }
      if (words.length < 2) command.help({ error: true });
      await runSwitches(parseSwitches(words));
    });
}

export function run(command: Command, words: readonly string[]): Promise<Command> {
  define(command);
  return command.parseAsync(words, { from: 'user' });
}
