import type { DetectedKey } from '../../analysis/key/key-detector.js';
import { badOption, GlissaError, named, phrase } from '../../core/errors.js';
import { checkExclusive } from '../../core/options.js';
import { checkPart } from '../../core/part.js';
import { checkPartChoice, type PartChoice } from '../../formats/midi/part-choice.js';
import type { TuneContour } from '../../tune/contour.js';
import { PitchCorrector } from '../../tune/pitch-corrector.js';
import {
  checkTuneOptions,
  detectsKey,
  type EditedNote,
  needsWholeTake,
  type PackedTuneOptions,
  prefersWholeTake,
  streamOptionsOf,
  type TuneOptions,
  withKey,
} from '../../tune/take/options.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioOrFilmJob } from './audio-job.js';
import type { Conversion, ConversionResult } from './conversion.js';
import type { PreparedJob, Warn } from './job.js';
import { isPath, type OptionKinds } from './option-kinds.js';
import type { Goal } from './tune-files.js';
import { mayBeLive, TakeConversion } from './tune-take.js';

/**
 * What `tuneFile` and a batch of `tune` both take. Give at most one of `scale`, `midi` and `target`. `notes` goes
 * alone, or beside `scale`. `referenceHz` cannot go with `target` or `rootHz`.
 */
export interface TuneJobOptions extends Omit<TuneOptions, 'scale' | 'notes' | 'target'>, PartChoice, AudioJobOptions {
  /**
   * What `TuneOptions` takes, or the path of a Scala `.scl` file. A text with a dot or a slash is a path. The default
   * is chromatic.
   */
  scale?: string | URL | readonly number[];
  /** Notes that win over the scale, or the path of a table of them, as `pitchFile` writes it. */
  notes?: string | URL | readonly EditedNote[];
  /**
   * The path of a MIDI file, whose melody is followed as `decodeMelody` reads it. In its rests the voice is left alone.
   * A melody or a contour gets a warning if it holds no pitch, or reaches more than a second past the input's end.
   */
  midi?: string | URL;
  /** A contour to follow, or the path of a PitchTier, or of a table or JSON of seconds and Hz. */
  target?: string | URL | TuneContour;
}

export interface TuneJobResult extends ConversionResult {
  readonly detectedKey?: DetectedKey;
}

export const OPTIONS: OptionKinds = {
  scale: 'nameOrPath',
  midi: 'path',
  midiTrack: 'numberOrName',
  midiChannel: 'number',
  target: 'path',
  notes: 'path',
  retuneMs: 'number',
  amount: 'number',
  shiftDegrees: 'number',
  referenceHz: 'number',
  rootHz: 'number',
  periodCents: 'number',
  minHz: 'number',
  latency: 'name',
  ...AUDIO_OPTIONS,
};

/** An option that would have no effect is refused. */
function checkGoal({ scale, midi, target, notes, midiTrack, midiChannel, rootHz, referenceHz }: TuneJobOptions): void {
  checkExclusive({ scale, midi, target });
  checkExclusive({ midi, target, notes });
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
  const scaled: Goal = isPath(scale, OPTIONS.scale)
    ? await (await files()).openScale(scale, outputPath)
    : { settings: { scale, target, periodCents } as Goal['settings'] };
  const noted: Goal =
    typeof notes === 'string'
      ? await (await files()).openNotes(notes, outputPath, warn)
      : { settings: { notes } as Goal['settings'] };
  return { ...noted, settings: { ...scaled.settings, ...noted.settings } };
}

/** `optionsNow` is asked once the key is known. */
function treatmentBy(optionsNow: () => PackedTuneOptions): Conversion['treatmentOf'] {
  return async ({ sampleRate }, outputSampleRate) =>
    (await import('../../tune/loop-treatment.js')).tuning(optionsNow(), sampleRate, outputSampleRate);
}

export async function prepare(
  options: TuneJobOptions,
  outputPath: string,
  warn: Warn,
): Promise<PreparedJob<TuneJobResult>> {
  const { retuneMs, amount, shiftDegrees, referenceHz, rootHz, periodCents, minHz, latency } = options;
  checkGoal(options);
  const job = await prepareAudioOrFilmJob(options, outputPath);
  const goal = await openGoal(options, outputPath, warn);
  const settings = { retuneMs, amount, shiftDegrees, referenceHz, rootHz, minHz, latency, ...goal.settings };
  settings.periodCents = periodCents ?? settings.periodCents;
  checkTuneOptions(settings);
  const createCorrector = job.reusing(
    ({ sampleRate, channels }) =>
      new PitchCorrector({ sampleRate, channels, ...streamOptionsOf(settings) }, options.startSeconds ?? 0),
  );
  return {
    raw: job.raw,
    async run(input, path, hooks) {
      const isStream = !prefersWholeTake(settings) || (!needsWholeTake(settings) && mayBeLive(input, path));
      if (isStream && detectsKey(settings)) {
        hooks.warn(
          phrase`From pipe to pipe the key is not known, so a degree is a semitone. Give ${named('scale')} the key, or auto to wait for the whole input.`,
        );
      }
      const take = isStream ? undefined : new TakeConversion(settings, options, hooks);
      const conversion: Conversion = {
        inspect: take?.inspect,
        inspectsEachTrack: true,
        createProcessor(info) {
          if (!checkPart(options)) goal.checkAgainst?.(info, hooks.warn);
          return (take?.createProcessor ?? createCorrector)(info);
        },
        treatmentOf: treatmentBy(() => take?.keyedOptions ?? withKey(settings, undefined)),
      };
      return { ...(await job.run(conversion, input, path, take?.laterHooks ?? hooks)), detectedKey: take?.key };
    },
  };
}
