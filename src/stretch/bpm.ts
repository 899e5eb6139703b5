// The options `bpm` and `warp`, which give a tempo by the beats a minute to reach.
import type { Beats } from '../analysis/beats/find-beats.js';
import { type BeatSettings, beatSettingsIf, MAX_BPM, type TempoOptions } from '../analysis/beats/options.js';
import { badOption, GlissaError, named, phrase, show } from '../core/errors.js';
import { checkChoice, checkExclusive, checkRange, type OptionRange } from '../core/options.js';
import type { Part } from '../core/part.js';
import { clamp } from '../core/samples.js';
import { TEMPO } from '../core/tempo.js';
import type { TimeMapPoint, TimeSpan } from '../core/time-map.js';

/** Sets the tempo in beats a minute. `minBpm` and `maxBpm` say where to look for the input's. */
export interface BpmOptions extends Pick<TempoOptions, 'minBpm' | 'maxBpm'> {
  /**
   * The beats a minute to reach, in place of `tempo` or `durationSeconds`. With one number, the input's tempo is
   * detected, and an input without a beat throws `UNSUPPORTED`. `[96, 120]` detects nothing, and is the same as a tempo
   * of 1.25.
   */
  bpm?: number | readonly [from: number, to: number];
  /**
   * With `bpm`: puts every beat on a steady grid, so that a live band keeps time with a click. The grid starts at the
   * first beat. With `[from, to]`, beats are looked for within a factor of 1.2 of `from`. A warp is a time map, so it
   * cannot go with `timeMap` or `maxPauseSeconds`. The default is false.
   */
  warp?: boolean;
}

/** The options that act on `bpm` and `warp`, or exclude them. */
interface RelatedOptions {
  readonly loop?: boolean;
  readonly tempo?: number;
  readonly durationSeconds?: number;
  readonly maxPauseSeconds?: number;
  readonly timeMap?: unknown;
}

export interface BpmTiming {
  readonly detectedBpm: number;
  /** For `planTime`. */
  readonly settings: { readonly tempo: number; readonly timeMap?: readonly TimeMapPoint[] };
}

export interface BpmChange {
  readonly toBpm?: number;
  /** If it follows from the options alone. */
  readonly tempo?: number;
  /** If the beats must be found first. */
  readonly search?: BeatSettings & {
    /** `beats` are those of the `part` of the input, counted from its start. */
    timingOf(beats: Beats | undefined, part: Part, sampleRate: number): BpmTiming;
  };
}

export const BPM_OPTION_NAMES: readonly string[] = ['bpm', 'warp', 'minBpm', 'maxBpm'];
const BPM: OptionRange = { name: 'bpm', min: 1, max: 10_000, hint: 'in beats a minute, such as 120' };
/** Beats are looked for within this factor of a tempo that is given. It leaves out three quarters and four thirds. */
const NEAR_FACTOR = 1.2;

function checkBpm(bpm: unknown): { fromBpm?: number; toBpm?: number } {
  if (bpm === undefined) return {};
  if (!Array.isArray(bpm)) return { toBpm: checkRange(bpm, BPM) };
  if (bpm.length !== 2) throw badOption('bpm', bpm, `be a number or [from, to], got ${show(bpm)}.`);
  return { fromBpm: checkRange(bpm[0], BPM), toBpm: checkRange(bpm[1], BPM) };
}

