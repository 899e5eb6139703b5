// Runs the docs against the built package. Examples for a browser, and most for a shell, run with their part's tests.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { judgeMoments } from '../bench/judge/moments/command.js';
import { judgePitch } from '../bench/judge/pitch/command.js';
import { judgeResample } from '../bench/judge/resample/command.js';
import { judgeSongs } from '../bench/judge/songs/command.js';
import { judgeStretch } from '../bench/judge/stretch/command.js';
import { encodeAudio } from '../src/formats/index.js';
import { Stretcher } from '../src/index.js';
import { ENGINES, LATENCIES } from '../src/stretch/options.js';
import { sandbox } from '../src/testing/cli.js';
import { testWithProgram } from '../src/testing/programs.js';
import { sine } from '../src/testing/signals.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((page) => page.endsWith('.md'));
const found = (page, pattern) => [...textOf(page).matchAll(pattern)].map(([, text]) => text);
const blocksOf = (page, language) => found(page, new RegExp(`\`{3}${language}\n(.*?)\`{3}`, 'gs'));
const DONE = { status: 0, stderr: '' };

/** What the examples take for granted: two seconds of stereo, and somewhere to send sound. */
const GIVEN = `
globalThis.song = {
  sampleRate: 44100,
  channelData: [0.03, 0.05].map((step) => Float32Array.from({ length: 88200 }, (_, i) => 0.3 * Math.sin(step * i))),
};
globalThis.play = () => {};
`;

/** And the files named `song`, and the folder `corpus`, that they read. */
async function givenFiles(program) {
  const clip = {
    sampleRate: 44_100,
    channelData: [220, 330].map((hz) => sine({ sampleRate: 44_100, seconds: 1, hz })),
  };
  const names = [...program.matchAll(/'(song\.\w+)'/g)].map(([, name]) => name);
  if (program.includes("'corpus'")) names.push('corpus/song.wav');
  return Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await encodeAudio(clip, { format: name.split('.')[1] })])),
  );
}

/** A folder with the package installed. */
function project(files: Record<string, string | Uint8Array> = {}) {
  const box = sandbox();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(box.path(name)), { recursive: true });
    writeFileSync(box.path(name), bytes);
  }
  mkdirSync(box.path('node_modules'));
  symlinkSync(ROOT, box.path('node_modules/glissa'), 'junction');
  return box;
}

/** Without npm, whose `ci` would build the package again. */
function withoutNpm(script) {
  return script
    .replace('npm ci && npm run demo', 'node node_modules/glissa/examples/demo.mjs')
    .replace(/^node /gm, '"$0" ')
    .replaceAll('npx glissa', 'glissa');
}

testWithProgram('bash', "the README's first screen works as typed, with no file of the reader's", () => {
  const box = project({ 'slow.mjs': blocksOf('README.md', 'ts').join('') });
  expect(box.shell(withoutNpm(`${blocksOf('README.md', 'sh').join('')}node slow.mjs`))).toMatchObject(DONE);
  expect(readdirSync(box.path('demo-output'))).toEqual(expect.arrayContaining(['slow.flac', 'slow-too.flac']));
  expect(box.read('demo-output/slow-too.flac').equals(box.read('demo-output/slow.flac'))).toBe(true);
});

testWithProgram('bash', 'the first try of docs/install.md, and the commands of docs/tempo.md, find a tempo', () => {
  const box = project();
  const { stdout, ...outcome } = box.shell(withoutNpm(blocksOf('docs/install.md', 'sh').join('')));
  expect(outcome).toEqual(DONE);
  expect(stdout.toString()).toMatch(/tempo +[\d.]+ BPM/);

  copyFileSync(box.path('demo-output/piece.wav'), box.path('song.wav'));
  const lines = found('docs/tempo.md', /^\| `glissa (.*?)`/gm);
  expect(lines.map((line) => box.glissa(line).status)).toEqual([0, 0, 0, 0, 0, 0]);
});

for (const page of PAGES.filter((each) => each !== 'README.md')) {
  blocksOf(page, 'ts').forEach((program, index) => {
    test(`example ${index + 1} of ${page} runs`, async () => {
      const { path } = project({ ...(await givenFiles(program)), 'example.mjs': GIVEN + program });
      const options = { cwd: path('.'), env: {}, encoding: 'utf8' } as const;
      // Node 20 now and then locks up at its exit, waiting for its own compiler's thread.
      expect(spawnSync(process.execPath, ['--no-concurrent-recompilation', 'example.mjs'], options)).toMatchObject(
        DONE,
      );
    });
  });
}

testWithProgram('cc', 'the export of docs/export.md prints what the page shows', () => {
  const [line, ...printed] = blocksOf('docs/export.md', '(?:text|console)')[0].split('\n');
  const box = project({ 'clipper.ts': textOf('examples/plugins/clipper.ts') });
  const { status, stdout, stderr } = box.glissa(line.replace('$ glissa', ''));
  expect(status, stderr).toBe(0);
  expect(stdout.toString() + stderr).toBe(printed.join('\n'));
});

// A whole run takes minutes. A judge names the first flag that it does not know, so that must be the one added here.
test('the judges take the flags of every command in the docs', async () => {
  const judges = {
    stretch: judgeStretch,
    moments: judgeMoments,
    pitch: judgePitch,
    resample: judgeResample,
    songs: judgeSongs,
  };
  const lines = PAGES.flatMap((page) => found(page, /npm run judge -- ([^`\n]+)/g));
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

test('links between the pages lead to a file, and to a heading in it', () => {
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
