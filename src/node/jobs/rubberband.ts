// What Rubber Band's command does, with the music engine.
import { fitTimeMap } from '../../compat/fit-time-map.js';
import { checkExclusive } from '../../core/options.js';
import { Points } from '../../core/points.js';
import { clamp } from '../../core/samples.js';
import { TEMPO } from '../../core/tempo.js';
import type { AudioInfo } from '../../formats/audio.js';
import { SEMITONES } from '../../stretch/options.js';
import { type PackedOptions, Stretcher } from '../../stretch/stretcher.js';
import { type Conversion, type ConversionResult, measureLength } from './conversion.js';
import { clampWithWarning, convertAsDropIn } from './drop-in.js';
import type { JobHooks, Warn } from './job.js';
import type { MapsFor } from './map-files.js';

/** By the original's names. The maps are paths. */
export interface RubberbandOptions {
  readonly time?: number;
  readonly tempo?: number;
  readonly duration?: number;
  readonly pitch?: number;
  readonly frequency?: number;
  readonly formant?: boolean;
  readonly timemap?: string;
  readonly pitchmap?: string;
  readonly freqmap?: string;
  readonly ignoreClipping?: boolean;
}

export interface RubberbandHooks extends JobHooks {
  onRatios(timeRatio: number, frequencyRatio: number): void;
}

function timeOptions(
  { time = 1, tempo: tempoFactor = 1, duration }: RubberbandOptions,
  timeMap: Points | undefined,
  { sampleRate, frames = 0 }: AudioInfo,
  warn: Warn,
): { tempo: number; timeMap?: Points } {
  const wanted = duration !== undefined && frames > 0 ? frames / (duration * sampleRate) : tempoFactor / time;
  const tempo = clampWithWarning(wanted, TEMPO, 'the tempo factor', warn);
  if (!timeMap) return { tempo };
  const end = { inputSeconds: frames / sampleRate, outputSeconds: Math.round(frames / tempo) / sampleRate };
  const { points, missed } = fitTimeMap(timeMap, end, sampleRate);
  if (missed > 0) {
    warn(
      `${missed} of the time map's points had to move or go, to keep the tempo from ${TEMPO.min} to ${TEMPO.max} ` +
        `and the total length at ${Math.round(frames / tempo)} frames.`,
    );
  }
  return { tempo, timeMap: points };
}

function pitchOptions(semitones: number, map: Points | undefined, warn: Warn): Partial<PackedOptions> {
  if (!map) return { semitones };
  const pitchMap = new Points(map.length);
  let farthest = 0;
  for (const [seconds, shift] of map) {
    if (Math.abs(semitones + shift) > Math.abs(farthest)) farthest = semitones + shift;
    pitchMap.add(seconds, clamp(semitones + shift, SEMITONES.min, SEMITONES.max));
  }
  clampWithWarning(farthest, SEMITONES, "the map's largest shift in semitones", warn);
  return { pitchMap };
}

async function openMaps(
  { timemap, pitchmap, freqmap }: RubberbandOptions,
  outputPath: string,
): Promise<MapsFor | undefined> {
  if ((timemap ?? pitchmap ?? freqmap) === undefined) return undefined;
  checkExclusive({ pitchmap, freqmap });
  const { openMapFiles } = await import('./map-files.js');
  return openMapFiles({ timeMap: timemap, pitchMap: pitchmap, frequencyMap: freqmap }, outputPath);
}

export async function runRubberband(
  inputPath: string,
  outputPath: string,
  options: RubberbandOptions,
  hooks: RubberbandHooks,
): Promise<ConversionResult> {
  const { pitch = 0, frequency = 1, formant: preserveFormants } = options;
  const { warn } = hooks;
  const semitones = clampWithWarning(pitch + 12 * Math.log2(frequency), SEMITONES, 'the shift in semitones', warn);
  const mapsFor = await openMaps(options, outputPath);

  const settingsFor = (input: AudioInfo): PackedOptions => {
    const { sampleRate, channels, frames } = input;
    const maps = mapsFor?.({ sampleRate, frames, isUnlimited: true }, warn);
    const timing = timeOptions(options, maps?.timeMap, input, warn);
    hooks.onRatios(1 / timing.tempo, 2 ** (semitones / 12));
    return {
      sampleRate,
      channels,
      engine: 'music',
      preserveFormants,
      ...timing,
      ...pitchOptions(semitones, maps?.pitchMap, warn),
    };
  };
  // Each pass has its own stretcher, but the ratios are told once.
  let settings: PackedOptions | undefined;
  const conversion: Conversion = {
    inspect: options.duration !== undefined || mapsFor !== undefined ? measureLength : undefined,
    createProcessor: (input) => {
      settings ??= settingsFor(input);
      return new Stretcher(settings);
    },
  };
  return convertAsDropIn(
    conversion,
    inputPath,
    { path: outputPath, clipping: options.ignoreClipping ? 'clip' : 'lower' },
    hooks,
  );
}
