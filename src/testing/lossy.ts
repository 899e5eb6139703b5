// For the tests of lossy formats, whose audio comes back close to what went in, and never the same.
import assert from 'node:assert/strict';
import { afterEach, beforeEach, vi } from 'vitest';
import { GlissaError } from '../core/errors.js';
import { tagText } from '../formats/metadata/tags.js';
import { sandbox } from './cli.js';
import type { Decoded } from './codecs.js';
import { decibels, rms } from './measures.js';
import { sampled } from './signals.js';

/** A sweep for each channel. No shift and no other channel matches it. */
export function sweeps(frames: number, channels = 2): Float32Array[] {
  return Array.from({ length: channels }, (_, channel) =>
    sampled({ seconds: frames, sampleRate: 1 }, (at) => 0.4 * Math.sin((0.2 + 0.05 * channel) * at + 1e-6 * at * at)),
  );
}

/** A shift of one frame leaves an error of -14 dB or more in `sweeps`. */
export function assertAlike(actual: readonly Float32Array[], expected: readonly Float32Array[], limitDb = -20): void {
  assert.deepEqual(
    actual.map(({ length }) => length),
    expected.map(({ length }) => length),
  );
  for (const [channel, samples] of expected.entries()) {
    const errorDb = decibels(rms(actual[channel].map((sample, at) => sample - samples[at])) / rms(samples));
    assert.ok(errorDb < limitDb, `channel ${channel} is off by ${errorDb} dB`);
  }
}

export const lastOf = (audio: readonly Float32Array[], frames: number) => audio.map((each) => each.subarray(-frames));

export const tagsOf = ({ info }: Decoded) =>
  Object.fromEntries([...info.tags].map(([key, bytes]) => [key, tagText(bytes)]));

export const refusal = (code: string, words: RegExp) => (error: unknown) =>
  error instanceof GlissaError && error.code === code && words.test(error.message);

/** Fails each test of the file in which a library prints. */
export function forbidPrinting(): void {
  const methods = ['log', 'warn', 'error'] as const;
  let printed: unknown[] = [];
  beforeEach(() => {
    printed = [];
    for (const method of methods) vi.spyOn(console, method).mockImplementation((line) => void printed.push(line));
  });
  afterEach(() => {
    vi.restoreAllMocks();
    assert.deepEqual(
      printed.filter((line) => !String(line).startsWith('Skipped.')),
      [],
    );
  });
}

/** What FFmpeg writes to a file, given `files` and the `words` before that file's name. */
export function ffmpeg(files: Record<string, Uint8Array>, words: string): Uint8Array {
  const box = sandbox(files);
  const { status, stderr } = box.run('ffmpeg', ['-v', 'error', ...words.split(' '), 'out']);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
  return new Uint8Array(box.read('out'));
}

export function ffmpegDecode(file: Uint8Array, channels: number): Float32Array[] {
  const samples = new Float32Array(ffmpeg({ file }, '-i file -f f32le').buffer);
  return Array.from({ length: channels }, (_, channel) => samples.filter((_, at) => at % channels === channel));
}
