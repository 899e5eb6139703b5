// Turns figures into scores. A score is how many times over the limit of hearing the errors are, so 1 is the best.
import { clamp } from '../../../src/core/samples.js';
import { mean, rms, type Values } from '../shared/numbers.js';
import type { Figures, Scale, Suite } from './suite.js';

/** One item at one setting. */
export interface Case {
  readonly setting: string;
  readonly item: string;
  readonly figures: Figures;
}

interface Summary {
  readonly score: number;
  readonly figures: Figures;
  readonly settings: Figures;
  readonly items: Figures;
  readonly cases: readonly Case[];
}

export type ScoredSuite = Summary & { readonly lengthFrames: number };
export type SuiteResult = ScoredSuite | { readonly score: null; readonly error: string };
export type SuiteResults = Readonly<Record<string, SuiteResult | undefined>>;
/** Null where a suite that counts was left out or failed. */
export type OverallScores = Readonly<Record<keyof typeof OVERALL, number | null>>;

/** No figure counts as more times over its limit. */
const WORST = 50;

/** What each suite counts for in the overall scores. */
const OVERALL = {
  music: { tones: 2, glides: 1, attacks: 3, vowels: 1, noise: 1, stereo: 1, band: 3, mixes: 6 },
  voice: { glides: 1, vowels: 3, noise: 1, speech: 5 },
};

/** A figure that grows in step with the fault, and is taken as unheard up to `limit`. */
export const linear = (limit: number, weight = 1): Scale => ({ limit, weight, excess: (value) => value / limit });

/** The level of an unwanted sound in dB: it is taken as unheard up to `limit`, and twice as bad every 10 dB. */
export const level = (limit: number, weight = 1): Scale => ({
  limit,
  weight,
  excess: (db) => 2 ** ((db - limit) / 10),
});

/** The level of sidebands in dB. They are heard as modulation, whose depth doubles every 6 dB. */
export const depth = (limit: number, weight = 1): Scale => ({
  limit,
  weight,
  excess: (db) => 10 ** ((db - limit) / 20),
});

const geometricMean = (values: readonly number[], weights?: Values): number =>
  Math.exp(mean(values.map(Math.log), weights));
const round = (value: number): number => value && +value.toFixed(3);

function tabulate(names: readonly string[], figureOf: (name: string) => number | undefined): Figures {
  return Object.fromEntries(
    names.flatMap((name) => {
      const value = figureOf(name);
      return value === undefined ? [] : [[name, round(value)]];
    }),
  );
}

/**
 * Every figure is floored at its limit, so nothing unheard can pay for something heard. The root mean square then
 * lets the worst fault lead, as it does for a listener.
 */
function scoreOfCase(scales: Suite['figures'], { figures }: Case): number {
  const terms = Object.entries(scales).flatMap(([name, { excess, weight }]) => {
    const value = figures[name];
    return value === undefined ? [] : { excess: clamp(excess(value), 1, WORST), weight };
  });
  return rms(
    terms.map(({ excess }) => excess),
    terms.map(({ weight }) => weight),
  );
}

export function summarise({ figures: scales }: Pick<Suite, 'figures'>, cases: readonly Case[]): Summary {
  const names = Object.keys(scales);
  const scoreOf = (some: readonly Case[]): number => geometricMean(some.map((each) => scoreOfCase(scales, each)));
  const scoresBy = (key: 'setting' | 'item'): Figures =>
    tabulate([...new Set(cases.map((each) => each[key]))], (name) =>
      scoreOf(cases.filter((each) => each[key] === name)),
    );
  return {
    score: round(scoreOf(cases)),
    figures: tabulate(names, (name) => mean(cases.flatMap((each) => each.figures[name] ?? []))),
    settings: scoresBy('setting'),
    items: scoresBy('item'),
    cases: cases.map((each) => ({ ...each, figures: tabulate(names, (name) => each.figures[name]) })),
  };
}

/** The overall scores over the suites that `counts` lets in, each at its usual weight. */
export function overallScores(suites: SuiteResults, counts: (suite: string) => boolean): OverallScores {
  const overall = (allWeights: Record<string, number>): number | null => {
    const weights = Object.entries(allWeights).filter(([name]) => counts(name));
    const scores = weights.map(([name]) => suites[name]?.score ?? 0);
    return scores.every(Boolean)
      ? round(
          geometricMean(
            scores,
            weights.map(([, weight]) => weight),
          ),
        )
      : null;
  };
  return { music: overall(OVERALL.music), voice: overall(OVERALL.voice) };
}
