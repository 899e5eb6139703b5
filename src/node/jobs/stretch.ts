import type { BpmRange, TempoOptions } from '../../beat/options.js';
import { badOption, GlissaError, named, phrase, show } from '../../core/errors.js';
import { checkChoice, checkExclusive, checkRange, type OptionRange } from '../../core/options.js';
import { checkTimeMap, TEMPO, type TimeMapPoint } from '../../core/time-map.js';
import type { AudioInfo, AudioReader } from '../../formats/audio.js';
import {
  changeSettings,
  DEFAULT_ENGINE,
  DURATION_SECONDS,
  ENGINES,
  LATENCIES,
  NEUTRAL,
  type StretchSettings,
} from '../../stretch/options.js';
import { checkPitchMap, type PitchMapPoint } from '../../stretch/pitch-map.js';
import { type PackedOptions, Stretcher, type StretcherOptions } from '../../stretch/stretcher.js';
import { planTime } from '../../stretch/time-plan.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioJob } from './audio-job.js';
import type { ConversionResult } from './conversion.js';
import type { PreparedJob } from './job.js';
import type { MapsFor } from './map-files.js';
import type { OptionKinds } from './option-kinds.js';
import { BPM_RANGE_OPTIONS, bpmRangeOf, readTempo } from './tempo.js';

export interface StretchJobOptions
  extends StretchSettings,
    TempoOptions,
    AudioJobOptions,
    Pick<StretcherOptions, 'engine' | 'latency'> {
  /** The length that the result should have, in place of `tempo`. */
  durationSeconds?: number;
  /** The beats a minute to reach, in place of `tempo`. The input's are detected, unless both are given as `[from, to]`. */
  bpm?: number | readonly [from: number, to: number];
  /** Fixed points, or the path of a file that holds them. */
  timeMap?: string | URL | readonly TimeMapPoint[];
  /** Shifts over time, or the path of a file that holds them. */
  pitchMap?: string | URL | readonly PitchMapPoint[];
}

export interface StretchJobResult extends ConversionResult {
  /** The input's beats a minute, if they were detected. */
  readonly detectedBpm?: number;
}

export const OPTIONS: OptionKinds = {
  tempo: 'factor',
  durationSeconds: 'seconds',
  bpm: 'change',
  ...BPM_RANGE_OPTIONS,
  semitones: 'number',
  rate: 'factor',
  preserveFormants: 'switch',
  formantSemitones: 'number',
  timeMap: 'path',
  pitchMap: 'path',
  engine: 'name',
  latency: 'name',
  ...AUDIO_OPTIONS,
};

const BPM: OptionRange = { name: 'bpm', min: 1, max: 10_000, hint: 'in beats a minute, such as 120' };

function checkBpm(bpm: unknown): { fromBpm?: number; toBpm?: number } {
  if (bpm === undefined) return {};
  if (!Array.isArray(bpm)) return { toBpm: checkRange(bpm, BPM) };
  if (bpm.length !== 2) throw badOption('bpm', bpm, `be a number or [from, to], got ${show(bpm)}.`);
  return { fromBpm: checkRange(bpm[0], BPM), toBpm: checkRange(bpm[1], BPM) };
}

function tempoBetween(fromBpm: number, toBpm: number, { bpm }: StretchJobOptions): number {
  const tempo = toBpm / fromBpm;
  if (tempo >= TEMPO.min && tempo <= TEMPO.max) return tempo;
  const range = { min: TEMPO.min * fromBpm, max: TEMPO.max * fromBpm };
  throw badOption('bpm', bpm, `change the tempo by a factor from ${TEMPO.min} to ${TEMPO.max}, got ${tempo}.`, range);
}

async function detectBpm(reader: AudioReader, range: BpmRange, toBpm: number): Promise<number> {
  const { tempo } = await readTempo(reader, range);
  if (tempo) return tempo.bpm;
  const message = phrase`Found no steady beat from ${range.minBpm} to ${range.maxBpm} BPM. Give ${named('bpm')} the input's tempo too.`;
  throw new GlissaError('UNSUPPORTED', message, { option: 'bpm', value: toBpm });
}

