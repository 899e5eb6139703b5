// Builds the studio page into dist/studio, from the built package. Every name is fixed, and every address relative.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { licenceOf, packagesOf, TEXT_PACKAGE } from './held-packages.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const OUT = join(ROOT, 'dist/studio');
export const SCRIPTS = {
  'studio.js': 'studio/main.tsx',
  'worker.js': 'studio/worker/main.ts',
  'limiter.js': 'studio/audio/limiter.ts',
};
const STYLES = ['base', 'controls', 'deck', 'notes'];
const STUB = '\0left-out';

/**
 * Leaves out the package's dependencies, since its third-party codecs hold LGPL code, the Opus encoder, and the worklets and the
 * player's worker as text, since the page loads them as files.
 * @returns {import('rolldown').Plugin}
 */
function leaveOut() {
  const dependencies = Object.keys(JSON.parse(read('package.json')).dependencies);
  /** @param {string} source */
  const isLeftOut = (source) =>
    /\/((player|live)-worklet|stream-worker|libopus)-/.test(source) ||
    dependencies.some((name) => `${source}/`.startsWith(`${name}/`));
  return {
    name: 'leave-out',
    resolveId: (source) => (isLeftOut(source) ? STUB : null),
    load: (id) => (id === STUB ? 'throw new Error("The studio does not include this codec.");' : null),
  };
}

/** @param {string} path */
function read(path) {
  return readFileSync(join(ROOT, path), 'utf8');
}

/**
 * One script, and the names of the third-party packages in it.
 * @param {string} input
 * @param {import('rolldown').Plugin[]} plugins
 */
export async function bundleScript(input, plugins = [leaveOut()]) {
  const { output } = await build({
    cwd: ROOT,
    input,
    plugins,
    write: false,
    output: { minify: true, comments: false, codeSplitting: false },
  });
  return { code: output[0].code, packages: packagesOf(output[0].moduleIds) };
}

export async function buildStudio() {
  mkdirSync(OUT, { recursive: true });
  const licences = new Set([`glissa\n\n${read('LICENSE')}`, `${TEXT_PACKAGE}\n\n${licenceOf(TEXT_PACKAGE)}`]);
  for (const [name, input] of Object.entries(SCRIPTS)) {
    const { code, packages } = await bundleScript(input);
    writeFileSync(join(OUT, name), code);
    for (const bundled of packages) licences.add(`${bundled}\n\n${licenceOf(bundled)}`);
  }
  writeFileSync(join(OUT, 'licences.txt'), [...licences].join('\n\n'));
  writeFileSync(join(OUT, 'studio.css'), STYLES.map((name) => read(`studio/style/${name}.css`)).join('\n'));
  // Written and not copied, since a copy may keep the old time and be swept away as stale.
  for (const path of ['studio/index.html', 'studio/icon.svg', 'dist/worklet.js']) {
    writeFileSync(join(OUT, basename(path)), read(path));
  }
  writeFileSync(join(OUT, 'player-worker.js'), read('dist/worker.js'));
}
