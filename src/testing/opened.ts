// For the tests of `openAudio`: long files that are quick to make, and a server for them.
import assert from 'node:assert/strict';
import { onTestFinished } from 'vitest';
import type { AudioClip } from '../core/clip.js';
import { concatBytes } from '../formats/bytes.js';
import { headerAt } from '../formats/mp3/frame.js';
import { LAST, pageBytes, pagesIn } from '../formats/ogg/page.js';
import type { OpenedAudio } from '../pipeline/opened-audio.js';
import { serveFile } from './file-server.js';
import { busySignal, joined } from './signals.js';

export function busyClip(seconds: number, sampleRate = 44_100, channels = 2): AudioClip {
  const channelData = Array.from({ length: channels }, (_, seed) => busySignal(Math.round(seconds * sampleRate), seed));
  return { sampleRate, channelData };
}

/** All that one run of blocks gives. The clips are joined only at the end, so one that is reused would show. */
export async function framesOf(audio: OpenedAudio, startFrame: number, frames = Infinity): Promise<Float32Array[]> {
  const { sampleRate, channels } = audio.info;
  const clips: AudioClip[] = [];
  const span = { startSeconds: startFrame / sampleRate, endSeconds: (startFrame + frames) / sampleRate };
  for await (const clip of audio.blocks(span)) clips.push(clip);
  return Array.from({ length: channels }, (_, channel) => joined(clips.map((clip) => clip.channelData[channel])));
}

export async function assertSpan(audio: OpenedAudio, whole: AudioClip, startFrame: number, frames: number, most = 0) {
  for (const [channel, samples] of (await framesOf(audio, startFrame, frames)).entries()) {
    const expected = whole.channelData[channel].subarray(startFrame, startFrame + frames);
    assert.equal(samples.length, expected.length, `the length from frame ${startFrame}`);
    const error = samples.reduce((worst, sample, at) => Math.max(worst, Math.abs(sample - expected[at])), 0);
    assert.ok(error <= most, `off by ${error} from frame ${startFrame}`);
  }
}

/** An MP3 of glissa's without its tags, and without the first packet, which states its length. */
export function bareMp3(file: Uint8Array): Uint8Array {
  const start = file.findIndex((_, at) => headerAt(file, at));
  return file.subarray(start + (headerAt(file, start)?.sizeBytes ?? 0));
}

export const repeated = (bytes: Uint8Array, times: number): Uint8Array => concatBytes(Array(times).fill(bytes));

/** An Opus file whose first page of audio comes `times` times. */
export function longOpus(file: Uint8Array, times: number): Uint8Array {
  const [head, tags, page] = pagesIn(file);
  const pages = Array.from({ length: times }, (_, index) => ({
    ...page,
    sequence: page.sequence + index,
    granule: page.granule * (index + 1),
    flags: index === times - 1 ? LAST : 0,
  }));
  return concatBytes([head, tags, ...pages].map(pageBytes));
}

/** Until the test ends. */
export async function serve(...given: Parameters<typeof serveFile>): ReturnType<typeof serveFile> {
  const served = await serveFile(...given);
  onTestFinished(served.stop);
  return served;
}
