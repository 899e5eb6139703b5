import { badOption, GlissaError, named, phrase } from '../../core/errors.js';
import { checkChoice, checkExclusive } from '../../core/options.js';
import { checkPart } from '../../core/part.js';
import type { AudioInfo } from '../../formats/audio.js';
import { checkPartChoice, type PartChoice } from '../../formats/midi/part-choice.js';
import { LATENCIES } from '../../stretch/options.js';
import type { TuneContour } from '../../tune/contour.js';
import { changeSettings, DEFAULTS, type TuneSettings } from '../../tune/options.js';
import { PitchCorrector, type TuneOptions } from '../../tune/pitch-corrector.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioOrFilmJob } from './audio-job.js';
import type { Conversion, ConversionResult } from './conversion.js';
import type { PreparedJob, Warn } from './job.js';
import { isPath, type OptionKinds } from './option-kinds.js';
import type { Goal } from './tune-files.js';

export interface TuneJobOptions extends Omit<TuneOptions, 'scale' | 'target'>, PartChoice, AudioJobOptions {
  /** A name such as `A minor`, the cents of each degree, or the path of a Scala `.scl` file. The default is chromatic. */
  scale?: string | URL | readonly number[];
  /** The path of a MIDI file, whose melody is followed. */
  midi?: string | URL;
  /** A contour to follow, or the path of a PitchTier, or of a table or JSON of seconds and Hz. */
  target?: string | URL | TuneContour;
}

export const OPTIONS: OptionKinds = {
  scale: 'nameOrPath',
  midi: 'path',
  midiTrack: 'numberOrName',
  midiChannel: 'number',
  target: 'path',
  notes: 'data',
  retuneMs: 'number',
  amount: 'number',
  shiftDegrees: 'number',
  referenceHz: 'number',
  rootHz: 'number',
  periodCents: 'number',
  latency: 'name',
  ...AUDIO_OPTIONS,
};

/** An option that would have no effect is refused. */
function checkGoal({ scale, midi, target, notes, midiTrack, midiChannel, rootHz, referenceHz }: TuneJobOptions): void {
  checkExclusive({ scale, midi, target, notes });
  if (rootHz !== undefined && !isPath(scale, OPTIONS.scale) && !Array.isArray(scale)) {
    const message = phrase`${named('rootHz')} is only for a .scl file, or other cents, in ${named('scale')}. Use ${named('referenceHz')} to move A4.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'rootHz', value: rootHz });
  }
  checkExclusive({ referenceHz, rootHz, target });
  checkPartChoice({ midiTrack, midiChannel });
  if (midi !== undefined && typeof midi !== 'string') throw badOption('midi', midi, 'be the path of a MIDI file.');
  if ((midiTrack ?? midiChannel) === undefined || midi !== undefined) return;
  const option = midiTrack === undefined ? 'midiChannel' : 'midiTrack';
  const message = phrase`${named(option)} chooses a part of a file. Name it with ${named('midi')}.`;
  throw new GlissaError('BAD_OPTION', message, { option, value: midiTrack ?? midiChannel });
}

async function openGoal(options: TuneJobOptions, outputPath: string, warn: Warn): Promise<Goal> {
  const { scale, midi, target, notes, periodCents, midiTrack, midiChannel } = options;
  const files = (): Promise<typeof import('./tune-files.js')> => import('./tune-files.js');
  if (typeof midi === 'string') return (await files()).openMelody(midi, { midiTrack, midiChannel }, outputPath, warn);
  if (typeof target === 'string') return (await files()).openTarget(target, outputPath, warn);
  if (isPath(scale, OPTIONS.scale)) return (await files()).openScale(scale, outputPath);
  return { settings: { scale, target, notes, periodCents } as TuneSettings };
}

export async function prepare(
  options: TuneJobOptions,
  outputPath: string,
  warn: Warn,
): Promise<PreparedJob<ConversionResult>> {
  const { retuneMs, amount, shiftDegrees, referenceHz, rootHz, periodCents, latency = 'normal' } = options;
  checkChoice(latency, 'latency', LATENCIES);
  checkGoal(options);
  const job = await prepareAudioOrFilmJob(options, outputPath);
  const goal = await openGoal(options, outputPath, warn);
  const settings = { retuneMs, amount, shiftDegrees, referenceHz, rootHz, ...goal.settings };
  settings.periodCents = periodCents ?? settings.periodCents;
  changeSettings(DEFAULTS, settings);
  const create = job.reusing(
    ({ sampleRate, channels }) =>
      new PitchCorrector({ sampleRate, channels, latency, ...settings }, options.startSeconds ?? 0),
  );
  const treatmentOf: Conversion['treatmentOf'] = async ({ sampleRate, channels }, outputSampleRate) =>
    (await import('../../tune/loop-treatment.js')).tuning(
      { sampleRate, channels, latency, ...settings },
      outputSampleRate,
    );
  return {
    raw: job.raw,
    run(input, path, hooks) {
      const createProcessor = (info: AudioInfo): ReturnType<typeof create> => {
        if (!checkPart(options)) goal.checkAgainst?.(info, hooks.warn);
        return create(info);
      };
      return job.run({ createProcessor, treatmentOf }, input, path, hooks);
    },
  };
}
