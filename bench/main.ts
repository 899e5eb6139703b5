// `npm run bench -- [--only GROUP]... [--input FILE.wav]`: times the built package beside its peers.
import { mkdtempSync, rmSync } from 'node:fs';
import { arch, availableParallelism, cpus, loadavg, tmpdir, type } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { AudioClip } from 'glissa';
import { synthesisePiece } from '../examples/demo-piece.mjs';
import { readClip } from './audio.js';
import type { Group } from './group.js';
import { batch } from './groups/batch.js';
import { beats } from './groups/beats.js';
import { command } from './groups/command.js';
import { endurance } from './groups/endurance.js';
import { exported } from './groups/export.js';
import { fast } from './groups/fast.js';
import { flac } from './groups/flac.js';
import { music as musicEngine } from './groups/music.js';
import { npm } from './groups/npm.js';
import { pauses } from './groups/pauses.js';
import { pitch } from './groups/pitch.js';
import { resampling } from './groups/resample.js';
import { song } from './groups/song.js';
import { start } from './groups/start.js';
import { stream } from './groups/stream.js';
import { voice } from './groups/voice.js';
import { web } from './groups/web.js';
import { deadlineRow, raceRow } from './race.js';

const GROUPS: readonly Group[] = [
  musicEngine,
  voice,
  pauses,
  fast,
  npm,
  resampling,
  pitch,
  beats,
  command,
  song,
  batch,
  flac,
  web,
  stream,
  exported,
  start,
  endurance,
];

function groupNamed(name: string): Group {
  const group = GROUPS.find((each) => each.name === name);
  if (group) return group;
  throw new Error(`--only must be one of ${GROUPS.map((each) => each.name).join(', ')}, got "${name}".`);
}

async function runGroup(group: Group, music: AudioClip): Promise<void> {
  console.log(`\n${group.name}: ${group.title}, best of ${group.rounds}`);
  const folder = mkdtempSync(join(tmpdir(), 'glissa-bench-'));
  try {
    for (const row of await group.rows(music, folder)) {
      console.log(('ours' in row ? raceRow(row, group.rounds) : deadlineRow(row, group.rounds)).join('\n'));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function main(): Promise<void> {
  const { values } = parseArgs({ options: { only: { type: 'string', multiple: true }, input: { type: 'string' } } });
  const groups =
    values.only?.flatMap((names) => names.split(',')).map(groupNamed) ?? GROUPS.filter((group) => !group.onlyWhenNamed);
  // npm runs scripts in the package's folder, and keeps the one where the command was typed in INIT_CWD.
  const music = values.input ? await readClip(resolve(process.env.INIT_CWD ?? '', values.input)) : synthesisePiece();
  const { sampleRate, channelData } = music;

  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, ${type()} ${arch()}, Node ${process.version}`);
  console.log(`Load average at the start: ${loadavg()[0].toFixed(2)}`);
  console.log(`Input: ${values.input ?? 'a synthesised piece'}, ${channelData.length} channels at ${sampleRate} Hz`);
  console.log('Times are CPU time, in ms for each second of input. The input is cut or repeated to each length.');
  for (const group of groups) await runGroup(group, music);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
