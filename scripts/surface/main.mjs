// Describes the built package's public surface: `api/` for review, and `docs/reference/` for users.
// `npm run surface` rewrites both. With `--check` it only names the files that are out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeBuiltIns } from './built-ins.mjs';
import { describeCommands } from './commands.mjs';
import { describeExports } from './exports.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const files = { ...describeExports(ROOT), ...(await describeCommands(ROOT)), ...(await describeBuiltIns(ROOT)) };
for (const [name, text] of Object.entries(files)) {
  const path = join(ROOT, name);
  if (existsSync(path) && readFileSync(path, 'utf8').replaceAll('\r\n', '\n') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${name} is out of date. If the change is meant, and breaks no program, run: npm run surface`);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
