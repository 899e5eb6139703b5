import type { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { GlissaError } from '../../core/errors.js';
import { clamp } from '../../core/samples.js';
import type { AudioInfo } from '../../formats/audio.js';
import type { PitchMapPoint, TimeMapPoint } from '../../stretch/maps.js';
import { SEMITONES, TEMPO } from '../../stretch/options.js';
import { Stretcher, type StretcherOptions } from '../../stretch/stretcher.js';
import { clampWithWarning, type ExitCodes, runDropInJob } from '../drop-ins/drop-in.js';
import { fitTimeMap } from '../drop-ins/fit-time-map.js';
import { defineFlags, type RubberbandFlags, withWholeNames } from '../drop-ins/rubberband-flags.js';
import type { Maps } from '../map-files.js';
import { warn } from '../report.js';

export const EXIT: ExitCodes = { badFlags: 2, badValue: 1, badInput: 1 };

/** The release whose flags are all taken. Scripts read the version to learn which they may use. */
const FLAGS_VERSION = '3.1.2';

function timeOptions(
  { time = 1, tempo: tempoFlag = 1, duration }: RubberbandFlags,
  timeMap: readonly TimeMapPoint[] | undefined,
  { sampleRate, frames = 0 }: AudioInfo,
): { tempo: number; timeMap?: readonly TimeMapPoint[] } {
  const wanted = duration !== undefined && frames > 0 ? frames / (duration * sampleRate) : tempoFlag / time;
  const tempo = clampWithWarning(wanted, TEMPO, 'the tempo factor');
  if (!timeMap) return { tempo };
  const end = { inputSeconds: frames / sampleRate, outputSeconds: Math.round(frames / tempo) / sampleRate };
  const { points, missed } = fitTimeMap(timeMap, end, sampleRate);
  if (missed > 0) {
    warn(
      `${missed} of the time map's points had to move or go, to keep the tempo from ${TEMPO.min} to ${TEMPO.max} ` +
        `and the total length at ${Math.round(frames / tempo)} frames.`,
    );
  }
  return { tempo, timeMap: points };
}

function pitchOptions(semitones: number, map: readonly PitchMapPoint[] | undefined): Partial<StretcherOptions> {
  if (!map) return { semitones };
  const sums = map.map((point) => semitones + point.semitones);
  const farthest = sums.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  clampWithWarning(farthest, SEMITONES, "the map's largest shift in semitones");
  return { pitchMap: map.map((point, at) => ({ ...point, semitones: clamp(sums[at], SEMITONES.min, SEMITONES.max) })) };
}

async function openMaps(flags: RubberbandFlags, outputPath: string): Promise<(input: AudioInfo) => Maps> {
  const { timemap: timeMap, pitchmap: pitchMap, freqmap: frequencyMap } = flags;
  if ((timeMap ?? pitchMap ?? frequencyMap) === undefined) return () => ({});
  if (pitchMap !== undefined && frequencyMap !== undefined) {
    throw new GlissaError('BAD_OPTION', '--pitchmap and --freqmap cannot be used together. Give one.');
  }
  const mapsFor = await (await import('../map-files.js')).openMaps({ timeMap, pitchMap, frequencyMap }, outputPath);
  return ({ sampleRate, frames }) => mapsFor({ sampleRate, frames, isUnlimited: true });
}

async function convert(inputPath: string, outputPath: string, flags: RubberbandFlags): Promise<void> {
  const { pitch = 0, frequency = 1, formant: preserveFormants, quiet } = flags;
  const semitones = clampWithWarning(pitch + 12 * Math.log2(frequency), SEMITONES, 'the shift in semitones');
  const mapsFor = await openMaps(flags, outputPath);

  const optionsFor = (input: AudioInfo): StretcherOptions => {
    const { sampleRate, channels } = input;
    const maps = mapsFor(input);
    const timing = timeOptions(flags, maps.timeMap, input);
    const [timeRatio, frequencyRatio] = [1 / timing.tempo, 2 ** (semitones / 12)].map((ratio) =>
      Number(ratio.toPrecision(6)),
    );
    if (!quiet) console.error(`Using time ratio ${timeRatio} and frequency ratio ${frequencyRatio}`);
    return {
      sampleRate,
      channels,
      engine: 'music',
      preserveFormants,
      ...timing,
      ...pitchOptions(semitones, maps.pitchMap),
    };
  };
  // Each pass has its own stretcher, but a warning is given once.
  let options: StretcherOptions | undefined;
  const { gain } = await runDropInJob({
    inputPath,
    outputPath,
    gain: flags.ignoreClipping ? 1 : 'fit',
    isQuiet: quiet,
    needsLength: (flags.duration ?? flags.timemap ?? flags.pitchmap ?? flags.freqmap) !== undefined,
    shiftSemitones: semitones,
    createProcessor: (input) => {
      options ??= optionsFor(input);
      return new Stretcher(options);
    },
  });
  if (gain < 1 && !quiet) {
    console.error(
      `NOTE: Clipping detected, so the gain was reduced to ${gain.toFixed(4)}. --ignore-clipping keeps it at 1.`,
    );
  }
}

export function define(command: Command): void {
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
  const whole = withWholeNames(command, words);
  if (whole.includes('-V') || whole.includes('--version'))
    console.error(`${FLAGS_VERSION} (glissa ${manifest.version})`);
  else await command.parseAsync(whole, { from: 'user' });
}
