// The ways in which a user's plugin reaches a worklet, with the programs of docs/web-plugins.md.

import { cpSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build as rolldown } from 'rolldown';
import { createServer, build as vite } from 'vite';
import { expect, onTestFinished } from 'vitest';
import { sandbox } from '../../src/testing/cli.js';
import { blocksOf } from '../../src/testing/manual.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { KIT_PAGE, openPage, openSite, ROOT } from './page.js';
import { EXAMPLES, exampleText, moduleOf, SDK_PATH, testWithPlugins } from './plugin-kit.js';

const BLOCKS = blocksOf('docs/web-plugins.md', 'js');
/** Those that begin with a file's name make a project, and each of the others is a program. */
const fileName = (text) => /^\/\/ (\S+)\n/.exec(text)?.[1];
const PROJECT = Object.fromEntries(BLOCKS.filter(fileName).map((text) => [fileName(text), text]));
const PROGRAMS = BLOCKS.filter((text) => !fileName(text));
const GIVE_CONTEXT = 'globalThis.context = new OfflineAudioContext(2, 24000, 48000);';
const PEAK = 'context.startRendering().then((sound) => Math.max(...sound.getChannelData(0)))';
const mapped = (imports) =>
  KIT_PAGE.replace('<script', `<script type="importmap">${JSON.stringify({ imports })}</script><script`);
const policy = (sources) => ({ 'content-security-policy': `default-src 'none'; script-src ${sources}` });

/** With the package installed as npm would. */
function project(files = {}) {
  const { path } = sandbox({
    ...PROJECT,
    'synth.ts': exampleText('synth'),
    'index.html': `<!doctype html><script>${GIVE_CONTEXT}</script><script type="module" src="/main.ts"></script>`,
    'main.ts': `${PROJECT['main.ts']}\nglobalThis.peak = ${PEAK};`,
    ...files,
  });
  cpSync(`${ROOT}/package.json`, path('node_modules/glissa/package.json'));
  const filter = (name) => !/(types|studio)$/.test(name);
  cpSync(`${ROOT}/dist`, path('node_modules/glissa/dist'), { recursive: true, filter });
  return path;
}

testWithPlugins(
  'each program of docs/web-plugins.md runs, and makes a sound',
  {
    '/index.html': { body: mapped({ 'glissa/web': '/dist/web.js', '@webaudiomodules/sdk': SDK_PATH }) },
    ...Object.fromEntries(PROGRAMS.map((body, index) => [`/${index}.js`, { body }])),
  },
  async (page) => {
    expect(PROGRAMS.length).toBeGreaterThanOrEqual(2);
    for (const index of PROGRAMS.keys())
      expect(await page.evaluate(`${GIVE_CONTEXT} import('/${index}.js').then(() => ${PEAK})`)).toBeGreaterThan(0.1);
  },
);

testWithPlugins("glissa's side of a plugin is loaded on demand, in at most 65 kB gzipped", {}, async (page) => {
  const urls = await page.evaluate(async () => {
    performance.clearResourceTimings();
    await glissa.PluginNode.create(kit.offline(1), { plugin: '/clipper.js' });
    return performance.getEntriesByType('resource').map(({ name }) => name);
  });
  const own = urls.filter((url) => url.includes('/dist/'));
  const files = await Promise.all(own.map(async (url) => (await fetch(url)).arrayBuffer()));
  const kilobytes = files.reduce((sum, file) => sum + gzipSync(file).length, 0) / 1000;
  // Less would mean that the worklet was not counted.
  expect(kilobytes).toBeGreaterThan(30);
  expect(kilobytes).toBeLessThanOrEqual(65);
});

async function peakAt(url) {
  const page = await openPage(url);
  return (await page.waitForFunction('globalThis.peak')).jsonValue();
}

const viteConfig = (path) => ({ root: path('.'), configFile: false, logLevel: 'error' });

testWithProgram('chromium', "a TypeScript plugin plays under Vite's dev server, and from its build", async () => {
  const path = project();
  const server = await createServer({ ...viteConfig(path), server: { host: '127.0.0.1', port: 0, watch: null } });
  onTestFinished(() => server.close());
  expect(await peakAt((await server.listen()).resolvedUrls.local[0])).toBeGreaterThan(0.1);
  await vite(viteConfig(path));
  expect(await peakAt((await openSite({}, path('dist'))).origin)).toBeGreaterThan(0.1);
});

