// Files for the tests of streaming, made by FFmpeg.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { sandbox } from '../../src/testing/cli.js';
import { programPath } from '../../src/testing/program-path.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { testInPage } from './page.js';

/** A rising tone in noise that swells, so that no two places are alike and the bitrate varies. */
export function swellingSignal(seconds: number, sampleRate: number): Float32Array {
  let seed = 1;
  return Float32Array.from({ length: seconds * sampleRate }, (_, frame) => {
    const time = frame / sampleRate;
    seed = (seed * 16_807) % 2_147_483_647;
    return (
      0.2 * Math.sin(2 * Math.PI * (200 + 2 * time) * time) + 0.3 * (seed / 2 ** 31 - 0.5) * Math.sin(time / 5) ** 4
    );
  });
}

export function transcoded(input: Uint8Array, inputFlags: string, flags: string, name: string): Uint8Array {
  const { path } = sandbox({ input });
  const words = (text: string): string[] => text.split(' ').filter(Boolean);
  execFileSync('ffmpeg', ['-v', 'error', ...words(inputFlags), '-i', path('input'), ...words(flags), path(name)]);
  return readFileSync(path(name));
}

export function encoded(name: string, flags: string, seconds: number, sampleRate = 48_000): Uint8Array {
  const samples = new Uint8Array(swellingSignal(seconds, sampleRate).buffer);
  return transcoded(samples, `-f f32le -ar ${sampleRate}`, flags, name);
}

export function testWithFiles(title: string, run: (page: Page) => Promise<void>): void {
  if (programPath('ffmpeg')) testInPage(title, run);
  else testWithProgram('ffmpeg', title, () => expect.unreachable());
}

/** What `create` says to a source. */
export const failureOf = (page, source, options = {}) =>
  page.evaluate(
    ([source, options]) => kit.failure(() => glissa.StretchPlayer.create(kit.offline(1), { source, ...options })),
    [source, options],
  );
