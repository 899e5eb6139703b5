// Where each moment of a file goes, for the options that need a look at all of it. It is loaded only for those.
import { resolve } from 'node:path';
import { badOption } from '../../core/errors.js';
import { type Part, type PartOptions, partOf } from '../../core/part.js';
import { checkTimeMap, type TimeMap, type TimeMapPoint, type TimeSpan } from '../../core/time-map.js';
import { type AudioReader, lengthOf } from '../../formats/audio.js';
import type { BpmChange } from '../../stretch/bpm.js';
import type { StretchSettings } from '../../stretch/options.js';
import { checkPitchMap, type PitchMapPoint } from '../../stretch/pitch-map.js';
import type { TimeOptions } from '../../stretch/time-options.js';
import { planTime, type TimePlan } from '../../stretch/time-plan.js';
import { type JobHooks, type JobInput, partOfInput, readerOf, readThrough } from './job.js';
import type { MapsFor } from './map-files.js';
import { readBeats } from './tempo.js';

/**
 * The options of a stretch that need a look at the whole file. A piped input is first copied into the temporary folder
 * for them.
 */
export interface PlannedOptions extends TimeOptions, PartOptions {
  /**
   * Points, as in `StretcherOptions`, or the path of a map file. A file that reaches past the input's end gets a
   * warning.
   */
  timeMap?: string | URL | readonly TimeMapPoint[];
  /** Shifts over time, as in `StretcherOptions`, or the path of a map file. */
  pitchMap?: string | URL | readonly PitchMapPoint[];
  /** A file to write the map that was followed into, as `timeMap` and `retimeFile` read it. Not in a batch. */
  saveMap?: string | URL;
}

export interface FilePlan extends TimePlan {
  readonly part: Part;
  readonly detectedBpm?: number;
}

/** `input` is the whole, and can be read again. */
export type Planner = (input: JobInput, hooks: JobHooks) => Promise<FilePlan>;

/** Each map is checked now, whether it is given as points or as a file. */
async function openMaps(
  { timeMap, pitchMap }: PlannedOptions,
  outputPaths: readonly string[],
): Promise<MapsFor | undefined> {
  if (timeMap === undefined && pitchMap === undefined) return undefined;
  const pathOf = (map: unknown): string | undefined => (typeof map === 'string' ? map : undefined);
  const paths = { timeMap: pathOf(timeMap), pitchMap: pathOf(pitchMap) };
  const times = paths.timeMap === undefined ? checkTimeMap(timeMap) : undefined;
  const shifts = paths.pitchMap === undefined ? checkPitchMap(pitchMap) : undefined;
  const mapsFor = await (await import('./map-files.js')).openMapFiles(paths, ...outputPaths);
  return (target, warn) => {
    const maps = mapsFor(target, warn);
    return { timeMap: maps.timeMap ?? times, pitchMap: maps.pitchMap ?? shifts };
  };
}

async function readPauses(reader: AudioReader): Promise<{ frames: number; pauses?: TimeSpan[] }> {
  const { PauseFinder } = await import('../../analysis/pauses/pause-finder.js');
  const { sampleRate, channels } = reader.info;
  const finder = new PauseFinder(sampleRate, channels);
  const frames = await readThrough(reader, (block, count) => finder.write(block, count));
  return { frames, pauses: finder.end() };
}

export async function preparePlanner(
  options: PlannedOptions & StretchSettings,
  bpm: BpmChange,
  outputPath: string,
): Promise<Planner> {
  const { durationSeconds, minTempo, maxPauseSeconds, reverse, rate, saveMap } = options;
  if (saveMap !== undefined && (typeof saveMap !== 'string' || resolve(saveMap) === resolve(outputPath))) {
    throw badOption('saveMap', saveMap, 'name a file other than the output.');
  }
  const mapsFor = await openMaps(options, saveMap === undefined ? [outputPath] : [outputPath, saveMap]);
  return async (input, hooks) => {
    const newReader = (): Promise<AudioReader> => readerOf(partOfInput(input, options), hooks);
    const { beats } = bpm.search ? await readBeats(await newReader(), bpm.search) : {};
    const reader = await newReader();
    const { sampleRate } = reader.info;
    const { startFrame, endFrame } = partOf(options, sampleRate, Infinity);
    const found = maxPauseSeconds === undefined ? { frames: await lengthOf(reader) } : await readPauses(reader);
    const part = { startFrame, endFrame: startFrame + found.frames };
    // What follows the part matters only to a map.
    const needsRest = part.endFrame === endFrame && (mapsFor !== undefined || saveMap !== undefined);
    const frames = needsRest ? await lengthOf(await readerOf(input, hooks)) : part.endFrame;
    const timing = bpm.search?.timingOf(beats, part, sampleRate);
    const asked = {
      tempo: bpm.tempo ?? options.tempo,
      rate,
      durationSeconds,
      minTempo,
      maxPauseSeconds,
      reverse,
      ...mapsFor?.({ sampleRate, frames }, hooks.warn),
      ...timing?.settings,
    };
    return {
      ...planTime(asked, { sampleRate, frames, part, pauses: found.pauses }),
      part,
      detectedBpm: timing?.detectedBpm,
    };
  };
}

/** With every digit, so that it is followed again exactly. */
export function timeMapText({ points }: TimeMap): string {
  return ['inputSeconds,outputSeconds', ...points.map((point) => `${point.inputSeconds},${point.outputSeconds}`)].join(
    '\n',
  );
}
