// The manual's pages and examples, and a project in which a reader would try them.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { encodeAudio } from '../formats/index.js';
import { corpus } from './batch.js';
import { drums } from './drums.js';
import { buildMidi } from './midi.js';
import { mix, scaled } from './signals.js';
import { sing } from './singer.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const sampleRate = 44_100;

export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`.replaceAll('\\', '/')),
].filter((page) => page.endsWith('.md'));

export const textOf = (page: string): string => readFileSync(join(ROOT, page), 'utf8');
export const found = (page: string, pattern: RegExp): string[] =>
  [...textOf(page).matchAll(pattern)].map(([, text]) => text);
export const blocksOf = (page: string, language: string): string[] =>
  found(page, new RegExp(`\`{3}${language}\n(.*?)\`{3}`, 'gs'));

/** Six seconds in A minor, a little flat, with a long rest. */
const voice = () =>
  sing(
    {
      notes: [57, 60, 64, 62, 60, 59, 57].map((midi, at) => ({
        midi,
        cents: -15,
        seconds: 0.7,
        restSeconds: +(at === 3),
      })),
    },
    sampleRate,
  );
const song = () => scaled(mix(voice(), drums({ sampleRate, seconds: 5.9, pattern: 'rock', bpm: 100 })), 0.4);
const audioOf = (make, channels) => (name) =>
  encodeAudio(
    { sampleRate, channelData: Array(channels).fill(make()) },
    { format: name.split('.')[1], bitDepth: name.endsWith('mp3') ? undefined : 16 },
  );

/** The files that examples take for granted, by their names. */
const GIVEN = {
  'song.wav': audioOf(song, 2),
  'song.flac': audioOf(song, 2),
  'song.mp3': audioOf(song, 2),
  'take.wav': audioOf(voice, 1),
  'talk.wav': audioOf(voice, 1),
  'corpus/a/one.wav': audioOf(voice, 1),
  'corpus/b/two.flac': audioOf(voice, 2),
  'talk.srt': () => '1\n00:00:04,500 --> 00:00:05,400\nHello\n',
  'melody.mid': () => buildMidi(['32 90 39 7f, 64 39 00']),
  'clipper.ts': () => textOf('examples/plugins/clipper.ts'),
  'synth.ts': () => textOf('examples/plugins/synth.ts'),
};
const made = new Map();

/** A folder with the package installed, `files`, and those of the given files that `example` names. */
export async function projectFor(example: string, files: Record<string, string | Uint8Array> = {}) {
  const named = Object.keys(GIVEN).filter((name) => example.includes(name.split('/')[0]));
  for (const name of named) if (!made.has(name)) made.set(name, await GIVEN[name](name));
  const box = corpus({ ...Object.fromEntries(named.map((name) => [name, made.get(name)])), ...files });
  mkdirSync(box.path('node_modules'));
  symlinkSync(ROOT, box.path('node_modules/glissa'), 'junction');
  return box;
}
