// `npm run judge -- pitch` scores pitch trackers on signals whose pitch is known. See docs/accuracy.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { METHODS } from '../../../src/analysis/pitch/options.js';
import { printTable } from '../shared/table.js';
import { messageOf, parseSeed, pickNames, withUsage } from '../shared/usage.js';
import { type Recordings, readRecordings } from './recordings.js';
import { FIGURES, meanScore, type Score, score } from './score.js';
import type { Signal } from './signal.js';
import { SUITES, type Suite } from './suites.js';
import { commandTracker, glissaTracker, PEERS, type Tracker, writeSignal } from './tools.js';
import { formatTrack, type Track } from './track.js';

const USAGE = `usage: npm run judge -- pitch [--method NAME,..|all] [--peers NAME,..|all] [--cmd 'tool {in} {out} {min} {max}']
         [--recordings DIR] [--only SUITE,..] [--seed N] [--json] [--dump DIR]

--peers       praat and praat-filtered need Praat.
--cmd         Gets a mono 16-bit WAV and the range in Hz. It writes CSV with the columns time and frequency, 0 where
              unvoiced. A signal on which it fails counts as unvoiced, and makes the exit status 1.
--recordings  FLAC or WAV files named speech-*, singing-* or instrument-*, each with its labels in such a CSV file of
              the same name. It needs FFmpeg.
--dump        Keeps each signal and its truth.`;

const FLAGS = {
  method: { type: 'string' },
  peers: { type: 'string' },
  cmd: { type: 'string' },
  recordings: { type: 'string' },
  only: { type: 'string', default: 'all' },
  seed: { type: 'string', default: '1' },
  json: { type: 'boolean', default: false },
  dump: { type: 'string' },
} as const;

interface Plan {
  readonly trackers: readonly Tracker[];
  readonly suites: readonly Suite[];
  readonly recordings: readonly Recordings[];
  readonly seed: number;
  readonly json: boolean;
  readonly dump?: string;
}

interface SuiteResult {
  readonly mean: Score;
  readonly cases: Readonly<Record<string, Score>>;
  /** A signal on which the tool failed counts as unvoiced throughout. */
  readonly errors: readonly string[];
}

interface ToolResult {
  readonly version: string;
  readonly suites: Record<string, SuiteResult>;
}

/** A suite that cannot run is left out, unless it was asked for by name. */
function pickSuites(only: string, hasRecordings: boolean): Suite[] {
  const known = SUITES.map(({ name }) => name);
  const names = pickNames('--only', only, known);
  const suites = SUITES.filter(({ name }) => names.includes(name));
  const lacking = suites.filter(({ needsRecordings }) => needsRecordings && !hasRecordings);
  if (lacking.length > 0 && only !== 'all') throw new Error(`The suite ${lacking[0].name} needs --recordings.`);
  return suites.filter((suite) => !lacking.includes(suite));
}

/** With no tool named, glissa's default method. */
async function readPlan(args: string[]): Promise<Plan> {
  const { method, peers, cmd, only, json, dump, ...values } = parseArgs({ args, options: FLAGS }).values;
  const seed = parseSeed(values.seed);
  const wantsGlissa = method !== undefined || (peers ?? cmd) === undefined;
  const trackers = [
    ...(wantsGlissa ? pickNames('--method', method ?? 'default', METHODS).map(glissaTracker) : []),
    ...(peers === undefined ? [] : pickNames('--peers', peers, Object.keys(PEERS)).map((name) => PEERS[name]())),
    ...(cmd === undefined ? [] : [commandTracker(cmd)]),
  ];
  const suites = pickSuites(only, values.recordings !== undefined);
  const recordings = values.recordings === undefined ? [] : await readRecordings(values.recordings);
  if (dump !== undefined) mkdirSync(dump, { recursive: true });
  return { trackers, suites, recordings, seed, json, dump };
}

async function judge(tracker: Tracker, signals: readonly Signal[]): Promise<SuiteResult> {
  const cases: Record<string, Score> = {};
  const errors: string[] = [];
  for (const signal of signals) {
    let estimate: Track = [];
    try {
      estimate = await tracker.track(signal);
    } catch (error) {
      errors.push(`${signal.name}: ${messageOf(error)}`);
    }
    for (const [name, truth] of signal.cases) cases[name] = score(truth, estimate);
  }
  return { mean: meanScore(Object.values(cases)), cases, errors };
}

/** For looking into a poor score. */
async function dumpSignals(stem: string, signals: readonly Signal[]): Promise<void> {
  for (const signal of signals) {
    await writeSignal(`${stem}-${signal.name}.wav`, signal);
    writeFileSync(`${stem}-${signal.name}.csv`, formatTrack([...signal.cases.values()].flat()));
  }
}

function print({ version, suites }: ToolResult): void {
  const row = (label: string, figures: Score) => [label, ...FIGURES.map((name) => figures[name]?.toFixed(3))];
  const results = Object.entries(suites);
  console.log(version);
  for (const [suite, { errors }] of results) for (const error of errors) console.log(`FAILED ${suite}/${error}`);
  printTable([
    ['', ...FIGURES],
    ...results.flatMap(([suite, { mean, cases }]) => [
      row(suite, mean),
      ...Object.entries(cases).map(([name, figures]) => row(`  ${name}`, figures)),
    ]),
  ]);
}

export async function judgePitch(words: string[]): Promise<number> {
  const { trackers, suites, recordings, seed, json, dump } = await withUsage(USAGE, () => readPlan(words));
  const tools = trackers.map(({ version }): ToolResult => ({ version, suites: {} }));
  for (const suite of suites) {
    const signals = suite.signals(seed, recordings);
    if (dump !== undefined) await dumpSignals(join(dump, suite.name), signals);
    for (const [index, tracker] of trackers.entries()) tools[index].suites[suite.name] = await judge(tracker, signals);
  }
  if (json) console.log(JSON.stringify({ seed, tools }, null, 2));
  else tools.forEach(print);
  return tools.some((tool) => Object.values(tool.suites).some(({ errors }) => errors.length > 0)) ? 1 : 0;
}
