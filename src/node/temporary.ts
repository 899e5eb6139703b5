import { closeSync, openSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The temporary files of this thread's outputs that are not yet whole. */
export const unfinishedPaths = new Set<string>();

/** Tells whose a temporary file is. */
let owner = `${process.pid}`;

/** From now on, this thread's temporary files are marked as those of `name`. */
export function markTemporaryFiles(name: string): void {
  owner = name;
}

export function isTemporaryOf(name: string, fileName: string): boolean {
  return fileName.startsWith(`.glissa-${name}-`) && fileName.endsWith('.partial');
}

/** Hidden, and without the output's name, so that no pattern such as `*.wav` takes it and no name grows too long. */
export function temporaryPath(folder: string, mark: string = owner): string {
  return join(folder, `.glissa-${mark}-${Math.random().toString(36).slice(2)}.partial`);
}

/** For a message that goes on from "Cannot write". */
export function temporaryFolderText(): string {
  return `in ${tmpdir()} (TMPDIR names another folder)`;
}

/** An open file outlives its name, and so nothing is left behind, however the process ends. */
export function openNameless(): number {
  const path = temporaryPath(tmpdir());
  const descriptor = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return descriptor;
}

/** A temporary file that another program can open too. */
export interface ScratchFile {
  readonly descriptor: number;
  readonly path: string;
  /** Removes it too. */
  close(): void;
}

/**
 * Only Linux has a path to a file without a name. It closes that path to other programs once a process has changed its
 * user or gained a capability, which shows as another owner. In a sandbox, /proc may be missing or number us otherwise.
 */
export function needsNamedScratch(): boolean {
  if (process.platform !== 'linux') return true;
  try {
    const { uid, gid } = statSync('/proc/self/fd');
    return (
      uid !== process.geteuid?.() || gid !== process.getegid?.() || readlinkSync('/proc/self') !== `${process.pid}`
    );
  } catch {
    return true;
  }
}

/** A name is marked with the process's number. */
export function openScratch(): ScratchFile {
  if (!needsNamedScratch()) {
    const descriptor = openNameless();
    return { descriptor, path: `/proc/${process.pid}/fd/${descriptor}`, close: () => closeSync(descriptor) };
  }
  const path = temporaryPath(tmpdir(), `${process.pid}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unfinishedPaths.add(path);
  const close = (): void => {
    closeSync(descriptor);
    if (unfinishedPaths.delete(path)) rmSync(path, { force: true });
  };
  return { descriptor, path, close };
}

/** For a process that is about to end. */
export function removeUnfinished(): void {
  for (const path of unfinishedPaths) rmSync(path, { force: true, recursive: true });
  unfinishedPaths.clear();
}
