import { badOption } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import type { AudioInfo } from '../../formats/audio.js';
import { type BpmOptions, bpmChangeOf } from '../../stretch/bpm.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  ENGINES,
  LATENCIES,
  NEUTRAL,
  type StretchSettings,
} from '../../stretch/options.js';
import { type PackedOptions, Stretcher, type StretcherOptions } from '../../stretch/stretcher.js';
import { checkTimeOptions } from '../../stretch/time-options.js';
import { containerFor } from '../film/containers.js';
import { saveText } from '../output.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioOrFilmJob } from './audio-job.js';
import type { Conversion, ConversionResult } from './conversion.js';
import type { JobHooks, JobInput, PreparedJob } from './job.js';
import type { OptionKinds } from './option-kinds.js';
import type { FilePlan, PlannedOptions } from './stretch-plan.js';

/** What `stretchFile` and a batch of `stretch` both take. */
export interface StretchJobOptions
  extends StretchSettings,
    PlannedOptions,
    BpmOptions,
    AudioJobOptions,
    Pick<StretcherOptions, 'engine' | 'latency'> {}

export interface StretchJobResult extends ConversionResult {
  /** The input's beats a minute, if they were detected. */
  readonly detectedBpm?: number;
}

export const OPTIONS: OptionKinds = {
  tempo: 'factor',
  durationSeconds: 'seconds',
  minTempo: 'factor',
  bpm: 'change',
  warp: 'switch',
  minBpm: 'number',
  maxBpm: 'number',
  semitones: 'number',
  rate: 'factor',
  preserveFormants: 'switch',
  formantSemitones: 'number',
  timeMap: 'path',
  pitchMap: 'path',
  maxPauseSeconds: 'seconds',
  reverse: 'switch',
  loop: 'switch',
  saveMap: 'sideOutput',
  engine: 'name',
  latency: 'name',
  ...AUDIO_OPTIONS,
};

/** Without any of these, one pass does it, on a pipe too. */
const PLANNED = ['durationSeconds', 'timeMap', 'pitchMap', 'maxPauseSeconds', 'reverse', 'loop', 'saveMap'] as const;

function checkForFilm({ reverse }: StretchJobOptions): void {
  if (reverse)
    throw badOption('reverse', reverse, 'be left out for a film. Name an audio output to reverse its sound.');
}

export async function prepare(options: StretchJobOptions, outputPath: string): Promise<PreparedJob<StretchJobResult>> {
  const { semitones, rate, preserveFormants, formantSemitones, saveMap } = options;
  const { engine = DEFAULT_ENGINE, latency = 'normal' } = options;
  checkChoice(engine, 'engine', ENGINES);
  checkChoice(latency, 'latency', LATENCIES);
  const bpm = bpmChangeOf(options);
  checkTimeOptions(options);
  const settings = { tempo: bpm.tempo ?? options.tempo, semitones, rate, preserveFormants, formantSemitones };
  changeSettings(NEUTRAL, settings, engine);
  const isFilm = containerFor(outputPath, options.format) !== undefined;
  if (isFilm) checkForFilm(options);
  const job = await prepareAudioOrFilmJob(options, outputPath);
  const create = ({ sampleRate, channels }: AudioInfo, own?: Partial<PackedOptions>): Stretcher =>
    new Stretcher({ sampleRate, channels, engine, latency, ...settings, ...own });
  const targetBpm = bpm.toBpm && bpm.toBpm * (rate ?? 1);

  if (!isFilm && !bpm.search && PLANNED.every((option) => (options[option] ?? false) === false)) {
    const conversion = { targetBpm, createProcessor: job.reusing(create) };
    return { raw: job.raw, run: (input, path, hooks) => job.run(conversion, input, path, hooks) };
  }

  const { preparePlanner, timeMapText } = await import('./stretch-plan.js');
  const planOf = await preparePlanner(options, bpm, outputPath);
  const follow = async (input: JobInput, path: string, hooks: JobHooks): Promise<[StretchJobResult, FilePlan]> => {
    let plan!: FilePlan;
    const conversion: Conversion = {
      targetBpm,
      isWarped: options.warp,
      async inspect(part) {
        plan = await planOf(part.whole ?? part, hooks);
        return { ...plan, frames: plan.part.endFrame - plan.part.startFrame };
      },
      createProcessor: (info) => create(info, plan.settings),
      durationSeconds: options.durationSeconds,
      isCycle: options.loop,
    };
    const result = await job.run(conversion, input, path, hooks);
    return [{ ...result, detectedBpm: plan.detectedBpm }, plan];
  };
  return {
    raw: job.raw,
    async run(input, path, hooks) {
      const work = (): ReturnType<typeof follow> => follow(input, path, hooks);
      const [result] = await (typeof saveMap === 'string'
        ? saveText(saveMap, input.stats, hooks, work, ([, plan]) => timeMapText(plan.timeMap()))
        : work());
      return result;
    },
  };
}
