// `npm run judge -- stretch` scores time stretchers and pitch shifters from the outside. See docs/sound.md.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ENGINES, LATENCIES } from '../../../src/stretch/options.js';
import { parseSeed, pickNames, withUsage } from '../shared/usage.js';
import { readRecordings, writeWav } from './files.js';
import { PEERS } from './peers.js';
import { printReport, type ToolResult } from './report.js';
import { overallScores, type SuiteResult } from './score.js';
import { drawSettings } from './settings.js';
import type { Recording, Suite } from './suite.js';
import { SUITES } from './suites/index.js';
import { commandTool, engineTool, type Tool } from './tools.js';
import { runSuite, type TrialOptions } from './trial.js';

const USAGE = `usage: npm run judge -- stretch [--engine NAME,..|all] [--latency normal|low|all] [--peers NAME,..|all]
         [--cmd 'tool {in} {out} {tempo} {semitones}' [--formant-cmd '...']]
         [--recordings DIR] [--only SUITE,..] [--seed N] [--json] [--dump DIR]`;

const TEXT = { type: 'string' } as const;
const FLAGS = {
  engine: TEXT,
  latency: TEXT,
  peers: TEXT,
  cmd: TEXT,
  'formant-cmd': TEXT,
  recordings: TEXT,
  only: TEXT,
  seed: TEXT,
  dump: TEXT,
  json: { type: 'boolean' },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'];

interface Plan {
  readonly tools: readonly Tool[];
  readonly suites: readonly Suite[];
  readonly recordings: readonly Recording[];
  readonly seed: number;
  readonly json: boolean;
  readonly dump?: string;
}

/** With no tool named, all of glissa's engines. */
function pickTools({ engine, latency, peers, cmd, 'formant-cmd': formantCmd }: Flags): Tool[] {
  if (formantCmd !== undefined && cmd === undefined) throw new Error('--formant-cmd needs --cmd.');
  const wantsEngines = (engine ?? latency) !== undefined || (peers ?? cmd) === undefined;
  const engines = wantsEngines ? pickNames('--engine', engine ?? 'all', ENGINES) : [];
  const latencies = pickNames('--latency', latency ?? 'normal', LATENCIES);
  const peerNames = peers === undefined ? [] : pickNames('--peers', peers, Object.keys(PEERS));
  return [
    ...engines.flatMap((name) => latencies.map((each) => engineTool(name, each))),
    ...peerNames.map((name) => ({ name, ...PEERS[name]() })),
    ...(cmd === undefined ? [] : [commandTool(cmd, formantCmd)]),
  ];
}

function changerFor(tool: Tool, suite: Suite): Tool['change'] | undefined {
  if (tool.suites?.includes(suite.name) === false) return undefined;
  return suite.preservesFormants ? tool.changeKeepingFormants : tool.change;
}

/** A suite that cannot run is left out, unless it was asked for by name. */
function pickSuites(only: string, tools: readonly Tool[], recordings: readonly Recording[]): Suite[] {
  const lackOf = (suite: Suite): string | undefined => {
    if (suite.needs && !recordings.some(({ kind }) => kind === suite.needs)) {
      return `--recordings with ${suite.needs} in it. A voice's file name starts with "speech" or "singing"`;
    }
    if (tools.some((tool) => changerFor(tool, suite))) return undefined;
    return suite.preservesFormants ? 'a tool that preserves formants, or --formant-cmd' : 'a tool that takes music';
  };
  return pickNames('--only', only, Object.keys(SUITES)).flatMap((name) => {
    const lack = lackOf(SUITES[name]);
    if (lack && only !== 'all') throw new Error(`The suite ${name} needs ${lack}.`);
    return lack ? [] : SUITES[name];
  });
}

async function readPlan(args: string[]): Promise<Plan> {
  const { values } = parseArgs({ args, options: FLAGS });
  const { only = 'all', json = false, dump } = values;
  const seed = parseSeed(values.seed ?? '1');
  const tools = pickTools(values);
  const recordings = values.recordings === undefined ? [] : await readRecordings(values.recordings);
  const suites = pickSuites(only, tools, recordings);
  if (dump !== undefined) mkdirSync(dump, { recursive: true });
  return { tools, suites, recordings, seed, json, dump };
}

function keepIn(folder: string, tool: Tool): TrialOptions['keep'] {
  return async (name, signals) => {
    for (const [kind, audio] of Object.entries(signals)) {
      if (audio) await writeWav(join(folder, `${tool.name}_${name}_${kind}.wav`), audio);
    }
  };
}

async function judge(tool: Tool, { suites, recordings, seed, dump }: Plan): Promise<ToolResult> {
  const keep = dump === undefined ? undefined : keepIn(dump, tool);
  const results: Record<string, SuiteResult> = {};
  for (const suite of suites) {
    const change = changerFor(tool, suite);
    if (!change) continue;
    if (process.stderr.isTTY) console.error(`${tool.name}: ${suite.name}`);
    results[suite.name] = await runSuite(suite, drawSettings(seed), { seed, recordings, change, keep });
  }
  return {
    name: tool.name,
    version: tool.version,
    syntheticScores: overallScores(results, (name) => !SUITES[name].needs),
    scores: recordings.length > 0 ? overallScores(results, () => true) : undefined,
    suites: results,
  };
}

export async function judgeStretch(words: string[]): Promise<number> {
  const plan = await withUsage(USAGE, () => readPlan(words));
  const tools: ToolResult[] = [];
  for (const tool of plan.tools) tools.push(await judge(tool, plan));
  if (plan.json) console.log(JSON.stringify({ seed: plan.seed, tools }, null, 2));
  else printReport(plan.suites, tools);
  return tools.some(({ suites }) => Object.values(suites).some((suite) => suite?.score === null)) ? 1 : 0;
}
