// The files of time and pitch maps. This module is loaded only when one is given.

import type { Points } from '../../core/points.js';
import { MAX_MAP_BYTES, type MapTarget, readFrequencyMap, readPitchMap, readTimeMap } from '../../formats/text/maps.js';
import type { TextFile } from '../../formats/text/text.js';
import { END_SLACK_SECONDS } from '../../stretch/time-plan.js';
import { readSideFile } from '../side-file.js';
import type { Warn } from './job.js';

export interface MapPaths {
  readonly timeMap?: string;
  readonly pitchMap?: string;
  /** In place of `pitchMap`. */
  readonly frequencyMap?: string;
}

export interface Maps {
  readonly timeMap?: Points;
  readonly pitchMap?: Points;
}

/** What the maps mean depends on the input's rate and length. */
export type MapsFor = (target: MapTarget, warn: Warn) => Maps;

async function load(
  path: string | undefined,
  role: string,
  outputPaths: readonly string[],
): Promise<TextFile | undefined> {
  return path === undefined ? undefined : readSideFile(path, { role, maxBytes: MAX_MAP_BYTES }, ...outputPaths);
}

function warnIfPastEnd(
  file: TextFile | undefined,
  points: Points | undefined,
  { frames = Infinity, sampleRate }: MapTarget,
  warn: Warn,
): void {
  const lastSeconds = points?.xs.reduce((last, seconds) => Math.max(last, seconds), 0) ?? 0;
  const endSeconds = frames / sampleRate;
  if (!file || lastSeconds <= endSeconds + END_SLACK_SECONDS) return;
  warn(
    `${file.name} reaches to ${lastSeconds.toFixed(3)} s, past the end of the input at ${endSeconds.toFixed(3)} s. ` +
      'Check that it is for this file: its positions are seconds under a header, and otherwise ' +
      `frames at ${sampleRate} Hz.`,
  );
}

/** Reads the files now, and parses them for each input. */
export async function openMapFiles(paths: MapPaths, ...outputPaths: readonly string[]): Promise<MapsFor> {
  const timeFile = await load(paths.timeMap, 'the time map', outputPaths);
  const pitchFile = await load(paths.pitchMap, 'the pitch map', outputPaths);
  const frequencyFile = await load(paths.frequencyMap, 'the frequency map', outputPaths);
  const parse = (target: MapTarget): Maps => ({
    timeMap: timeFile && readTimeMap(timeFile, target),
    pitchMap: pitchFile ? readPitchMap(pitchFile, target) : frequencyFile && readFrequencyMap(frequencyFile, target),
  });
  let last: { readonly key: string; readonly maps: Maps } | undefined;
  return (target, warn) => {
    const key = `${target.sampleRate} ${target.frames}`;
    if (last?.key !== key) last = { key, maps: parse(target) };
    warnIfPastEnd(timeFile, last.maps.timeMap, target, warn);
    warnIfPastEnd(pitchFile ?? frequencyFile, last.maps.pitchMap, target, warn);
    return last.maps;
  };
}
