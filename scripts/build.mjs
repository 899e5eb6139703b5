// Bundles the export paths and the command into dist/, and writes their type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { generateAbi } from './build-abi.mjs';
import { buildCommand } from './build-command.mjs';
import { generateLibopus } from './build-libopus.mjs';
import { buildStudio } from './build-studio.mjs';
import { bundleWorker, bundleWorklet, generateWorklets } from './build-worklets.mjs';
import { noticesOf, TEXT_PACKAGE } from './held-packages.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Some disks keep a file's time no more finely than this. */
const CLOCK_STEP_MS = 2000;
const ENTRIES = {
  index: 'src/index.ts',
  compat: 'src/compat/index.ts',
  formats: 'src/formats/index.ts',
  plugin: 'src/plugin/index.ts',
  node: 'src/node/index.ts',
  web: 'src/web/index.ts',
  'export-runner': 'src/node/export/runner.ts',
  'plugin-child': 'src/node/plugins/child.ts',
  'plugin-hooks': 'src/node/plugins/hooks.ts',
  'batch-thread': 'src/node/batch/thread.ts',
  'stage-thread': 'src/node/threads/stage.ts',
};

// Dependencies stay in their own packages, under their own licences.
const EXTERNAL = new RegExp(`^(?!${TEXT_PACKAGE}$)(node:|@|[a-z][\\w-]*$)`);

generateAbi();
generateLibopus();
await generateWorklets();
const startMs = Date.now();
await build({
  cwd: ROOT,
  external: EXTERNAL,
  input: ENTRIES,
  platform: 'neutral',
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', postFooter: noticesOf },
});
await buildCommand(EXTERNAL);
// Links that users have made to this name go on working.
writeFileSync(join(ROOT, 'dist/cli.js'), "#!/usr/bin/env node\nimport './cli.cjs';\n");
writeFileSync(join(ROOT, 'dist/worklet.js'), await bundleWorklet('src/web/worklet/all.ts'));
writeFileSync(join(ROOT, 'dist/worker.js'), await bundleWorker());
for (const name of ['cli.cjs', 'cli.js']) chmodSync(join(ROOT, 'dist', name), 0o755);
await buildStudio();

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', 'tsconfig.types.json'], {
  cwd: ROOT,
  stdio: 'inherit',
});

// Old files go last, so that a program that runs from dist/ meanwhile never finds it empty.
for (const name of readdirSync(join(ROOT, 'dist'), { recursive: true, encoding: 'utf8' })) {
  const path = join(ROOT, 'dist', name);
  const stats = statSync(path);
  if (stats.isFile() && stats.mtimeMs < startMs - CLOCK_STEP_MS) rmSync(path);
}
