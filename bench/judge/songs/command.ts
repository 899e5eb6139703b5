// `npm run judge -- songs` scores tempo, beats, downbeats and key on a folder of labelled songs. See docs/accuracy.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { parseArgs } from 'node:util';
import { detectKey, trackBeats } from 'glissa';
import { readAudio, writeAudio } from 'glissa/node';
import { inScratchFolder, runTemplate } from '../shared/programs.js';
import { printTable } from '../shared/table.js';
import { withUsage } from '../shared/usage.js';
import { type Facts, FIGURES, meanScore, type Score, score } from './score.js';

const USAGE = `usage: npm run judge -- songs --recordings DIR [--cmd 'tool {in}']... [--speed FACTOR] [--json]

--recordings  Audio files and a labels.json, which has each song by its file's name. Any label may be left out:
              { "song": { "bpm": 120, "beatSeconds": [5, 5.5], "downbeatSeconds": [5], "key": "F# minor" } }
--cmd         Gets a WAV file, and prints such fields as JSON.
--speed       Plays the songs faster or slower.`;
const LABELS = 'labels.json';
const FLAGS = {
  recordings: { type: 'string' },
  cmd: { type: 'string', multiple: true },
  speed: { type: 'string', default: '1' },
  json: { type: 'boolean', default: false },
} as const;

interface Song {
  readonly name: string;
  readonly path: string;
  readonly label: Facts;
}

interface Plan {
  readonly songs: readonly Song[];
  /** Without any, glissa is judged. */
  readonly commands?: readonly string[];
  readonly speed: number;
  readonly json: boolean;
}

function songsIn(folder: string): Song[] {
  // The decoder drops a byte order mark.
  const labels: Record<string, Facts> = JSON.parse(new TextDecoder().decode(readFileSync(join(folder, LABELS))));
  const files = readdirSync(folder);
  return Object.entries(labels).map(([name, label]) => {
    const file = files.find((each) => each === name) ?? files.find((each) => parse(each).name === name);
    if (!file) throw new Error(`${LABELS} has "${name}", but ${folder} has no such file.`);
    return { name, path: join(folder, file), label };
  });
}

function planOf(args: string[]): Plan {
  const { recordings, cmd, speed, json } = parseArgs({ args, options: FLAGS }).values;
  if (recordings === undefined) throw new Error(`--recordings must name a folder of songs with a ${LABELS}.`);
  if (!(Number(speed) >= 0.5 && Number(speed) <= 2)) throw new Error(`--speed must be from 0.5 to 2, not "${speed}".`);
  return { songs: songsIn(recordings), commands: cmd, speed: Number(speed), json };
}

/** The key moves too, and is left out. */
function playedAt(speed: number, label: Facts): Facts {
  if (speed === 1) return label;
  const [beatSeconds, downbeatSeconds] = [label.beatSeconds, label.downbeatSeconds].map((times) =>
    times?.map((seconds) => seconds / speed),
  );
  return { bpm: label.bpm && label.bpm * speed, beatSeconds, downbeatSeconds };
}

async function factsOf({ path }: Song, { commands, speed }: Plan): Promise<Facts> {
  const { sampleRate, channelData } = await readAudio(path);
  const clip = { sampleRate: Math.round(sampleRate * speed), channelData };
  if (!commands) return { ...trackBeats(clip), key: detectKey(clip)?.key };
  return inScratchFolder(async (folder) => {
    const wav = join(folder, 'song.wav');
    await writeAudio(wav, clip);
    return Object.assign({}, ...commands.map((command) => JSON.parse(runTemplate(command, { in: wav }))));
  });
}

export async function judgeSongs(words: string[]): Promise<number> {
  const plan = await withUsage(USAGE, () => planOf(words));
  const songs = new Map<string, Score>();
  for (const song of plan.songs)
    songs.set(song.name, score(playedAt(plan.speed, song.label), await factsOf(song, plan)));
  const mean = meanScore([...songs.values()]);
  if (plan.json) console.log(JSON.stringify({ mean, songs: Object.fromEntries(songs) }));
  else
    printTable([
      [`${songs.size} songs`, ...FIGURES],
      ['percent', ...FIGURES.map((figure) => mean[figure])],
    ]);
  return 0;
}
