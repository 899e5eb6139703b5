// It reads no audio, so it is a job of its own, and none that a batch runs.
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { badOption, GlissaError, show } from '../../core/errors.js';
import { checkRange, SAMPLE_RATE } from '../../core/options.js';
import { TimeMap, type TimeMapPoint } from '../../core/time-map.js';
import { MAX_MAP_BYTES, readTimeMap } from '../../formats/text/maps.js';
import type { TextFile } from '../../formats/text/text.js';
import { checkHasTiming } from '../../formats/timed-text/retime-text.js';
import {
  FORMATS,
  hasSameWords,
  isText,
  MAX_TIMED_TEXT_BYTES,
  retimeTimedText,
  type TimedTextFormat,
} from '../../formats/timed-text/timed-text.js';
import { openOutput } from '../output.js';
import type { Consent } from '../overwrite.js';
import { readSideFile } from '../side-file.js';
import { readSmallFile, STANDARD_INPUT } from '../small-file.js';
import type { JobHooks } from './job.js';
import type { OptionKinds } from './option-kinds.js';

/** Where the times go. Give what the stretch of the audio had. */
export interface RetimeJobOptions {
  /**
   * The tempo of the stretch, from 0.02 to 50: 2 is twice as fast. With `timeMap`, it applies after the last point. Not
   * with a `TimeMap`, which has its own. The default is 1.
   */
  tempo?: number;
  /** A map's file, its points, or what `timeMapOf` gives. */
  timeMap?: string | URL | readonly TimeMapPoint[] | TimeMap;
  /** The audio's sample rate. Only a map's file in frames, which has no header, needs it. */
  sampleRate?: number;
}

export const OPTIONS: OptionKinds = { tempo: 'factor', timeMap: 'path', sampleRate: 'number' };

async function mapOf(options: RetimeJobOptions, outputPath: string): Promise<TimeMap> {
  const { tempo, timeMap, sampleRate } = options;
  checkHasTiming(options);
  if (sampleRate !== undefined) checkRange(sampleRate, SAMPLE_RATE);
  if (timeMap instanceof TimeMap) {
    if (tempo === undefined) return timeMap;
    throw badOption('tempo', tempo, `be left out beside a TimeMap, which has its own, got ${show(tempo)}.`);
  }
  if (typeof timeMap !== 'string') return new TimeMap(timeMap as readonly TimeMapPoint[] | undefined, tempo);
  const file = await readSideFile(timeMap, { role: 'the time map', maxBytes: MAX_MAP_BYTES }, outputPath);
  return new TimeMap(readTimeMap(file, { sampleRate }), tempo);
}

/** Players go by the extension. One that the input has too is no new mistake. */
function checkExtension(path: string, input: TextFile, format: TimedTextFormat): void {
  const [extension, inputExtension] = [path, input.name].map((name) => extname(name).slice(1).toLowerCase());
  const promised = FORMATS.find(({ extensions }) => extensions.includes(extension));
  if (!promised || promised === format || extension === inputExtension) return;
  throw new GlissaError(
    'BAD_OPTION',
    `Cannot write ${path}: the input is ${format.name}, and only its times change. End the name in .${format.extensions[0]}.`,
  );
}

/** The output cannot carry a mark, so an earlier one is known by the input's words. A recording is never replaced. */
function consentFor(input: TextFile, hooks: Consent): Consent {
  return {
    async mayReplace(file) {
      const isSmall = statSync(file.path).size <= 2 * MAX_TIMED_TEXT_BYTES;
      const there = isSmall && (await readSmallFile(file.path, 2 * MAX_TIMED_TEXT_BYTES, 'an earlier output'));
      if (!there || !isText(there.bytes)) {
        throw new GlissaError('BAD_OPTION', `${file.path} is already there, and is not text. Name another output.`);
      }
      const isOwn = async (): Promise<boolean> => hasSameWords(input.bytes, there.bytes);
      return hooks.mayReplace ? hooks.mayReplace({ ...file, isOwn }) : isOwn();
    },
  };
}

export async function retime(
  inputPath: string,
  outputPath: string,
  options: RetimeJobOptions,
  hooks: JobHooks,
): Promise<void> {
  const map = await mapOf(options, outputPath);
  const given = inputPath === '-' ? STANDARD_INPUT : inputPath;
  const input = await readSmallFile(given, MAX_TIMED_TEXT_BYTES, 'subtitles, lyrics and labels');
  const { format, chunks } = retimeTimedText(input, map);
  checkExtension(outputPath, input, format);
  const output = await openOutput(outputPath, input.stats, 'text', consentFor(input, hooks));
  try {
    for (const chunk of chunks) {
      hooks.signal?.throwIfAborted();
      await output.write(chunk);
    }
    await output.commit();
  } finally {
    output.close();
  }
}
