// Runs the manual's programs against the built package, and checks its links and tables.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { judgeMoments } from '../bench/judge/moments/command.js';
import { judgePitch } from '../bench/judge/pitch/command.js';
import { judgeResample } from '../bench/judge/resample/command.js';
import { judgeSongs } from '../bench/judge/songs/command.js';
import { judgeStretch } from '../bench/judge/stretch/command.js';
import { Stretcher } from '../src/index.js';
import { ENGINES, LATENCIES } from '../src/stretch/options.js';
import { blocksOf, found, PAGES, projectFor, textOf } from '../src/testing/manual.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const DONE = { status: 0, stderr: '' };

/** What the examples take for granted: two seconds of stereo, and somewhere to send sound. */
const GIVEN = `
globalThis.song = {
  sampleRate: 44100,
  channelData: [0.03, 0.05].map((step) => Float32Array.from({ length: 88200 }, (_, i) => 0.3 * Math.sin(step * i))),
};
globalThis.play = () => {};
`;

for (const page of PAGES.filter((each) => each !== 'README.md')) {
  blocksOf(page, 'ts').forEach((program, index) => {
    test(`example ${index + 1} of ${page} runs`, async () => {
      const { path } = await projectFor(program, { 'example.mjs': GIVEN + program });
      const options = { cwd: path('.'), env: {}, encoding: 'utf8' } as const;
      // Node 20 now and then locks up at its exit, waiting for its own compiler's thread.
      expect(spawnSync(process.execPath, ['--no-concurrent-recompilation', 'example.mjs'], options)).toMatchObject(
        DONE,
      );
    });
  });
}

// A whole run takes minutes. A judge names the first flag that it does not know, so that must be the one added here.
test('the judges take the flags of every command in the docs', async () => {
  const judges = {
    stretch: judgeStretch,
    moments: judgeMoments,
    pitch: judgePitch,
    resample: judgeResample,
    songs: judgeSongs,
  };
  const lines = PAGES.flatMap((page) => found(page, /^\$ npm run judge -- (.+)/gm));
  expect(lines.length).toBeGreaterThan(5);
  for (const line of lines) {
    const [name, ...words] = line.match(/'.*?'|\S+/g);
    await expect(judges[name]([...words, '--last']), line).rejects.toThrow("Unknown option '--last'");
  }
});

/** As GitHub makes them. */
function anchorsOf(page) {
  return found(page, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('links between the pages lead to a file of the package, and to a heading in it', () => {
  const links = PAGES.flatMap((page) =>
    found(page, /\]\((?!https?:)([^) ]+)\)(?!:)/g).map((link) => {
      const [file, anchor] = link.split('#');
      return { page, target: file ? join(dirname(page), file) : page, anchor };
    }),
  );
  expect(links).toContainEqual({ page: 'README.md', target: join('docs/formats.md'), anchor: 'through-ffmpeg' });
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.filter((link) => !leadsSomewhere(link))).toEqual([]);

  const packed = ['README.md', ...JSON.parse(textOf('package.json')).files];
  expect(links.filter(({ target }) => !packed.includes(target.split(sep)[0]))).toEqual([]);
});

test('docs/licences.md names every package that glissa can load', () => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(textOf('package.json'));
  const rows = found('docs/licences.md', /^\| (`.*?) \|/gm).join();
  expect([...rows.matchAll(/`(.*?)`/g)].map(([, name]) => name).sort()).toEqual(
    Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).sort(),
  );
});

test('the table of docs/stretch.md gives the latency of every engine', () => {
  const rows = ENGINES.map((engine) => {
    const cells = LATENCIES.map((latency) => {
      const { latencyFrames } = new Stretcher({ sampleRate: 48_000, channels: 2, engine, latency, maxSemitones: 12 });
      return `${Math.round(latencyFrames / 48)} ms`;
    });
    return `| \`${engine}\` | ${cells.join(' | ')} |`;
  });
  const [table] = found('docs/stretch.md', /^## Latency\n.*?\| `normal` \| `low` \|\n\S+\n(.*?)\n\n/gms);
  expect(table.split('\n')).toEqual(rows);
});

test('docs/streams.md explains every error code', () => {
  const [codes] = found('api/index.api.md', /type GlissaErrorCode =(.*?);/gs);
  expect(found('docs/streams.md', /^\| `([A-Z_]+)` \|/gm)).toEqual(codes.match(/[A-Z_]+/g));
});
