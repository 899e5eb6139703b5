// `npm run judge -- moments` finds the worst moments of a stretcher, which a mean would hide. See docs/judges.md.
import { parseArgs } from 'node:util';
import { pickNames, withUsage } from '../shared/usage.js';
import { FLAG_HELP, FLAGS, keeperFor, readSetup, type Setup } from '../stretch/flags.js';
import type { Tool } from '../stretch/tools.js';
import { printReport, type ToolResult } from './report.js';
import { SUITES } from './suites/index.js';
import { runMoments, type SuiteResult } from './trial.js';

const USAGE = `usage: npm run judge -- moments [--engine NAME,..|all] [--latency normal|low|all] [--peers NAME,..|all]
         [--cmd 'tool {in} {out} {tempo} {semitones}']
         [--recordings DIR] [--only SUITE,..] [--seed N] [--json] [--dump DIR]
${FLAG_HELP}`;

interface Plan extends Setup {
  readonly suites: readonly string[];
}

async function readPlan(args: string[]): Promise<Plan> {
  const { values } = parseArgs({ args, options: FLAGS });
  const suites = pickNames('--only', values.only ?? 'all', Object.keys(SUITES));
  const setup = await readSetup(values);
  // A tool that names its suites is made for one voice, and none of these is.
  const tools = setup.tools.filter((tool) => tool.suites === undefined);
  if (tools.length === 0) throw new Error('These suites need a tool that takes music.');
  return { ...setup, tools, suites };
}

async function judge(tool: Tool, { suites, recordings, seed, dump }: Plan): Promise<ToolResult> {
  const options = { seed, recordings, change: tool.change, keep: keeperFor(tool, dump) };
  const results: Record<string, SuiteResult> = {};
  for (const suite of suites) {
    if (process.stderr.isTTY) console.error(`${tool.name}: ${suite}`);
    results[suite] = await runMoments(SUITES[suite], options);
  }
  return { name: tool.name, version: tool.version, suites: results };
}

export async function judgeMoments(words: string[]): Promise<number> {
  const plan = await withUsage(USAGE, () => readPlan(words));
  const tools: ToolResult[] = [];
  for (const tool of plan.tools) tools.push(await judge(tool, plan));
  if (plan.json) console.log(JSON.stringify({ seed: plan.seed, tools }, null, 2));
  else printReport(plan.suites, tools);
  return tools.some(({ suites }) => Object.values(suites).some(({ error }) => error !== undefined)) ? 1 : 0;
}
