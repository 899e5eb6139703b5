// Prints results as tables.
import { type Cell, printTable } from '../shared/table.js';
import type { OverallScores, ScoredSuite, SuiteResults } from './score.js';
import type { Suite } from './suite.js';

export interface ToolResult {
  readonly name: string;
  readonly version: string;
  readonly syntheticScores: OverallScores;
  /** With the recordings, if there were any. */
  readonly scores?: OverallScores;
  readonly suites: SuiteResults;
}

function printSuite({ name, figures: scales }: Suite, results: readonly ToolResult[]): void {
  const scored: [string, ScoredSuite][] = [];
  for (const { name: tool, suites } of results) {
    const result = suites[name];
    if (result?.score === null) console.log(`${name}: ${tool} FAILED at ${result.error}\n`);
    else if (result) scored.push([tool, result]);
  }
  if (scored.length === 0) return;
  const rowsOf = (cellsOf: (suite: ScoredSuite) => Cell[]): Cell[][] =>
    scored.map(([tool, suite]) => [tool, ...cellsOf(suite)]);
  const figures = Object.keys(scales);
  printTable([
    [name, 'score', ...figures, 'lengthFrames'],
    ['(limit)', 1, ...Object.values(scales).map(({ limit, weight }) => (weight ? limit : null)), null],
    ...rowsOf((suite) => [suite.score, ...figures.map((figure) => suite.figures[figure]), `${suite.lengthFrames}`]),
  ]);
  const [[, first]] = scored;
  const [settings, items] = [first.settings, first.items].map(Object.keys);
  printTable([
    ['  score by', ...settings, ...items],
    ...rowsOf((suite) => [...settings.map((each) => suite.settings[each]), ...items.map((each) => suite.items[each])]),
  ]);
}

/** Prints each suite, then all the scores side by side. */
export function printReport(suites: readonly Suite[], results: readonly ToolResult[]): void {
  for (const suite of suites) printSuite(suite, results);
  const hasRecordings = results.some(({ scores }) => scores);
  const rowOf = ({ name, syntheticScores, scores, suites: found }: ToolResult): Cell[] => [
    name,
    ...[syntheticScores, scores].flatMap((each) => (each ? [each.music, each.voice] : [])),
    ...suites.map((suite) => (found[suite.name]?.score === null ? 'FAILED' : found[suite.name]?.score)),
  ];
  const overall = ['MUSIC*', 'VOICE*', ...(hasRecordings ? ['MUSIC', 'VOICE'] : [])];
  printTable([['', ...overall, ...suites.map(({ name }) => name)], ...results.map(rowOf)]);
  console.log(`* The synthetic suites only.${hasRecordings ? '' : ' --recordings DIR adds your own audio.'}`);
  console.log('Lower is better, and 1 is the best. These are measurements, not listening tests: see docs/sound.md.\n');
  for (const { name, version } of results) console.log(`${name}: ${version}`);
}
