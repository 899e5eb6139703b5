import { rmSync } from 'node:fs';
import { join } from 'node:path';

/** The temporary files of this thread's outputs that are not yet whole. */
export const unfinishedPaths = new Set<string>();

/** Hidden, and without the output's name, so that no pattern such as `*.wav` takes it and no name grows too long. */
export function temporaryPath(folder: string): string {
  return join(folder, `.glissa-${process.pid}-${Math.random().toString(36).slice(2)}.partial`);
}

/** For a process that is about to end. */
export function removeUnfinished(): void {
  for (const path of unfinishedPaths) rmSync(path, { force: true, recursive: true });
  unfinishedPaths.clear();
}
