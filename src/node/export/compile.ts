import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { GlissaError, show } from '../../core/errors.js';
import { ownPath } from '../own-package.js';

/** With hidden names that bind within the library, several exports can share a process. */
const FLAGS = ['-std=gnu11', '-O2', '-shared', '-fPIC', '-pthread', '-fvisibility=hidden', '-Wl,-Bsymbolic,-z,now'];
const FIX = 'Install one (on Debian, apt install gcc libc6-dev), or name yours in CC.';

/** The library is the same for every plugin: no text of the user's goes into C. */
export async function compileShim(format: 'clap' | 'vst2', outputPath: string): Promise<void> {
  if (process.platform !== 'linux') {
    throw new GlissaError(
      'UNSUPPORTED',
      `CLAP and VST2-compatible exports need Linux, and this is ${process.platform}.`,
    );
  }
  const compiler = process.env.CC?.trim() || 'cc';
  // As for make, CC may hold flags. No shell reads it.
  const [program, ...ownFlags] = existsSync(compiler) ? [compiler] : compiler.split(/\s+/);
  const folder = ownPath('native');
  // With both entries in it, a host might take it for the other format.
  const other = format === 'clap' ? 'vst2' : 'clap';
  const sources = readdirSync(folder).filter((name) => name.endsWith('.c') && !name.startsWith(other));
  const words = [...ownFlags, ...FLAGS, ...sources.map((name) => join(folder, name)), '-o', outputPath, '-lm', '-ldl'];
  try {
    await promisify(execFile)(program, words);
  } catch (cause) {
    const { code, stderr = '' } = cause as { code?: unknown; stderr?: string };
    const reason = typeof code === 'string' ? 'cannot be run.' : `failed. ${stderr.trim()}`.trim();
    throw new GlissaError('UNSUPPORTED', `It needs a C compiler, and ${show(program)} ${reason} ${FIX}`, { cause });
  }
  if (!existsSync(outputPath)) throw new GlissaError('UNSUPPORTED', `${show(program)} is no C compiler. ${FIX}`);
}
