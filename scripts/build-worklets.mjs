// Bundles each worklet, and the player's worker, by itself, into a module of src/web/generated/ that holds it as text. So a node can load it
// from a blob, under any bundler or none.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { noticesOf } from './held-packages.mjs';
import { inwardMemberNames } from './member-names.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const GENERATED = join(ROOT, 'src/web/generated');
const KERNELS = join(ROOT, 'src/dsp/generated');
const WORKER = 'src/web/stream/worker.ts';
const WORKLETS = {
  'player-worklet': 'src/web/player/processor.ts',
  'live-worklet': 'src/web/live/processors.ts',
  'plugin-worklet': 'src/web/plugin/runtime.ts',
};

/** @param {string} name */
const absent = (name) => `export class ${name} { constructor() { throw new Error('This worklet has no ${name}.'); } }`;

/**
 * The built-in plugins use `music` and `voice` without a map or a contour, and their worklet exports no stretcher. But
 * a bundler cannot see that, since a stretcher goes by its options.
 */
const UNUSED_BY_PLUGINS = {
  'fast-engine.ts': absent('FastEngine'),
  'contour.ts': absent('Contour'),
  'pitch-map.ts': `import { Points } from '../core/points.js';
    export const checkPitchMap = () => new Points(), retimedPitchMap = undefined;`,
  'time-map.ts': `import { Points } from './points.js';
    export const checkTimeMap = () => new Points().add(0, 0); export function runsBackwards() { return false; }`,
  // Only the corrector has a windowed sinc, and that never resamples.
  'sinc.ts': 'export const sincKernels = () => undefined;',
  'periodic-interpolator.ts': `export { SincInterpolator as PeriodicInterpolator } from './sinc-interpolator.js';`,
  'tape.ts': absent('Tape'),
  'splices.ts': `${absent('Splices')} export const hasSplices = () => false;`,
};

/** @type {import('rolldown').Plugin} */
const WITHOUT_UNUSED = {
  name: 'without-unused',
  load: (id) => Object.entries(UNUSED_BY_PLUGINS).find(([file]) => basename(id) === file)?.[1],
};

/**
 * Gzip codes a stretch of text by how common its characters are, so kernels strewn among JavaScript cost more. Those
 * that the worklet does not call are still left out.
 * @param {string} input
 * @returns {import('rolldown').Plugin}
 */
function kernelsFirst(input) {
  const files = readdirSync(KERNELS).filter((file) => file.endsWith('.ts'));
  const imports = files.map((file) => `import ${JSON.stringify(join(KERNELS, file))};`).join('');
  return { name: 'kernels-first', transform: (code, id) => (id === join(ROOT, input) ? imports + code : null) };
}

/** @param {string} input */
export async function bundleWorklet(input) {
  const isForPlugins = input === WORKLETS['plugin-worklet'];
  const renamed = new RegExp(`^(${inwardMemberNames(join(ROOT, 'src'), isForPlugins).join('|')})$`);
  const { output } = await build({
    cwd: ROOT,
    input,
    plugins: [kernelsFirst(input), isForPlugins && WITHOUT_UNUSED],
    write: false,
    output: { minify: { mangleProps: { include: renamed } }, comments: false },
  });
  return output[0].code;
}

/**
 * The worker uses the browser's decoders. The packages may not be bundled, and a dev server would try to resolve them.
 * @type {import('rolldown').Plugin}
 */
const WITHOUT_CODEC_PACKAGES = {
  name: 'without-codec-packages',
  resolveId: { filter: { id: /^@audio\// }, handler: () => '\0no-codec' },
  load: {
    filter: { id: /no-codec$/ },
    handler: () => 'export const decoder = undefined, createOpusDecoder = undefined;',
  },
};

/** The worker that decodes a player's files. */
export async function bundleWorker() {
  const { output } = await build({
    cwd: ROOT,
    input: WORKER,
    plugins: [WITHOUT_CODEC_PACKAGES],
    write: false,
    output: { format: 'iife', codeSplitting: false, minify: true, comments: false, postFooter: noticesOf },
  });
  return output[0].code;
}

/** @param {string} name @param {string} input @param {string} code */
function writeAsText(name, input, code) {
  const text = `const text: string = ${JSON.stringify(code)};`;
  writeFileSync(
    join(GENERATED, `${name}.ts`),
    `// Generated from ${input} by \`npm run build\`.\n${text}\nexport default text;\n`,
  );
}

export async function generateWorklets() {
  mkdirSync(GENERATED, { recursive: true });
  for (const [name, input] of Object.entries(WORKLETS)) writeAsText(name, input, await bundleWorklet(input));
  writeAsText('stream-worker', WORKER, await bundleWorker());
}
