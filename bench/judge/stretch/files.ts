// Audio on disk: the user's recordings, and what goes to a program and comes back.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { resample } from 'glissa';
import { readAudio, writeAudio } from 'glissa/node';
import { mean } from '../shared/numbers.js';
import { type Audio, RATE } from './audio.js';
import type { Recording } from './suite.js';

/** Not the hidden files that macOS leaves beside the real ones. */
const AUDIO_FILE = /^[^.].*\.(wav|flac|aiff?|mp3|ogg|opus|m4a)$/i;
const VOICE_FILE = /^(speech|singing)/;
/** A third of a recording must hold a few of the longest windows, even at twice the tempo. */
const MIN_SECONDS = 3;

export async function writeWav(path: string, channelData: Audio, bitDepth: 24 | 'float' = 'float'): Promise<void> {
  await writeAudio(path, { sampleRate: RATE, channelData }, { bitDepth, dither: false });
}

export async function readOutput(path: string): Promise<Audio> {
  const { sampleRate, channelData } = await readAudio(path);
  if (sampleRate !== RATE) throw new Error(`the output's rate is ${sampleRate}, not ${RATE}`);
  return channelData;
}

async function readRecording(path: string): Promise<Recording> {
  const clip = await readAudio(path);
  if (clip.channelData.length > 2) throw new Error(`${path} has more than two channels. Mix it down first.`);
  if (clip.channelData[0].length < MIN_SECONDS * clip.sampleRate) {
    throw new Error(`${path} is too short to judge. A recording needs ${MIN_SECONDS} seconds.`);
  }
  const { channelData } = clip.sampleRate === RATE ? clip : resample(clip, { sampleRate: RATE });
  const [left, right = left] = channelData;
  if (channelData.every((samples) => samples.every((value) => value === 0))) throw new Error(`${path} is silent.`);
  const { name } = parse(path);
  if (!VOICE_FILE.test(name)) return { name, kind: 'music', audio: [left, right] };
  return { name, kind: 'voice', audio: [left.map((value, i) => mean([value, right[i]]))] };
}

/** In the order of their names, which decides the excerpts. */
export async function readRecordings(folder: string): Promise<Recording[]> {
  const files = readdirSync(folder)
    .filter((file) => AUDIO_FILE.test(file))
    .sort();
  if (files.length === 0) throw new Error(`${folder} holds no audio files.`);
  const recordings: Recording[] = [];
  for (const file of files) recordings.push(await readRecording(join(folder, file)));
  return recordings;
}
