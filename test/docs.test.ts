// Runs every program in the docs against the built package. The shell examples run with the command's tests.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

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

for (const { page, text } of PAGES) {
  [...text.matchAll(/```ts\n(.*?)```/gs)].forEach(([, program], index) => {
    test(`example ${index + 1} of ${page} runs`, () => {
      const options = { cwd: ROOT, input: GIVEN + program, env: {}, encoding: 'utf8' } as const;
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
