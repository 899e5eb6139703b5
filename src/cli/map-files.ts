// The files of time and pitch maps. This module is loaded only when one is given.
import { MAX_MAP_BYTES, type MapTarget, readFrequencyMap, readPitchMap, readTimeMap } from '../formats/text/maps.js';
import type { TextFile } from '../formats/text/text.js';
import type { PitchMapPoint, TimeMapPoint } from '../stretch/maps.js';
import { warn } from './report.js';
import { readSideFile } from './side-file.js';

export interface MapPaths {
  readonly timeMap?: string;
  readonly pitchMap?: string;
  /** In place of `pitchMap`. */
  readonly frequencyMap?: string;
}

export interface Maps {
  readonly timeMap?: readonly TimeMapPoint[];
  readonly pitchMap?: readonly PitchMapPoint[];
}

/** A length that was written down to the millisecond still means the end. */
const END_SLACK_SECONDS = 0.001;

async function load(path: string | undefined, role: string, outputPath: string): Promise<TextFile | undefined> {
  return path === undefined ? undefined : readSideFile(path, { role, maxBytes: MAX_MAP_BYTES }, outputPath);
}

function pointsOf<Point extends { readonly inputSeconds: number }>(
  file: TextFile | undefined,
  read: (file: TextFile, target: MapTarget) => Point[],
  target: MapTarget,
): Point[] | undefined {
  if (!file) return undefined;
  const points = read(file, target);
  const lastSeconds = points.at(-1)?.inputSeconds ?? 0;
  const endSeconds = (target.frames ?? Infinity) / target.sampleRate;
  if (lastSeconds > endSeconds + END_SLACK_SECONDS) {
    warn(
      `${file.name} reaches to ${lastSeconds.toFixed(3)} s, past the end of the input at ${endSeconds.toFixed(3)} s. ` +
        'Check that it is for this file: its positions are seconds under a header, and otherwise ' +
        `frames at ${target.sampleRate} Hz.`,
    );
  }
  return points;
}

/** Reads the files now. Their frames mean nothing without the input's rate, so the result parses them, once. */
export async function openMaps(paths: MapPaths, outputPath: string): Promise<(target: MapTarget) => Maps> {
  const timeFile = await load(paths.timeMap, 'the time map', outputPath);
  const pitchFile = await load(paths.pitchMap, 'the pitch map', outputPath);
  const frequencyFile = await load(paths.frequencyMap, 'the frequency map', outputPath);
  let maps: Maps | undefined;
  return (target) => {
    maps ??= {
      timeMap: pointsOf(timeFile, readTimeMap, target),
      pitchMap: pointsOf(pitchFile, readPitchMap, target) ?? pointsOf(frequencyFile, readFrequencyMap, target),
    };
    return maps;
  };
}