/** Each map is checked now, whether it is given as points or as a file. */
async function openMaps({ timeMap, pitchMap }: StretchJobOptions, outputPath: string): Promise<MapsFor | undefined> {
  if (timeMap === undefined && pitchMap === undefined) return undefined;
  const pathOf = (map: unknown): string | undefined => (typeof map === 'string' ? map : undefined);
  const paths = { timeMap: pathOf(timeMap), pitchMap: pathOf(pitchMap) };
  const times = timeMap === undefined || paths.timeMap !== undefined ? undefined : checkTimeMap(timeMap);
  const shifts = pitchMap === undefined || paths.pitchMap !== undefined ? undefined : checkPitchMap(pitchMap);
  const mapsFor = await (await import('./map-files.js')).openMapFiles(paths, outputPath);
  return (target, warn) => {
    const maps = mapsFor(target, warn);
    return { timeMap: maps.timeMap ?? times, pitchMap: maps.pitchMap ?? shifts };
  };
}

export async function prepare(options: StretchJobOptions, outputPath: string): Promise<PreparedJob<StretchJobResult>> {
  const { durationSeconds, semitones, rate, preserveFormants, formantSemitones } = options;
  const { engine = DEFAULT_ENGINE, latency = 'normal' } = options;
  checkChoice(engine, 'engine', ENGINES);
  checkChoice(latency, 'latency', LATENCIES);
  checkExclusive({ tempo: options.tempo, durationSeconds, bpm: options.bpm });
  if (durationSeconds !== undefined) checkRange(durationSeconds, DURATION_SECONDS);
  const { fromBpm, toBpm } = checkBpm(options.bpm);
  const range = bpmRangeOf(
    options,
    toBpm !== undefined && fromBpm === undefined,
    phrase`${named('bpm')}, giving only the tempo to reach`,
  );
  const tempo = fromBpm && toBpm ? tempoBetween(fromBpm, toBpm, options) : options.tempo;
  const settings = { tempo, semitones, rate, preserveFormants, formantSemitones };
  changeSettings(NEUTRAL, settings, engine);
  const job = await prepareAudioJob(options, outputPath);
  const mapsFor = await openMaps(options, outputPath);

  const create = ({ sampleRate, channels }: AudioInfo, own?: Partial<PackedOptions>): Stretcher =>
    new Stretcher({ sampleRate, channels, engine, latency, ...settings, ...own });
  const createPlain = job.reusing(create);
  const targetBpm = toBpm && toBpm * (rate ?? 1);
  // A map is checked against the length.
  const needsLength = durationSeconds !== undefined || mapsFor !== undefined;
  return {
    raw: job.raw,
    async run(input, path, hooks) {
      if (!needsLength && !range) return job.run({ targetBpm, createProcessor: createPlain }, input, path, hooks);
      let detectedBpm: number | undefined;
      const createProcessor = (info: AudioInfo): Stretcher => {
        const maps = mapsFor?.(info, hooks.warn);
        if (detectedBpm && toBpm) return create(info, { ...maps, tempo: tempoBetween(detectedBpm, toBpm, options) });
        if (durationSeconds === undefined) return create(info, maps);
        const { sampleRate, frames = 0 } = info;
        const part = { startFrame: 0, endFrame: frames };
        return create(info, planTime({ ...maps, durationSeconds, rate }, { sampleRate, frames, part }).settings);
      };
      const inspect =
        range && toBpm
          ? async (reader: AudioReader): Promise<void> => {
              detectedBpm = await detectBpm(reader, range, toBpm);
            }
          : undefined;
      return {
        ...(await job.run({ targetBpm, needsLength, inspect, createProcessor }, input, path, hooks)),
        detectedBpm,
      };
    },
  };
}
