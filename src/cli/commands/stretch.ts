import type { Command } from 'commander';
import { RATE } from '../../core/options.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  DURATION_SECONDS,
  ENGINES,
  NEUTRAL,
  SEMITONES,
  type StretchEngine,
  TEMPO,
  tempoForDuration,
} from '../../stretch/options.js';
import { Stretcher } from '../../stretch/stretcher.js';
import { defineAudioCommand, type Treatment } from '../audio-command.js';
import { checkExclusive, choiceFlag, durationFlag, numberFlag, withFlagNames } from '../flags.js';

interface StretchFlags {
  readonly tempo?: number;
  readonly duration?: number;
  readonly semitones?: number;
  readonly pitch?: number;
  readonly rate?: number;
  readonly engine?: StretchEngine;
}

const FLAG_NAMES = { tempo: '--tempo', rate: '--rate', durationSeconds: '--duration' };

function treatmentFor(flags: StretchFlags): Treatment {
  const { tempo, duration, rate, engine, semitones = flags.pitch } = flags;
  checkExclusive({ '--tempo': tempo, '--duration': duration });
  checkExclusive({ '--semitones': flags.semitones, '--pitch': flags.pitch });
  withFlagNames(FLAG_NAMES, () => changeSettings(NEUTRAL, { tempo, rate }));

  const tempoFor = (frames: number, sampleRate: number): number | undefined =>
    duration === undefined
      ? tempo
      : withFlagNames(FLAG_NAMES, () => tempoForDuration(frames, sampleRate, duration, rate));
  return {
    needsLength: duration !== undefined,
    createProcessor: ({ sampleRate, channels, frames = 0 }) =>
      new Stretcher({ sampleRate, channels, tempo: tempoFor(frames, sampleRate), semitones, rate, engine }),
  };
}

export function define(command: Command): void {
  command
    .description('Change the tempo, the pitch or both.')
    .option('--tempo <factor>', TEMPO.hint, numberFlag('--tempo', TEMPO))
    .option(
      '--duration <[M:]S>',
      `${DURATION_SECONDS.hint}, in place of --tempo`,
      durationFlag('--duration', DURATION_SECONDS),
    )
    .option('--semitones <number>', SEMITONES.hint, numberFlag('--semitones', SEMITONES))
    .option('--pitch <number>', 'the same as --semitones', numberFlag('--pitch', SEMITONES))
    .option('--rate <factor>', `like tape: ${RATE.hint}`, numberFlag('--rate', RATE))
    .option('--engine <name>', `${ENGINES.join(', ')} (default: ${DEFAULT_ENGINE})`, choiceFlag('--engine', ENGINES))
    .addHelpText('after', '\nExample:\n  glissa stretch song.wav slow.wav --tempo 0.8 --semitones -2');
  defineAudioCommand(command, treatmentFor);
}
