// The user's recordings: one voice or instrument in each file, with its labels in the CSV file of the same name.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installedVersion } from '../shared/peers.js';
import { inScratchFolder, runProgram } from '../shared/programs.js';
import { messageOf } from '../shared/usage.js';
import { normalize } from './degrade.js';
import type { Clip, Setting } from './signal.js';
import { readTrack } from './track.js';

/** A file's name starts with that of its group. */
const GROUPS: readonly Setting[] = [
  { name: 'speech', sampleRate: 16_000, minHz: 50, maxHz: 500 },
  { name: 'singing', sampleRate: 22_050, minHz: 65, maxHz: 1100 },
  { name: 'instrument', sampleRate: 44_100, minHz: 40, maxHz: 2000 },
];
const EXTENSION = /\.(flac|wav)$/i;

export interface Recordings {
  readonly group: Setting;
  readonly clips: readonly Clip[];
}

/** FFmpeg does it, so that no tracker's input has been through glissa's resampler. */
function decodeMono(path: string, sampleRate: number): Promise<Float32Array> {
  return inScratchFolder(async (folder) => {
    const rawPath = join(folder, 'samples.raw');
    runProgram('ffmpeg', ['-v', 'error', '-i', path, '-ac', '1', '-ar', `${sampleRate}`, '-f', 'f32le', rawPath]);
    return new Float32Array(new Uint8Array(readFileSync(rawPath)).buffer);
  });
}

async function readClip(path: string, { name, sampleRate }: Setting): Promise<Clip> {
  const labelPath = path.replace(EXTENSION, '.csv');
  if (!existsSync(labelPath)) throw new Error(`${path} has no labels. Put them in ${labelPath}.`);
  try {
    return { name, samples: normalize(await decodeMono(path, sampleRate)), truth: await readTrack(labelPath) };
  } catch (error) {
    throw new Error(`${path} or its labels cannot be read: ${messageOf(error)}`);
  }
}

/** In the order of their names, which decides each one's noise. */
export async function readRecordings(folder: string): Promise<Recordings[]> {
  installedVersion('ffmpeg', ['-version'], 'ffmpeg');
  const files = readdirSync(folder).sort();
  const recordings: Recordings[] = [];
  for (const group of GROUPS) {
    const own = files.filter((file) => file.startsWith(`${group.name}-`) && EXTENSION.test(file));
    const clips = await Promise.all(own.map((file) => readClip(resolve(folder, file), group)));
    if (clips.length > 0) recordings.push({ group, clips });
  }
  if (recordings.length > 0) return recordings;
  throw new Error(`${folder} holds no FLAC or WAV file whose name starts with speech-, singing- or instrument-.`);
}
