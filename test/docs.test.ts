// Runs every program in the docs against the built package. The shell examples run with the command's tests.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { encodeAudio } from '../src/formats/index.js';
import { sandbox } from '../src/testing/cli.js';
import { sine } from '../src/testing/signals.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), 'utf8') }));

/** What the examples take for granted: two seconds of stereo, and somewhere to send sound. */
const GIVEN = `
globalThis.song = {
  sampleRate: 44100,
  channelData: [0.03, 0.05].map((step) => Float32Array.from({ length: 88200 }, (_, i) => 0.3 * Math.sin(step * i))),
};
globalThis.play = () => {};
`;

/** And the files named `song` that they read. */
async function givenFiles(program) {
  const clip = {
    sampleRate: 44_100,
    channelData: [220, 330].map((hz) => sine({ sampleRate: 44_100, seconds: 1, hz })),
  };
  const files = [...program.matchAll(/'(song\.(\w+))'/g)];
  return Object.fromEntries(
    await Promise.all(files.map(async ([, name, format]) => [name, await encodeAudio(clip, { format })])),
  );
}

for (const { page, text } of PAGES) {
  [...text.matchAll(/```ts\n(.*?)```/gs)].forEach(([, program], index) => {
    test(`example ${index + 1} of ${page} runs`, async () => {
      const { path } = sandbox(await givenFiles(program));
      mkdirSync(path('node_modules'));
      symlinkSync(ROOT, path('node_modules/glissa'), 'junction');
      const options = { cwd: path('.'), input: GIVEN + program, env: {}, encoding: 'utf8' } as const;
      expect(spawnSync(process.execPath, ['--input-type=module'], options)).toMatchObject({ status: 0, stderr: '' });
    });
  });
}

test('links between the pages lead somewhere', () => {
  const targets = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^#)]+)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(targets).toContain('docs/stretch.md');
  expect(targets.filter((target) => !existsSync(join(ROOT, target)))).toEqual([]);
});
