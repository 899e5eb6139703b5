// The measures of the MIREX tasks on tempo, beats and key, each from 0 to 1.

/** A song's labels, or what a tool found in it. */
export interface Facts {
  readonly bpm?: number | null;
  readonly beatSeconds?: readonly number[] | null;
  readonly downbeatSeconds?: readonly number[] | null;
  /** Such as `F# minor`. */
  readonly key?: string | null;
}

export const FIGURES = ['tempo', 'tempoAnyOctave', 'beats', 'downbeats', 'key'] as const;
/** A figure is missing where the song has no label for it. */
export type Score = Partial<Record<(typeof FIGURES)[number], number>>;

const TEMPO_SHARE = 0.04;
const OCTAVES = [1 / 3, 1 / 2, 1, 2, 3];
const WINDOW_SECONDS = 0.07;
/** A listener needs this long to find the beat. */
const SETTLING_SECONDS = 5;
const SEMITONES: Readonly<Record<string, number>> = { C: 0, D: 2, E: 4, F: 5, G: 7, A: 9, B: 11 };
/** By the labelled mode, the found one, and the semitones from the labelled tonic up to the found one. */
const KEY_CREDITS: Readonly<Record<string, number>> = {
  'major major 0': 1,
  'minor minor 0': 1,
  'major major 7': 0.5,
  'minor minor 7': 0.5,
  'major minor 9': 0.3,
  'minor major 3': 0.3,
  'major minor 0': 0.2,
  'minor major 0': 0.2,
};

/** Each labelled time takes the earliest found one in its window that is still free. */
function fMeasure(labelled: Facts['beatSeconds'], found: Facts['beatSeconds']): number | undefined {
  const settled = (times: Facts['beatSeconds']): number[] =>
    (times ?? []).filter((seconds) => seconds >= SETTLING_SECONDS).sort((a, b) => a - b);
  const [wanted, free] = [settled(labelled), settled(found)];
  if (wanted.length === 0) return undefined;
  const total = wanted.length + free.length;
  const hits = wanted.filter((seconds) => {
    const index = free.findIndex((each) => Math.abs(each - seconds) <= WINDOW_SECONDS);
    free.splice(0, index + 1);
    return index >= 0;
  });
  return (2 * hits.length) / total;
}

function keyOf(name: Facts['key']): { tonic: number; mode: string } | undefined {
  const match = /^([A-G])(?:([#♯])|([b♭]))? (major|minor)$/.exec(name ?? '');
  return match ? { tonic: SEMITONES[match[1]] + (match[2] ? 1 : 0) - (match[3] ? 1 : 0), mode: match[4] } : undefined;
}

function keyCredit(labelled: Facts['key'], found: Facts['key']): number | undefined {
  const [wanted, given] = [keyOf(labelled), keyOf(found)];
  if (!wanted || !given) return wanted && 0;
  return KEY_CREDITS[`${wanted.mode} ${given.mode} ${(given.tonic - wanted.tonic + 24) % 12}`] ?? 0;
}

export function score(label: Facts, found: Facts): Score {
  const { bpm } = label;
  const isTempo = (factors: readonly number[]): number | undefined =>
    bpm ? Number(factors.some((factor) => Math.abs((found.bpm ?? 0) / (factor * bpm) - 1) <= TEMPO_SHARE)) : undefined;
  return {
    tempo: isTempo([1]),
    tempoAnyOctave: isTempo(OCTAVES),
    beats: fMeasure(label.beatSeconds, found.beatSeconds),
    downbeats: fMeasure(label.downbeatSeconds, found.downbeatSeconds),
    key: keyCredit(label.key, found.key),
  };
}

/** In percent, over the songs that have each figure. */
export function meanScore(scores: readonly Score[]): Score {
  const means = FIGURES.map((figure) => {
    const known = scores.flatMap((each) => each[figure] ?? []);
    return [figure, known.length === 0 ? undefined : (100 * known.reduce((sum, each) => sum + each)) / known.length];
  });
  return Object.fromEntries(means);
}
