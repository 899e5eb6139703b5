// Which of the files in a batch's way are its own to replace.
import { extname } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import type { JobOptions } from '../jobs/job.js';
import { isOwnOutput, type OutputKind } from '../overwrite.js';
import { UNFINISHED } from './report-file.js';

/** An output's path, and the stamp of the file that is there. */
export interface Occupied {
  readonly path: string;
  readonly stamp: string;
  readonly kind: OutputKind;
  readonly options: JobOptions;
  /** What the report holds for it. */
  readonly recorded: string | undefined;
}

/** Raw PCM has no place for a mark, so only the report can tell whose it is. */
export function isUnmarkable(path: string, { format }: JobOptions): boolean {
  return /^(raw|pcm)$/i.test(`${format ?? extname(path).slice(1)}`);
}

async function isOwn({ path, stamp, kind, options, recorded }: Occupied): Promise<boolean> {
  if (!recorded) return isOwnOutput(path, kind);
  // Version 0.1.0 noted no stamp of such a file, and did not mark it.
  if (recorded === UNFINISHED || recorded.endsWith(` ${stamp}`)) return true;
  // An editor may keep the mark, so that counts only where a run was cut off before it could note the new stamp.
  return recorded.startsWith(UNFINISHED) && (isUnmarkable(path, options) || isOwnOutput(path, kind));
}

/** Refuses the batch if any of these files is somebody else's, or was edited. */
export async function checkOwnership(files: Iterable<Occupied>): Promise<void> {
  let first: Occupied | undefined;
  let count = 0;
  for (const file of files) {
    if (await isOwn(file)) continue;
    first ??= file;
    count++;
  }
  if (!first) return;
  const cause = first.recorded
    ? `${first.path} has changed since a batch wrote it.`
    : `${first.path} is already there, and nothing shows that glissa wrote it.`;
  const [all, them] = count > 1 ? [` In all, ${count} files are in the way.`, 'them'] : ['', 'it'];
  const message = phrase`${cause}${all} Move ${them} away, name another ${named('outDir')}, or give ${named('overwrite')} to replace ${them}.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'overwrite' });
}
