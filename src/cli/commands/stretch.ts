import type { Command } from 'commander';
import type { TempoOptions } from '../../beat/options.js';
import { RATE } from '../../core/options.js';
import type { AudioInfo } from '../../formats/audio.js';
import { fitDuration } from '../../stretch/maps.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  DURATION_SECONDS,
  ENGINES,
  FORMANT_SEMITONES,
  LATENCIES,
  NEUTRAL,
  SEMITONES,
  type StretchSettings,
  TEMPO,
} from '../../stretch/options.js';
import { Stretcher, type StretcherOptions } from '../../stretch/stretcher.js';
import { defineAudioCommand, type Treatment } from '../audio-command.js';
import { type BpmChange, bpmChangeFlag, bpmRangeOf, bpmRangeOptions, tempoForBpm } from '../bpm-flags.js';
import { checkExclusive, choiceFlag, durationFlag, numberFlag, withFlagNames } from '../flags.js';
import type { MapPaths, Maps } from '../map-files.js';

interface StretchFlags extends StretchSettings, MapPaths, TempoOptions, Pick<StretcherOptions, 'engine' | 'latency'> {
  readonly duration?: number;
  readonly bpm?: BpmChange;
  readonly pitch?: number;
}

type MapsFor = (input: AudioInfo) => Maps;

const FLAG_NAMES = {
  tempo: '--tempo',
  rate: '--rate',
  semitones: '--semitones',
  durationSeconds: '--duration',
  preserveFormants: '--preserve-formants',
  formantSemitones: '--formant-semitones',
  timeMap: '--time-map',
  pitchMap: '--pitch-map',
};

function treatmentFor(flags: StretchFlags, mapsFor: MapsFor | undefined): Treatment {
  const {
    tempo,
    duration,
    bpm,
    rate,
    engine,
    latency,
    preserveFormants,
    formantSemitones,
    semitones = flags.pitch,
  } = flags;
  checkExclusive({ '--tempo': tempo, '--duration': duration, '--bpm': bpm });
  checkExclusive({ '--semitones': flags.semitones, '--pitch': flags.pitch });
  const settings = { tempo, semitones, rate, preserveFormants, formantSemitones };
  const flagNames = bpm ? { ...FLAG_NAMES, tempo: 'the tempo factor of --bpm' } : FLAG_NAMES;
  const range = bpmRangeOf(flags, bpm !== undefined && bpm.fromBpm === undefined, '--bpm TO');
  if (bpm?.fromBpm) settings.tempo = bpm.toBpm / bpm.fromBpm;
  withFlagNames(flagNames, () => changeSettings(NEUTRAL, settings, engine));

  const inspect: Treatment['inspect'] =
    bpm &&
    range &&
    (async (reader) => {
      settings.tempo = await tempoForBpm(reader, range, bpm.toBpm);
    });
  const createStretcher = (input: AudioInfo): Stretcher => {
    const { sampleRate, channels, frames = 0 } = input;
    const maps = mapsFor?.(input);
    const fit = duration === undefined ? {} : fitDuration(maps?.timeMap, frames, sampleRate, duration, rate);
    return new Stretcher({ sampleRate, channels, engine, latency, ...settings, ...maps, ...fit });
  };
  return {
    // A map is checked against the length.
    needsLength: duration !== undefined || mapsFor !== undefined,
    isReusable: duration === undefined && !mapsFor && !inspect,
    inspect,
    createProcessor: (input) => withFlagNames(flagNames, () => createStretcher(input)),
  };
}

export function define(command: Command): void {
  let mapsFor: MapsFor | undefined;
  command
    .description('Change the tempo, the pitch or both.')
    .option('--tempo <factor>', TEMPO.hint, numberFlag('--tempo', TEMPO))
    .option(
      '--duration <[M:]S>',
      `${DURATION_SECONDS.hint}, in place of --tempo`,
      durationFlag('--duration', DURATION_SECONDS),
    )
    .option(
      '--bpm <[FROM:]TO>',
      'the beats a minute to reach, in place of --tempo; FROM is detected if left out',
      bpmChangeFlag,
    );
  bpmRangeOptions(command)
    .option('--semitones <number>', SEMITONES.hint, numberFlag('--semitones', SEMITONES))
    .option('--pitch <number>', 'the same as --semitones', numberFlag('--pitch', SEMITONES))
    .option('--rate <factor>', `like tape: ${RATE.hint}`, numberFlag('--rate', RATE))
    .option('--preserve-formants', "keep a voice's character while its pitch moves")
    .option(
      '--formant-semitones <number>',
      `move the formants: ${FORMANT_SEMITONES.hint}`,
      numberFlag('--formant-semitones', FORMANT_SEMITONES),
    )
    .option('--time-map <file>', "fixed points: CSV of inputSeconds,outputSeconds, or Rubber Band's frames")
    .option('--pitch-map <file>', "shifts over time: CSV of inputSeconds,semitones, or Rubber Band's frames")
    .option('--engine <name>', `${ENGINES.join(', ')} (default: ${DEFAULT_ENGINE})`, choiceFlag('--engine', ENGINES))
    .option('--latency <name>', `${LATENCIES.join(', ')} (default: normal)`, choiceFlag('--latency', LATENCIES))
    .addHelpText('after', '\nExample:\n  glissa stretch song.wav slow.wav --tempo 0.8 --semitones -2')
    .hook('preAction', async () => {
      const paths = command.opts<MapPaths>();
      if (paths.timeMap === undefined && paths.pitchMap === undefined) return;
      const { openMaps } = await import('../map-files.js');
      mapsFor = await openMaps(paths, command.args[1]);
    });
  defineAudioCommand<StretchFlags>(command, (flags) => treatmentFor(flags, mapsFor));
}
