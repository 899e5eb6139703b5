// The figures of merit of a pitch track, in percent but for the last:
//   overall      frames that are unvoiced in both, or voiced and within 50 cents
//   rpa          voiced labels that are met within 50 cents (raw pitch accuracy)
//   voicingF1    2 × frames voiced in both ÷ (voiced labels + voiced estimates)
//   gpe          of the frames voiced in both, those more than 20% off (gross pitch error)
//   octave       voiced labels missed by whole octaves, give or take 50 cents
//   mfpe         the mean relative error of the frames voiced in both and at most 20% off (fine pitch error)
//   medianCents  the median error of the frames voiced in both
import { median, sum } from '../shared/numbers.js';
import { hzAt, type Track } from './track.js';

export const FIGURES = ['rpa', 'overall', 'voicingF1', 'gpe', 'octave', 'mfpe', 'medianCents'] as const;

/** A figure with no frames to count is null. */
export type Score = Record<(typeof FIGURES)[number], number | null>;

const TOLERANCE_CENTS = 50;
const GROSS_ERROR_SHARE = 0.2;

const round = (value: number): number => Number(value.toFixed(4));
const percent = (part: number, whole: number): number | null => (whole > 0 ? round((100 * part) / whole) : null);

/** Scores an estimate at the times of the reference. */
export function score(reference: Track, estimate: Track): Score {
  const frames = reference.map(({ seconds, hz }) => ({ truth: hz, guess: hzAt(estimate, seconds) }));
  const voiced = frames.filter(({ truth }) => truth > 0).length;
  const claimed = frames.filter(({ guess }) => guess > 0).length;
  const rightlyUnvoiced = frames.filter(({ truth, guess }) => truth === 0 && guess === 0).length;

  const ratios = frames.filter(({ truth, guess }) => truth > 0 && guess > 0).map(({ truth, guess }) => guess / truth);
  const cents = ratios.map((ratio) => Math.abs(1200 * Math.log2(ratio)));
  const right = cents.filter((error) => error < TOLERANCE_CENTS).length;
  const rightChroma = cents.filter((error) => Math.abs(error - 1200 * Math.round(error / 1200)) < TOLERANCE_CENTS);
  const fineErrors = ratios.map((ratio) => Math.abs(ratio - 1)).filter((error) => error <= GROSS_ERROR_SHARE);

  return {
    rpa: percent(right, voiced),
    overall: percent(right + rightlyUnvoiced, frames.length),
    voicingF1: percent(2 * ratios.length, voiced + claimed),
    gpe: percent(ratios.length - fineErrors.length, ratios.length),
    octave: percent(rightChroma.length - right, voiced),
    mfpe: percent(sum(fineErrors), fineErrors.length),
    medianCents: cents.length > 0 ? round(median(cents)) : null,
  };
}

/** Unweighted, and null wherever one of the scores is. */
export function meanScore(scores: readonly Score[]): Score {
  const meanOf = (name: keyof Score): number | null => {
    const values = scores.flatMap((each) => each[name] ?? []);
    return values.length < scores.length ? null : round(sum(values) / values.length);
  };
  return Object.fromEntries(FIGURES.map((name) => [name, meanOf(name)])) as Score;
}
