import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { systemCode } from '../../node/errors.js';

/** Whether `path` is `folder` or lies under it. Both are absolute and normal. */
export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Where an absolute path leads through all its links, even if its last parts are not there yet. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    if (systemCode(error) !== 'ENOENT' || dirname(path) === path) return path;
    const real = join(realPathOf(dirname(path)), basename(path));
    const isBrokenLink = lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink();
    return isBrokenLink ? realPathOf(resolve(dirname(real), readlinkSync(real))) : real;
  }
}