function checkWarp({ warp = false, bpm, timeMap, maxPauseSeconds }: BpmOptions & RelatedOptions): boolean {
  if (!checkChoice(warp, 'warp', [true, false])) return false;
  checkExclusive({ warp, timeMap });
  checkExclusive({ warp, maxPauseSeconds });
  if (bpm !== undefined) return true;
  const message = phrase`${named('warp')} puts the beats on a steady grid. Give its tempo as ${named('bpm')}.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'warp', value: warp });
}

function tempoBetween(fromBpm: number, toBpm: number, { bpm }: BpmOptions): number {
  const tempo = toBpm / fromBpm;
  if (tempo >= TEMPO.min && tempo <= TEMPO.max) return tempo;
  const range = { min: TEMPO.min * fromBpm, max: TEMPO.max * fromBpm };
  throw badOption('bpm', bpm, `change the tempo by a factor from ${TEMPO.min} to ${TEMPO.max}, got ${tempo}.`, range);
}

function settingsNear(fromBpm: number, { bpm, loop = false }: BpmOptions & RelatedOptions): BeatSettings {
  const { min, max } = MAX_BPM;
  if (fromBpm < min || fromBpm > max) {
    throw badOption('bpm', bpm, `start from ${min} to ${max} for the beats to be found, got ${fromBpm}.`, { min, max });
  }
  return { minBpm: clamp(fromBpm / NEAR_FACTOR, min, max), maxBpm: clamp(fromBpm * NEAR_FACTOR, min, max), loop };
}

function noBeat({ minBpm, maxBpm }: BeatSettings, toBpm: number, warp: boolean): GlissaError {
  const found = `Found no steady beat from ${Number(minBpm.toFixed(1))} to ${Number(maxBpm.toFixed(1))} BPM.`;
  if (warp) {
    const message = phrase`${found} Give ${named('timeMap')} the times of the beats, in place of ${named('warp')}.`;
    return new GlissaError('UNSUPPORTED', message, { option: 'warp', value: warp });
  }
  const message = phrase`${found} Give ${named('bpm')} the input's tempo too.`;
  return new GlissaError('UNSUPPORTED', message, { option: 'bpm', value: toBpm });
}

/** The grid starts where `tempo` alone would put the first beat. A loop still ends after a whole number of beats. */
function gridMap({ beatSeconds, bpm }: Beats, part: TimeSpan, tempo: number, loop: boolean): TimeMapPoint[] {
  const periodSeconds = 60 / bpm;
  const firstSeconds = part.startSeconds + beatSeconds[0];
  const points = beatSeconds.map((seconds, beat) => ({
    inputSeconds: part.startSeconds + seconds,
    outputSeconds: (firstSeconds + beat * periodSeconds) / tempo,
  }));
  if (!loop) return points;
  const limitSeconds = part.endSeconds - periodSeconds / 4;
  return [
    ...points.filter(({ inputSeconds, outputSeconds }) => Math.max(inputSeconds, outputSeconds * tempo) < limitSeconds),
    { inputSeconds: part.endSeconds, outputSeconds: part.endSeconds / tempo },
  ];
}

export function bpmChangeOf(options: BpmOptions & RelatedOptions): BpmChange {
  const { bpm, minBpm, maxBpm, loop } = options;
  checkExclusive({ tempo: options.tempo, durationSeconds: options.durationSeconds, bpm });
  const { fromBpm, toBpm } = checkBpm(bpm);
  const warp = checkWarp(options);
  const asking = phrase`${named('bpm')}, giving only the tempo to reach`;
  const range = beatSettingsIf(toBpm !== undefined && fromBpm === undefined, { minBpm, maxBpm }, asking);
  const settings = warp && fromBpm ? settingsNear(fromBpm, options) : range && { ...range, loop: loop === true };
  if (!settings || !toBpm) return { toBpm, tempo: fromBpm && toBpm && tempoBetween(fromBpm, toBpm, options) };
  const timingOf = (beats: Beats | undefined, part: Part, sampleRate: number): BpmTiming => {
    if (!beats) throw noBeat(settings, toBpm, warp);
    const tempo = tempoBetween(beats.bpm, toBpm, options);
    const span = { startSeconds: part.startFrame / sampleRate, endSeconds: part.endFrame / sampleRate };
    const map = warp && { timeMap: gridMap(beats, span, tempo, settings.loop) };
    return { detectedBpm: beats.bpm, settings: { tempo, ...map } };
  };
  return { toBpm, search: { ...settings, timingOf } };
}
