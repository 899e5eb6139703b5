// `npm run judge -- resample` measures sample-rate converters from the outside. See docs/accuracy.md.
import { parseArgs } from 'node:util';
import { QUALITIES } from '../../../src/resample/options.js';
import { printTable } from '../shared/table.js';
import { messageOf, parseSeed, pickNames, withUsage } from '../shared/usage.js';
import { FIGURES, type FigureName, type Figures, measure } from './measure.js';
import { defaultPairs, planProbe, type RatePair, renderProbe } from './probe.js';
import { type Converter, commandConverter, glissaConverter, PEERS, variableConverter } from './tools.js';

const USAGE = `usage: npm run judge -- resample [--quality NAME,..|all] [--variable] [--peers NAME,..|all]
         [--cmd 'tool {in} {out} {rate}'] [--pair IN:OUT].. [--seed N] [--json]

--peers  soxr-hq, soxr-vhq and swresample need FFmpeg. sox-h and sox-v need SoX.
--cmd    It must write a mono WAV, best in floats: 16 bits cap the SNR at 92 dB.
--pair   Only this pair of rates, from 4000 to 384000 Hz.

"far rej" is the rejection without the tones from 95 to 105% of the lower Nyquist frequency. The judge does not see
channels, block sizes or latency, and a filter longer than 2048 frames of the lower rate scores too low.`;

const FLAGS = {
  quality: { type: 'string' },
  variable: { type: 'boolean', default: false },
  peers: { type: 'string' },
  cmd: { type: 'string' },
  pair: { type: 'string', multiple: true },
  seed: { type: 'string', default: '1' },
  json: { type: 'boolean', default: false },
} as const;

const [MIN_RATE, MAX_RATE] = [4000, 384_000];
const FIGURE_NAMES = Object.keys(FIGURES) as FigureName[];

type PairResult = { readonly pair: string } & (Figures | { readonly error: string });

interface ToolResult {
  readonly version: string;
  readonly pairs: readonly PairResult[];
  /** Null if the tool failed on a pair. */
  readonly worst: Figures | null;
}

interface Plan {
  readonly converters: readonly Converter[];
  readonly pairs: readonly RatePair[];
  readonly seed: number;
  readonly json: boolean;
}

function parsePair(text: string): RatePair {
  const rates = text.split(':').map(Number);
  if (rates.length !== 2 || !rates.every((rate) => Number.isInteger(rate) && rate >= MIN_RATE && rate <= MAX_RATE)) {
    throw new Error(`--pair takes two whole rates from ${MIN_RATE} to ${MAX_RATE}, such as 44100:48000.`);
  }
  return { inRate: rates[0], outRate: rates[1] };
}

/** With no tool named, all of glissa's qualities. */
function readPlan(args: string[]): Plan {
  const { quality, variable, peers, cmd, pair, json, ...values } = parseArgs({ args, options: FLAGS }).values;
  const seed = parseSeed(values.seed);
  const wantsGlissa = variable || quality !== undefined || (peers ?? cmd) === undefined;
  const qualities = wantsGlissa ? pickNames('--quality', quality ?? 'all', QUALITIES) : [];
  const converters = [
    ...qualities.map(variable ? variableConverter : glissaConverter),
    ...(peers === undefined ? [] : pickNames('--peers', peers, Object.keys(PEERS)).map((name) => PEERS[name]())),
    ...(cmd === undefined ? [] : [commandConverter(cmd)]),
  ];
  return { converters, pairs: pair?.map(parsePair) ?? defaultPairs(seed), seed, json };
}

function rounded(figureOf: (name: FigureName) => number): Figures {
  const entries = FIGURE_NAMES.map((name) => [name, Number(figureOf(name).toFixed(FIGURES[name].digits))]);
  return Object.fromEntries(entries) as Figures;
}

async function judgePair(converter: Converter, { inRate, outRate }: RatePair, seed: number): Promise<PairResult> {
  const pair = `${inRate}->${outRate}`;
  const probe = planProbe({ inRate, outRate }, seed);
  const input = { sampleRate: inRate, channelData: [new Float32Array(renderProbe(probe, inRate))] };
  try {
    const { sampleRate, channelData } = await converter.convert(input, outRate);
    if (sampleRate !== outRate) throw new Error(`the output's rate is ${sampleRate}, not ${outRate}`);
    if (channelData.length !== 1) throw new Error(`the output has ${channelData.length} channels, not 1`);
    const figures = measure(probe, new Float64Array(channelData[0]));
    return { pair, ...rounded((name) => figures[name]) };
  } catch (error) {
    return { pair, error: messageOf(error) };
  }
}

async function judge(converter: Converter, plan: Plan): Promise<ToolResult> {
  const pairs: PairResult[] = [];
  for (const pair of plan.pairs) pairs.push(await judgePair(converter, pair, plan.seed));
  const measured = pairs.flatMap((result) => ('error' in result ? [] : [result]));
  const worstOf = (name: FigureName): number => FIGURES[name].worst(measured.map((figures) => figures[name]));
  return { version: converter.version, pairs, worst: measured.length < pairs.length ? null : rounded(worstOf) };
}

function print({ version, pairs, worst }: ToolResult): void {
  const cells = (figures: Figures): string[] => FIGURE_NAMES.map((name) => figures[name].toFixed(FIGURES[name].digits));
  console.log(version);
  for (const result of pairs) if ('error' in result) console.log(`FAILED ${result.pair}: ${result.error}`);
  printTable([
    ['', ...FIGURE_NAMES.map((name) => FIGURES[name].title)],
    ...pairs.flatMap((result) => ('error' in result ? [] : [[result.pair, ...cells(result)]])),
    ...(worst ? [['worst', ...cells(worst)]] : []),
  ]);
}

export async function judgeResample(words: string[]): Promise<number> {
  const plan = await withUsage(USAGE, () => readPlan(words));
  const tools: ToolResult[] = [];
  for (const converter of plan.converters) tools.push(await judge(converter, plan));
  if (plan.json) console.log(JSON.stringify({ seed: plan.seed, tools }, null, 2));
  else tools.forEach(print);
  return tools.every(({ worst }) => worst) ? 0 : 1;
}
