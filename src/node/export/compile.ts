import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { GlissaError, show } from '../../core/errors.js';
import { ownPath } from '../own-package.js';
import { isThisSystem, type Target } from './targets.js';

/** A folder of shim/. */
export type ShimPart = 'clap' | 'vst2' | 'vst3' | 'addon';

const FLAGS = ['-std=gnu11', '-D_GNU_SOURCE', '-O2', '-shared'];

/** `variable` is where the user may name another. */
function compilerFor(target: Target): { program: string; variable: string; remedy: string } {
  if (isThisSystem(target)) {
    return target.name === 'win-x64'
      ? { program: 'gcc', variable: 'CC', remedy: 'Install MinGW-w64, as from msys2.org, and put its bin on the PATH' }
      : { program: 'cc', variable: 'CC', remedy: 'Install one (on Debian, apt install gcc libc6-dev)' };
  }
  if (target.name !== 'win-x64') throw new GlissaError('UNSUPPORTED', `Export for ${target.title} on ${target.title}.`);
  const remedy = 'Install MinGW-w64 (on Debian, apt install gcc-mingw-w64-x86-64-win32)';
  return { program: 'x86_64-w64-mingw32-gcc', variable: 'CC_WIN_X64', remedy };
}

/** A library is the same for every plugin: no text of the user's goes into C. It has the entry of one format only. */
export async function compileShim(part: ShimPart, target: Target, outputPath: string): Promise<void> {
  const { program: usual, variable, remedy } = compilerFor(target);
  const compiler = process.env[variable]?.trim() || usual;
  // As for make, CC may hold flags. No shell reads it.
  const [program, ...ownFlags] = existsSync(compiler) ? [compiler] : compiler.split(/\s+/);
  const shim = ownPath('shim');
  const sources = (part === 'addon' ? [part] : ['core', part])
    .flatMap((folder) => readdirSync(join(shim, folder)).map((name) => join(shim, folder, name)))
    .filter((path) => path.endsWith('.c'));
  const system = join(shim, 'system', target.source);
  const fix = `${remedy}, or name yours in ${variable}.`;
  try {
    const words = [...ownFlags, ...FLAGS, '-I', shim, ...sources, system, '-o', outputPath, ...target.flags];
    await promisify(execFile)(program, words);
  } catch (cause) {
    const { code, stderr = '' } = cause as { code?: unknown; stderr?: string };
    const reason = typeof code === 'string' ? 'cannot be run.' : `failed. ${stderr.trim()}`.trim();
    throw new GlissaError('UNSUPPORTED', `It needs a C compiler, and ${show(program)} ${reason} ${fix}`, { cause });
  }
  if (!existsSync(outputPath)) throw new GlissaError('UNSUPPORTED', `${show(program)} is no C compiler. ${fix}`);
}