testWithProgram(
  'chromium',
  'under a strict policy a prepared file plays, and without one the fix is named',
  async () => {
    const path = project();
    await rolldown({ cwd: path('.'), input: 'plugins.ts', output: { dir: 'public' } });
    const { origin } = await openSite({
      ...EXAMPLES,
      '/index.html': { body: KIT_PAGE, headers: policy("'self' 'wasm-unsafe-eval'") },
      '/plugins.js': { body: readFileSync(path('public/plugins.js')) },
    });
    const page = await openPage(origin);
    const { peak, failures, display } = await page.evaluate(async () => {
      const context = kit.offline(0.4);
      const create = (plugin, workletUrl) => glissa.PluginNode.create(context, { plugin, workletUrl });
      const mistakes = [['tune'], ['/synth.js'], ['/synth.js', '/dist/worklet.js'], ['other', '/none.js']];
      const failures = [];
      for (const words of mistakes) failures.push(await kit.failure(() => create(...words)));
      const synth = await create('synth', '/plugins.js');
      synth.connect(await create('tune', '/dist/worklet.js')).connect(context.destination);
      synth.sendMidi([0x90, 57, 100]);
      synth.getEditor().mount(document.body);
      const { display } = getComputedStyle(document.body.lastChild.shadowRoot.firstChild);
      return { failures, display, peak: Math.max(...(await context.startRendering()).getChannelData(0)) };
    });
    expect(peak).toBeGreaterThan(0.1);
    expect(display).toBe('grid');
    const advice = [/blob:.*glissa\/worklet.js/, /registerPlugin/, /must be a name/, /could not load .*none.js/];
    expect(failures).toEqual(advice.map((text) => expect.stringMatching(text)));
  },
);

const INFO = "getInfo() { return { name: 'Mine', inputs: 1, outputs: 1 }; }";

testWithPlugins(
  'a plain module may import files and mapped packages, and its text stays as it is',
  {
    '/index.html': { body: mapped({ gain: '/lib/gain.js' }) },
    '/lib/gain.js': { body: "import './ring.js'; export const gain = 0.5;" },
    '/lib/ring.js': { body: "import './gain.js';" },
    '/lib/base.js': { body: 'export{Plugin as Base}from"glissa/plugin"' },
    '/mine.js': {
      body: `\uFEFF// import x from 'nowhere'; it's a comment\r
      const quote = /['"]/; import /* a */ { gain } /* from 'nowhere' */ from 'gain'; /* b */ 'nowhere';
      import {
        Base,
      } from './lib/base.js';
      const text = ["import y from 'nowhere'", \`from "nowhere"\`, Array.from('ab'), import.meta.url].join('|');
      export default class extends Base { ${INFO} saveData() { return [gain, text]; } }`,
    },
  },
  async (page) => {
    const { data } = await page.evaluate(async () => {
      const plugin = new URL('/mine.js', location.href);
      return (await glissa.PluginNode.create(kit.offline(1), { plugin })).getState();
    });
    expect(data).toEqual([0.5, `import y from 'nowhere'|from "nowhere"|a,b|${page.url()}mine.js`]);
  },
);

const FAULTY = [
  ['clipper', undefined, /no plugin "clipper".*pitch-shift, tune/],
  ['/none.js', undefined, /none.js: the server answered 404/],
  ['/raw.ts', { body: exampleText('clipper') }, /TypeScript must be compiled.*\?worker&url/],
  ['/named.js', { body: 'export class Mine {}' }, /export default class/],
  ['/broken.js', { body: 'export default class {' }, /Cannot load .*broken.js: Unexpected end/],
  ['/needy.js', { body: "import 'left-pad';" }, /imports "left-pad".*import map/],
  ['/ring.js', { body: "import 'glissa/plugin'; import './ring.js';" }, /go in a circle/],
  [
    '/dom.js',
    { body: `document.title;${moduleOf(INFO).body}` },
    /Mine loaded in the page, but not on the audio thread/,
  ],
  ['/init.js', moduleOf(`${INFO} init() { document.title; }`), /failed in init\(\): document is not defined/],
];

testWithPlugins(
  'a module that cannot be loaded is refused with the fix',
  Object.fromEntries(FAULTY.filter(([, file]) => file)),
  async (page) => {
    for (const [plugin, , advice] of FAULTY) {
      const create = (plugin) => kit.failure(() => glissa.PluginNode.create(kit.offline(1), { plugin }));
      const failure = await page.evaluate(create, plugin);
      expect(failure).toMatch(/^GlissaError/);
      expect(failure).toMatch(advice);
    }
  },
);
