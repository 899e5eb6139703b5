import fc from 'fast-check';

/** `TEST_SEED=7 TEST_EFFORT=20 npx vitest run` tries other cases, and twenty times as many as `.ci/run`. */
const SEED = Number(process.env.TEST_SEED ?? 1);
/** `npm test` draws this share of the cases, to stay quick. `.ci/run` draws them all. */
const QUICK_EFFORT = 0.3;
export const EFFORT = Number(process.env.TEST_EFFORT ?? QUICK_EFFORT);

const parametersFor = (runs: number) => ({ seed: SEED, numRuns: Math.ceil(runs * EFFORT), includeErrorInReport: true });

/** Checks a property on seeded cases. A failure prints the smallest case found. */
export function forAll<Case>(cases: fc.Arbitrary<Case>, runs: number, check: (each: Case) => void): void {
  fc.assert(fc.property(cases, check), parametersFor(runs));
}

export function forAllAsync<Case>(
  cases: fc.Arbitrary<Case>,
  runs: number,
  check: (each: Case) => Promise<void>,
): Promise<void> {
  return fc.assert(fc.asyncProperty(cases, check), parametersFor(runs));
}

/** Every pair of a row and a column. Under full effort, only enough pairs to have each row and each column once. */
export function pairsOf<Row, Column>(rows: readonly Row[], columns: readonly Column[]): [Row, Column][] {
  if (EFFORT >= 1) return rows.flatMap((row) => columns.map((column): [Row, Column] => [row, column]));
  const length = Math.max(rows.length, columns.length);
  return Array.from({ length }, (_, index) => [rows[index % rows.length], columns[index % columns.length]]);
}

/** Evenly spread from `min` to `max`. `fc.double` spreads over bit patterns, so most of its values are next to 0. */
export function between(min: number, max: number): fc.Arbitrary<number> {
  const steps = 1_000_000;
  return fc.noBias(fc.integer({ min: 0, max: steps })).map((step) => min + ((max - min) * step) / steps);
}

/** Evenly spread in octaves. */
export function ratioBetween(min: number, max: number): fc.Arbitrary<number> {
  return between(0, 1).map((share) => Math.min(max, min * (max / min) ** share));
}

export const SEEDS = fc.noShrink(fc.nat());
