// The ways in which a page gets the package: bundled or not, under a policy, and how much it must load.
import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build as rolldown } from 'rolldown';
import { createServer, build as vite } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { sandbox } from '../../src/testing/cli.js';
import { serve } from '../../src/testing/opened.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { openKit, openPage, openSite, ROOT } from './page.js';
import { failureOf } from './stream-kit.js';

const NODES = ['StretchPlayer', 'PitchShiftNode', 'PitchCorrectorNode', 'PitchTrackerNode'];

/** Plays a steady 0.5 through a player and then each live node, and gives a late sample. It runs in the page. */
async function playThrough({ StretchPlayer, ...liveNodes }, options = {}) {
  const context = new OfflineAudioContext(1, 24_000, 48_000);
  const source = { sampleRate: 48_000, channelData: [new Float32Array(48_000).fill(0.5)] };
  const player = await StretchPlayer.create(context, { source, tempo: 0.8, ...options });
  let last = player;
  for (const Node of Object.values(liveNodes)) last = last.connect(await Node.create(context, options));
  last.connect(context.destination);
  player.start();
  return (await context.startRendering()).getChannelData(0)[20_000];
}

/** A project with the package installed as npm would, whose page runs `main`. */
function project(main) {
  const { path } = sandbox({
    'index.html': '<!doctype html><script type="module" src="/main.js"></script>',
    'main.js': main,
  });
  cpSync(`${ROOT}/package.json`, path('node_modules/glissa/package.json'));
  cpSync(`${ROOT}/dist`, path('node_modules/glissa/dist'), {
    recursive: true,
    filter: (name) => !name.endsWith('types'),
  });
  return path;
}

const viteConfig = (path) => ({ root: path('.'), configFile: false, logLevel: 'error' });

/** Each builds a project, and gives the address of its page. */
const BUNDLERS = {
  async Vite(path) {
    await vite(viteConfig(path));
    return (await openSite({}, path('dist'))).origin;
  },
  async rolldown(path) {
    await rolldown({ cwd: path('.'), input: 'main.js', output: { dir: 'dist', minify: true } });
    cpSync(path('index.html'), path('dist/index.html'));
    return (await openSite({}, path('dist'))).origin;
  },
};

async function viteDevServer(path) {
  const server = await createServer({ ...viteConfig(path), server: { host: '127.0.0.1', port: 0, watch: null } });
  onTestFinished(() => server.close());
  return (await server.listen()).resolvedUrls.local[0];
}

for (const [name, host] of [
  ['dev server', viteDevServer],
  ['build', BUNDLERS.Vite],
]) {
  testWithProgram('chromium', `every node plays under Vite's ${name}, also with glissa/worklet.js?url`, async () => {
    const main = `import { ${NODES} } from 'glissa/web';
      import workletUrl from 'glissa/worklet.js?url';
      globalThis.result = Promise.all([{}, { workletUrl }].map((options) => (${playThrough})({ ${NODES} }, options)));`;
    const page = await openPage(await host(project(main)));
    expect(await page.evaluate('result')).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.5, 1)]);
  });
}

const steadyFile = async (format) =>
  (
    await serve(
      await encodeAudio({ sampleRate: 48_000, channelData: [new Float32Array(48_000).fill(0.5)] }, { format }),
    )
  ).url;

for (const [name, host] of [
  ['dev server', viteDevServer],
  ['build', BUNDLERS.Vite],
]) {
  testWithProgram('chromium', `an MP3 plays under Vite's ${name}, also with glissa/worker.js?url`, async () => {
    const main = `import { StretchPlayer } from 'glissa/web';
      import workerUrl from 'glissa/worker.js?url';
      const source = '${await steadyFile('mp3')}';
      globalThis.result = Promise.all([{ source }, { source, workerUrl }].map((options) => (${playThrough})({ StretchPlayer }, options)));`;
    const page = await openPage(await host(project(main)));
    expect(await page.evaluate('result')).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.5, 1)]);
  });
}

const SMALL_PAGES = [
  [
    'StretchPlayer',
    80,
    `import { StretchPlayer } from 'glissa/web'; globalThis.result = (${playThrough})({ StretchPlayer });`,
  ],
  [
    'resample',
    20,
    `import { resample } from 'glissa';
    const clip = { sampleRate: 44100, channelData: [new Float32Array(9000).fill(0.5)] };
    globalThis.result = resample(clip, { sampleRate: 48000 }).channelData[0][5000];`,
  ],
];

for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
  for (const [name, maxKilobytes, main] of SMALL_PAGES) {
    testWithProgram(
      'chromium',
      `${bundler}: a page with only ${name} loads at most ${maxKilobytes} kB gzipped`,
      async () => {
        const path = project(main);
        const origin = await bundle(path);
        const page = await openPage(origin);
        expect(await page.evaluate('result')).toBeCloseTo(0.5, 1);
        const urls = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
        const files = await Promise.all([origin, ...urls].map(async (url) => (await fetch(url)).arrayBuffer()));
        const kilobytes = files.reduce((sum, file) => sum + gzipSync(file).length, 0) / 1000;
        // Less would mean that the kernels were not counted.
        expect(kilobytes).toBeGreaterThan(maxKilobytes / 4);
        expect(kilobytes).toBeLessThanOrEqual(maxKilobytes);
      },
    );
  }
}

const underPolicy = (sources) => openKit({ 'content-security-policy': `default-src 'none'; script-src ${sources}` });

testWithProgram('chromium', 'under a strict policy every node plays through workletUrl', async () => {
  const page = await underPolicy("'self' 'wasm-unsafe-eval'");
  const nodes = NODES.map((name) => `${name}: glissa.${name}`);
  expect(await page.evaluate(`(${playThrough})({ ${nodes} }, { workletUrl: '/dist/worklet.js' })`)).toBeCloseTo(0.5, 1);
});

for (const [refused, sources, advice] of [
  ['blob:', "'self' 'wasm-unsafe-eval'", /add blob: to script-src.*workletUrl/],
  ['WebAssembly', "'self' blob:", /add 'wasm-unsafe-eval' to script-src/],
]) {
  testWithProgram('chromium', `where ${refused} is refused, create names the directive`, async () => {
    const page = await underPolicy(sources);
    const failures = await page.evaluate(
      (names) => Promise.all(names.map((name) => kit.failure(() => glissa[name].create(kit.offline(1))))),
      NODES,
    );
    expect(failures).toEqual(NODES.map(() => expect.stringMatching(advice)));
  });
}

testWithProgram(
  'chromium',
  'a policy that refuses the worker or the file is named, and workerUrl does without blob:',
  async () => {
    const url = await steadyFile('flac');
    const workletUrl = '/dist/worklet.js';
    const strict = await underPolicy("'self' 'wasm-unsafe-eval'; connect-src *");
    expect(await failureOf(strict, url, { workletUrl })).toMatch(/add blob: to worker-src.*workerUrl/);
    expect(await failureOf(strict, url, { workletUrl, workerUrl: '/dist/worker.js' })).toBe('no error');
    const closed = await underPolicy("'self' 'wasm-unsafe-eval'; worker-src blob:");
    expect(await failureOf(closed, url, { workletUrl })).toMatch(/connect-src/);
  },
);

test('Node can import glissa/web, and is told what a node needs', () => {
  const input = `import { StretchPlayer } from 'glissa/web';
    await StretchPlayer.create(globalThis.context).catch(({ message }) => console.log(message));`;
  const result = spawnSync(process.execPath, ['--input-type=module'], { cwd: ROOT, input, env: {}, encoding: 'utf8' });
  expect(result).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('takes an AudioContext') });
});
