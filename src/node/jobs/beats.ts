import { basename } from 'node:path';
import type { Beats } from '../../analysis/beats/find-beats.js';
import { checkTempoOptions, type TempoOptions } from '../../analysis/beats/options.js';
import type { ByteSink } from '../../formats/bytes.js';
import { beatsCsv, beatsJson, beatsLabels } from '../../formats/track/beats.js';
import { writeText } from '../../formats/track/text.js';
import type { BeatPlot } from '../../plot/beat-plot.js';
import { openOutput } from '../output.js';
import { type DataFormat, dataFormatOf, formatNames } from './data-format.js';
import {
  checkInputOptions,
  INPUT_OPTIONS,
  type InputOptions,
  type JobResult,
  type PreparedJob,
  partOfInput,
  readerOf,
  warnOfDamage,
} from './job.js';
import type { OptionKinds } from './option-kinds.js';
import { readBeats, TEMPO_OPTIONS } from './tempo.js';

/** What `beatsFile` and a batch of `beats` both take. */
export interface BeatsJobOptions extends InputOptions, TempoOptions {
  /**
   * What is written: a table (`csv` or `json`), labels for Audacity (`txt`) or a plot (`svg` or `png`). By default the
   * output's extension decides, and no extension means `csv`.
   */
  format?: 'csv' | 'json' | 'txt' | 'svg' | 'png';
}

export interface BeatsJobResult extends JobResult {
  readonly beats?: Beats;
}

interface BeatFormat extends DataFormat {
  write(sink: ByteSink, found: BeatPlot): Promise<void>;
}

export const OPTIONS: OptionKinds = { ...INPUT_OPTIONS, ...TEMPO_OPTIONS, format: 'name' };

async function svgOf(found: BeatPlot): Promise<string> {
  return (await import('../../plot/beat-plot.js')).drawBeats(found);
}

/** The first is the default. */
const FORMATS: readonly BeatFormat[] = [
  { extensions: ['csv'], isText: true, write: (sink, { beats }) => writeText(sink, beatsCsv(beats)) },
  { extensions: ['json'], isText: true, write: (sink, { beats }) => writeText(sink, beatsJson(beats)) },
  { extensions: ['txt'], isText: true, write: (sink, { beats }) => writeText(sink, beatsLabels(beats)) },
  { extensions: ['svg'], isText: true, write: async (sink, found) => writeText(sink, [await svgOf(found)]) },
  {
    extensions: ['png'],
    isText: false,
    write: async (sink, found) => sink.write(await (await import('../png.js')).renderPng(await svgOf(found))),
  },
];

export const BEAT_FORMAT_NAMES: string = formatNames(FORMATS);

function later(beats: Beats, bySeconds: number): Beats {
  const moved = (times: readonly number[]): number[] => times.map((seconds) => seconds + bySeconds);
  return { ...beats, beatSeconds: moved(beats.beatSeconds), downbeatSeconds: moved(beats.downbeatSeconds) };
}

/** The beats' times are those of the whole input. */
export async function prepare(options: BeatsJobOptions, outputPath: string): Promise<PreparedJob<BeatsJobResult>> {
  const { minBpm, maxBpm, loop } = options;
  const settings = checkTempoOptions({ minBpm, maxBpm, loop }, 'beats');
  const format = dataFormatOf(FORMATS, 'beats', outputPath, options.format);
  return {
    raw: await checkInputOptions(options),
    async run(input, path, hooks) {
      const sink = await openOutput(path, input.stats, format.isText ? 'text' : 'binary', hooks);
      try {
        const reader = await readerOf(partOfInput(input, options), hooks);
        const { sampleRate } = reader.info;
        const startSeconds = Math.round((options.startSeconds ?? 0) * sampleRate) / sampleRate;
        const { features, beats: inPart } = await readBeats(reader, settings, hooks.onProgress);
        const beats = inPart && later(inPart, startSeconds);
        await format.write(sink, { name: basename(input.name), startSeconds, features, beats });
        await sink.commit();
        warnOfDamage(input, reader, hooks);
        if (!beats)
          hooks.warn(`${input.name}: Found no steady beat from ${settings.minBpm} to ${settings.maxBpm} BPM.`);
        return { durationSeconds: features.seconds, beats };
      } finally {
        sink.close();
      }
    },
  };
}
