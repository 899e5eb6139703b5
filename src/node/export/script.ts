// The code of an export, and what it says of itself when it runs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { SCRIPT_NAME } from '../generated/wire.js';
import { ownPath } from '../own-package.js';
import { DEFAULT_TIMEOUT_SECONDS, plainText } from '../plugins/plugin-process.js';
import { bundle, findBundler } from './bundle.js';
import { copyModules } from './copy-modules.js';
import type { Description } from './runner.js';

/** `path` is that of a module. A built-in has none. */
export async function writeScript(name: string, path: string | undefined, scratch: string, to: string): Promise<void> {
  const entry = join(scratch, 'entry.mjs');
  const runner = JSON.stringify(ownPath('dist/export-runner.js'));
  writeFileSync(
    entry,
    path === undefined
      ? `import { run, BUILT_IN_PLUGINS } from ${runner};\n` +
          `run(async () => ({ default: BUILT_IN_PLUGINS.get(${JSON.stringify(name)}) }));\n`
      : `import { run } from ${runner};\nrun(() => import(${JSON.stringify(path)}));\n`,
  );
  mkdirSync(to);
  copyFileSync(ownPath('LICENSE'), join(to, 'LICENSE-glissa'));
  const bundler = await findBundler(path ?? entry);
  const text = bundler ? await bundle(bundler, entry, 'node') : `import '${copyModules(entry, to)}';\n`;
  writeFileSync(join(to, SCRIPT_NAME), text);
}

/** It runs the copy and not the source, so a plugin that misses something there fails now, and not in a DAW. */
export async function describeScript(folder: string, scratch: string): Promise<Description> {
  const resultPath = join(scratch, 'description.json');
  const child = spawn(process.execPath, [join(folder, SCRIPT_NAME), 'describe', resultPath], {
    cwd: scratch,
    stdio: 'ignore',
    timeout: 1000 * DEFAULT_TIMEOUT_SECONDS,
    killSignal: 'SIGKILL',
  });
  const [status, signal] = await once(child, 'exit');
  if (!existsSync(resultPath)) {
    const ending = signal ? `crashed (${signal})` : `exited with status ${status}`;
    throw new GlissaError(
      'PLUGIN',
      `It ${child.killed ? `hung for ${DEFAULT_TIMEOUT_SECONDS} s` : ending} while loading.`,
    );
  }
  const result: Description | { failure: string } = JSON.parse(readFileSync(resultPath, 'utf8'));
  if ('failure' in result) throw new GlissaError('PLUGIN', plainText(result.failure.replaceAll(folder, 'the export')));
  return result;
}
