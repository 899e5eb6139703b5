// `npm run judge -- stretch` scores time stretchers and pitch shifters from the outside. See docs/judges.md.
import { parseArgs } from 'node:util';
import { pickNames, withUsage } from '../shared/usage.js';
import { FLAG_HELP, FLAGS, keeperFor, readSetup, type Setup, TEXT } from './flags.js';
import { printReport, type ToolResult } from './report.js';
import { overallScores, type SuiteResult } from './score.js';
import { drawSettings } from './settings.js';
import type { Recording, Suite } from './suite.js';
import { SUITES } from './suites/index.js';
import type { Tool } from './tools.js';
import { runSuite } from './trial.js';

const USAGE = `usage: npm run judge -- stretch [--engine NAME,..|all] [--latency normal|low|all] [--peers NAME,..|all]
         [--cmd 'tool {in} {out} {tempo} {semitones}' [--formant-cmd '...']]
         [--recordings DIR] [--only SUITE,..] [--seed N] [--json] [--dump DIR]
${FLAG_HELP}
--formant-cmd is --cmd with the formants preserved, for the suite formants. A single note 40 cents off fails too.`;

interface Plan extends Setup {
  readonly suites: readonly Suite[];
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
  const { values } = parseArgs({ args, options: { ...FLAGS, 'formant-cmd': TEXT } });
  const setup = await readSetup(values);
  return { ...setup, suites: pickSuites(values.only ?? 'all', setup.tools, setup.recordings) };
}

async function judge(tool: Tool, { suites, recordings, seed, dump }: Plan): Promise<ToolResult> {
  const keep = keeperFor(tool, dump);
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
