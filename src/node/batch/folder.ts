// The output folder belongs to one batch at a time, which may then clear what earlier ones left.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { attempt, systemCode } from '../errors.js';
import { isTemporaryOf } from '../temporary.js';
import { isDiskFull, TEMPORARY_OWNER } from './batch-job.js';

const LOCK_NAME = '.glissa-batch.lock';

/** Where the system shows it, a process that is dead but not yet reaped, or whose number is reused, is told apart. */
function lifeOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
    if (process.platform !== 'linux') return 'alive';
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    const startTicks = fields[18];
    return state === 'Z' ? undefined : startTicks;
  } catch {
    return undefined;
  }
}

function holderOf(path: string): number | undefined {
  const [host, pid, life] = readFileSync(path, 'utf8').split('\n');
  return host === hostname() && Number(pid) > 0 && life === lifeOf(Number(pid)) ? Number(pid) : undefined;
}

/** On another machine, this tells the batch's folder from a bare mount point, or a folder of the same name. */
export function holdsLock(folder: string): boolean {
  return existsSync(join(folder, LOCK_NAME));
}

/** Makes the folder and takes it. The result gives it up. A batch on another machine cannot be told from a dead one. */
export function lockFolder(folder: string): Promise<() => void> {
  const path = join(folder, LOCK_NAME);
  const text = [hostname(), process.pid, lifeOf(process.pid)].join('\n');
  return attempt(`write in ${folder}`, () => {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(path, text, { flag: 'wx' });
    } catch (error) {
      // A full disk has room for the name, but not for the text.
      if (isDiskFull(error)) rmSync(path, { force: true });
      if (systemCode(error) !== 'EEXIST') throw error;
      const pid = holderOf(path);
      if (pid)
        throw new GlissaError(
          'IO',
          phrase`Another batch, process ${pid}, is writing to ${folder}. Wait for it, or name another ${named('outDir')}.`,
        );
      writeFileSync(path, text);
    }
    return () => rmSync(path, { force: true });
  });
}

/** Removes the temporary files of batches, or of another owner, from these folders. */
export function clearLeftovers(folders: Iterable<string>, owner: string = TEMPORARY_OWNER): void {
  for (const folder of folders) {
    try {
      for (const name of readdirSync(folder))
        if (isTemporaryOf(owner, name)) rmSync(join(folder, name), { force: true });
    } catch (error) {
      // One that is not there has none, and one that cannot be read fails its files by name.
      if (systemCode(error) === undefined) throw error;
    }
  }
}
