// Files for the tests of streaming, made by FFmpeg.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { sandbox } from '../../src/testing/cli.js';
import { programPath } from '../../src/testing/program-path.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { openKit } from './page.js';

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
  testWithProgram(programPath('ffmpeg') ? 'chromium' : 'ffmpeg', title, async () => {
    const page = await openKit();
    await addHelpers(page);
    await run(page);
  });
}

/** In the page: the first channel of a rendering from `offset` on, and the player's events. */
async function render({ source, seconds, offset = 0, sampleRate = 48_000, options = {} }) {
  const context = new OfflineAudioContext(1, seconds * sampleRate, sampleRate);
  const player = await glissa.StretchPlayer.create(context, { source, ...options });
  const { durationSeconds } = player;
  const events = [];
  for (const type of ['waiting', 'estimate', 'error'])
    player.addEventListener(type, ({ error }) => events.push(error ? `${error.code}: ${error.message}` : type));
  player.connect(context.destination);
  player.start(0, offset);
  const sound = (await context.startRendering()).getChannelData(0);
  player.close();
  return { sound, events, durationSeconds, lastDurationSeconds: player.durationSeconds };
}

/** In the page. */
function largestDifference(a, b) {
  return a.reduce((most, sample, at) => Math.max(most, Math.abs(sample - b[at])), 0);
}

async function addHelpers(page: Page): Promise<void> {
  await page.evaluate(`Object.assign(kit, { render: ${render}, largestDifference: ${largestDifference} }); 0`);
}
