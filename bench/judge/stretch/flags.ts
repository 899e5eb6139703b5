// The flags that the stretch judge and the moments judge share.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { parseArgs } from 'node:util';
import { ENGINES, LATENCIES } from '../../../src/stretch/options.js';
import { parseSeed, pickNames } from '../shared/usage.js';
import { readRecordings, writeWav } from './files.js';
import { PEERS } from './peers.js';
import type { Recording } from './suite.js';
import { commandTool, engineTool, type Tool } from './tools.js';
import type { TrialOptions } from './trial.js';

export const TEXT = { type: 'string' } as const;
export const FLAG_HELP = `
--peers       rubberband-r3, rubberband-r3-centre, rubberband-r2, soundstretch, soundstretch-speech and praat need
              Debian's rubberband-cli, soundstretch and praat. signalsmith-stretch, soundtouchjs and rubberband-wasm
              come with npm ci.
--cmd         A command for sh. It gets float WAV at 44.1 kHz, and writes any WAV of that rate and channel count.
--recordings  Mono or stereo files of at least 3 s. A name that starts with speech or singing is a voice.
--dump        Keeps each input, output and ideal as WAV.
--json        Prints every figure. Use npm run --silent to keep npm's own lines out.

The exit status is 1 if a tool fails, or its output is silent, holds NaN or is 0.15 s too long or short.`;

export const FLAGS = {
  engine: TEXT,
  latency: TEXT,
  peers: TEXT,
  cmd: TEXT,
  recordings: TEXT,
  only: TEXT,
  seed: TEXT,
  dump: TEXT,
  json: { type: 'boolean' },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'] & { readonly 'formant-cmd'?: string };

export interface Setup {
  readonly tools: readonly Tool[];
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

/** All but `--only`, since each judge has its own suites. */
export async function readSetup(values: Flags): Promise<Setup> {
  const { json = false, dump } = values;
  const seed = parseSeed(values.seed ?? '1');
  const tools = pickTools(values);
  const recordings = values.recordings === undefined ? [] : await readRecordings(values.recordings);
  if (dump !== undefined) mkdirSync(dump, { recursive: true });
  return { tools, recordings, seed, json, dump };
}

/** Writes a tool's signals into the folder of `--dump`, if there is one. */
export function keeperFor(tool: Tool, folder: string | undefined): TrialOptions['keep'] {
  if (folder === undefined) return undefined;
  return async (name, signals) => {
    for (const [kind, audio] of Object.entries(signals)) {
      if (audio) await writeWav(join(folder, `${tool.name}_${name}_${kind}.wav`), audio);
    }
  };
}
