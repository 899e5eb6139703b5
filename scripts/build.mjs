// Bundles the export paths and the command into dist/, and writes their type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const ENTRIES = {
  index: 'src/index.ts',
  compat: 'src/compat/index.ts',
  formats: 'src/formats/index.ts',
  node: 'src/node/index.ts',
  web: 'src/web/index.ts',
  cli: 'src/cli/main.ts',
};

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
await build({
  cwd: ROOT,
  input: ENTRIES,
  platform: 'neutral',
  // Dependencies stay in their own packages, under their own licences.
  external: /^(node:|@|[a-z][\w-]*$)/,
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js' },
});
chmodSync(join(ROOT, 'dist/cli.js'), 0o755);

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', 'tsconfig.types.json'], {
  cwd: ROOT,
  stdio: 'inherit',
});
