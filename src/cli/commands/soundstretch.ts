import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { DEFAULT_RANGE } from '../../beat/options.js';
import { Setting, WritableSettings } from '../../compat/soundtouch-settings.js';
import { applySettings } from '../../compat/soundtouch-stream.js';
import { RATE } from '../../core/options.js';
import type { AudioInfo, AudioReader } from '../../formats/audio.js';
import { Input } from '../../node/input.js';
import { SEMITONES, TEMPO } from '../../stretch/options.js';
import { Stretcher } from '../../stretch/stretcher.js';
import { readTempo } from '../bpm-flags.js';
import { clampWithWarning, type ExitCodes, runDropInJob } from '../drop-ins/drop-in.js';
import { asksForLicence, parseSwitches, type Switches } from '../drop-ins/soundstretch-switches.js';
import { warn } from '../report.js';

export const EXIT: ExitCodes = { badFlags: 255, badValue: 255, badInput: 255 };

/** The original's lower limit, and a factor of 50, which is ours. */
const PERCENT = { min: -95, max: 100 * (Math.min(TEMPO.max, RATE.max) - 1) };
const SPEECH = [
  [Setting.SEQUENCE_MS, 40],
  [Setting.SEEKWINDOW_MS, 15],
  [Setting.OVERLAP_MS, 8],
];

const SWITCHES = `
IN and OUT may be the words stdin and stdout. Without OUT, nothing is written.

Switches:
  -tempo=N    change the tempo by N percent (${PERCENT.min} to ${PERCENT.max})
  -rate=N     change tempo and pitch together by N percent (${PERCENT.min} to ${PERCENT.max})
  -pitch=N    change the pitch by N semitones (${SEMITONES.min} to ${SEMITONES.max})
  -bpm        detect the tempo and print it
  -bpm=N      also change the tempo to N beats a minute, in place of -tempo
  -quick      search less closely for each splice
  -naa        leave out the anti-alias filter
  -speech     use short pieces, which suit speech
  -license    name the licence`;

function factorOf(percent: number, name: string): number {
  return 1 + clampWithWarning(percent, PERCENT, name) / 100;
}

/** Scripts match these lines. */
async function reportBpm(reader: AudioReader): Promise<number | undefined> {
  const bpm = (await readTempo(reader, DEFAULT_RANGE)).tempo?.bpm;
  console.error(bpm === undefined ? "Couldn't detect BPM rate." : `Detected BPM rate ${bpm.toFixed(1)}`);
  return bpm;
}

function tune(stretcher: Stretcher, { quick = false, noAntiAlias, speech }: Switches): void {
  const settings = new WritableSettings();
  settings.set(Setting.USE_QUICKSEEK, quick);
  settings.set(Setting.USE_AA_FILTER, !noAntiAlias);
  if (speech) for (const [id, value] of SPEECH) settings.set(id, value);
  applySettings(stretcher, settings);
}

async function analyse({ inputPath, detectsBpm }: Switches): Promise<void> {
  const input = await Input.open(inputPath);
  try {
    const reader = await input.reader();
    if (detectsBpm) await reportBpm(reader);
    else warn('no output file is named, so nothing is written.');
    for (const warning of reader.warnings) warn(`${input.name}: ${warning}`);
  } finally {
    input.close();
  }
}

async function convert(switches: Switches, outputPath: string): Promise<void> {
  const { inputPath, detectsBpm, targetBpm = 0 } = switches;
  const semitones = clampWithWarning(switches.semitones, SEMITONES, '-pitch');
  const rate = factorOf(switches.ratePercent, '-rate');
  let tempo = factorOf(switches.tempoPercent, '-tempo');

  const inspect = async (reader: AudioReader): Promise<void> => {
    const bpm = await reportBpm(reader);
    if (bpm === undefined || targetBpm <= 0) return;
    console.error(`The file will be converted to ${targetBpm.toFixed(1)} BPM`);
    tempo = factorOf(100 * (targetBpm / bpm - 1), 'the change in percent for -bpm');
  };
  const createProcessor = ({ sampleRate, channels }: AudioInfo): Stretcher => {
    const speed = clampWithWarning(tempo * rate, TEMPO, 'the speed from -tempo and -rate together');
    const allowedTempo = speed === tempo * rate ? tempo : speed / rate;
    const stretcher = new Stretcher({ sampleRate, channels, engine: 'fast', tempo: allowedTempo, rate, semitones });
    tune(stretcher, switches);
    return stretcher;
  };
  const { clippedSamples } = await runDropInJob({
    inputPath,
    outputPath,
    gain: 1,
    inspect: detectsBpm ? inspect : undefined,
    createProcessor,
  });
  if (clippedSamples > 0) warn(`${clippedSamples} of the samples clipped. "glissa stretch" can lower the level.`);
}

export function define(command: Command): void {
  command
    .description("Stand in for SoundTouch's soundstretch, with the fast engine.")
    .usage('IN [OUT] [switches]')
    .helpOption('--help')
    .addHelpText('after', SWITCHES)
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
      const switches = parseSwitches(words);
      await (switches.outputPath === undefined ? analyse(switches) : convert(switches, switches.outputPath));
    });
}

export function run(command: Command, words: readonly string[]): Promise<Command> {
  define(command);
  return command.parseAsync(words, { from: 'user' });
}
