import {
  accessSync,
  type BigIntStats,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { GlissaError } from '../core/errors.js';
import type { ByteSink } from '../formats/bytes.js';
import {
  isTerminal,
  moveTail,
  openFifoToWrite,
  openWhenReady,
  shareEventLoop,
  writeToFile,
  writeToPipe,
} from './descriptor.js';
import { attempt, systemCode } from './errors.js';
import { type Consent, type OutputKind, OverwriteGuard } from './overwrite.js';
import { temporaryPath, unfinishedPaths } from './temporary.js';

const STDOUT = 1;
const STDOUT_PATHS = ['-', '/dev/stdout', '/dev/fd/1'];
/** Linux takes writes that start and end on a large power of two in half the time of any others. */
const WRITE_BYTES = 2 ** 18;

export interface Output extends ByteSink {
  /** Forgets what was written. A stream cannot, and lacks this. */
  restart?(): Promise<void>;
  /** Makes what was written the output. */
  commit(): void | Promise<void>;
  /** Frees it. If it was not committed, a file is left as it was before. */
  close(): void;
}

const MODE = { newFile: 0o666, owner: 0o700, group: 0o070, others: 0o007, all: 0o777 };

/** The group that a new file in `folder` gets. */
function groupOfNewFile(folder: string): number | undefined {
  const SET_GROUP = 0o2000;
  const { mode, gid } = statSync(folder);
  return process.platform !== 'linux' || mode & SET_GROUP ? gid : process.getegid?.();
}

/** The permissions that a file in `folder` may have, if nobody is to read it who cannot read `input`. */
export function allowedMode(input: BigIntStats | undefined, folder: string): number {
  // A pipe's permissions say nothing of what goes through it.
  if (!input?.isFile()) return MODE.all;
  const [groupReads, othersRead] = [constants.S_IRGRP, constants.S_IROTH].map((bit) => Number(input.mode) & bit);
  if (groupReads && othersRead) return MODE.all;
  if (groupOfNewFile(folder) !== Number(input.gid)) return MODE.owner;
  return MODE.owner | (groupReads ? MODE.group : 0) | (othersRead ? MODE.others : 0);
}

/** That of the last file that was committed, so that each file of a batch needs no new memory. */
let sparePending: Uint8Array | undefined;

function takePending(): Uint8Array {
  const pending = sparePending ?? new Uint8Array(WRITE_BYTES);
  sparePending = undefined;
  return pending;
}

/** Written under a temporary name beside its target, and renamed when whole. */
class FileOutput implements Output {
  private readonly path: string;
  private readonly partialPath: string;
  private readonly descriptor: number;
  private readonly guard: OverwriteGuard;
  private isOpen = true;
  private readonly pending = takePending();
  private pendingBytes = 0;
  private writtenBytes = 0;

  constructor(path: string, replaced: BigIntStats | undefined, input: BigIntStats | undefined, guard: OverwriteGuard) {
    // A rename would go through even where the file is protected against writing.
    if (replaced) accessSync(path, constants.W_OK);
    this.path = path;
    this.guard = guard;
    this.partialPath = temporaryPath(dirname(path));
    const mode = (replaced ? Number(replaced.mode) : MODE.newFile) & allowedMode(input, dirname(path));
    // From the start, since whoever has opened a file can go on reading it.
    this.descriptor = openSync(this.partialPath, 'wx+', mode);
    unfinishedPaths.add(this.partialPath);
    try {
      if (replaced) fchmodSync(this.descriptor, mode);
    } catch (error) {
      // Some disks, such as a camera's card, have no permissions to keep.
      if (systemCode(error) === undefined) throw error;
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      const piece = bytes.subarray(at, at + WRITE_BYTES - this.pendingBytes);
      this.pending.set(piece, this.pendingBytes);
      this.pendingBytes += piece.length;
      at += piece.length;
      if (this.pendingBytes === WRITE_BYTES) this.flush();
    }
    return shareEventLoop();
  }

  async replaceHead(oldBytes: number, head: Uint8Array): Promise<boolean> {
    this.flush();
    if (head.length !== oldBytes) await moveTail(this.descriptor, oldBytes, head.length - oldBytes);
    this.writtenBytes += head.length - oldBytes;
    writeToFile(this.descriptor, head, 0);
    return true;
  }

  async restart(): Promise<void> {
    ftruncateSync(this.descriptor, 0);
    this.pendingBytes = 0;
    this.writtenBytes = 0;
  }

  async commit(): Promise<void> {
    this.flush();
    // A network disk may report a failed write only on closing.
    this.isOpen = false;
    closeSync(this.descriptor);
    await this.guard.check(statSync(this.path, { bigint: true, throwIfNoEntry: false }), this.partialPath);
    renameSync(this.partialPath, this.path);
    unfinishedPaths.delete(this.partialPath);
    sparePending = this.pending;
  }

  close(): void {
    if (unfinishedPaths.delete(this.partialPath)) rmSync(this.partialPath, { force: true });
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }

  private flush(): void {
    writeToFile(this.descriptor, this.pending.subarray(0, this.pendingBytes), this.writtenBytes);
    this.writtenBytes += this.pendingBytes;
    this.pendingBytes = 0;
  }
}

/** Whether an empty file takes writes at a position. One opened by `>>` does not, and only a trial shows that. */
function takesPositions(descriptor: number): boolean {
  for (let trial = 0; trial < 2; trial++) writeSync(descriptor, Uint8Array.of(0), 0, 1, 0);
  const { size } = fstatSync(descriptor);
  ftruncateSync(descriptor, 0);
  return size === 1;
}

/** The standard output, a FIFO or a device: written in place, since it cannot be replaced. */
function streamOutput(descriptor: number, isText: boolean): Output {
  if (!isText && isTerminal(descriptor)) {
    throw new GlissaError('BAD_OPTION', 'The output is a terminal. Name a file, or pipe it into another program.');
  }
  const stats = fstatSync(descriptor);
  const canGoBack = stats.isFile() && stats.size === 0 && takesPositions(descriptor);
  return {
    isForwardOnly: !canGoBack,
    write(bytes) {
      if (stats.isFIFO() || stats.isSocket()) return writeToPipe(descriptor, bytes);
      writeToFile(descriptor, bytes);
      return shareEventLoop();
    },
    async replaceHead(oldBytes, head) {
      if (!canGoBack || head.length !== oldBytes) return false;
      writeToFile(descriptor, head, 0);
      return true;
    },
    commit() {},
    close() {
      if (descriptor !== STDOUT) closeSync(descriptor);
    },
  };
}

/** Where a path leads, even if nothing is there yet, so that an output goes through a link and does not replace it. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

function outputName(path: string): string {
  return path === '-' ? 'standard output' : path;
}

/** Looks at what an output would replace, and refuses if that is `source`. `role` says what that file is. */
export function checkOutputIsNot(path: string, source: BigIntStats | undefined, role: string): BigIntStats | undefined {
  const stats = STDOUT_PATHS.includes(path)
    ? fstatSync(STDOUT, { bigint: true })
    : statSync(path, { bigint: true, throwIfNoEntry: false });
  if (stats?.isFile() && stats.dev === source?.dev && stats.ino === source.ino) {
    throw new GlissaError(
      'BAD_OPTION',
      `${outputName(path)} is the same file as ${role}, which is never replaced. Name another.`,
    );
  }
  return stats;
}

async function openTarget(
  path: string,
  input: BigIntStats | undefined,
  kind: OutputKind,
  consent: Consent,
): Promise<Output> {
  const isText = kind === 'text';
  const stats = checkOutputIsNot(path, input, 'the input');
  if (STDOUT_PATHS.includes(path)) return streamOutput(STDOUT, isText);
  if (stats?.isFIFO()) return streamOutput(await openFifoToWrite(path), isText);
  if (stats && !stats.isFile()) return streamOutput(await openWhenReady(path, 'w'), isText);
  const guard = new OverwriteGuard(path, kind, consent);
  await guard.check(stats);
  return new FileOutput(followLinks(path), stats, input, guard);
}

/**
 * Opens a file, or with the path `-` the standard output. `input` is the file that it must not be, nor be more
 * readable than. A job's hooks are its `consent`, and it opens its outputs before its work.
 */
export async function openOutput(
  path: string,
  input: BigIntStats | undefined,
  kind: OutputKind,
  consent: Consent,
): Promise<Output> {
  const what = `write ${outputName(path)}`;
  const output = await attempt(what, () => openTarget(path, input, kind, consent));
  return {
    isForwardOnly: output.isForwardOnly,
    write: (bytes) => attempt(what, () => output.write(bytes)),
    replaceHead: (oldBytes, head) => attempt(what, () => output.replaceHead(oldBytes, head)),
    restart: output.restart && (() => attempt(what, () => output.restart?.())),
    commit: () => attempt(what, () => output.commit()),
    close: () => output.close(),
  };
}

/** Opens the output, does the `work`, and writes the text of its result and a line end, as a whole. */
export async function saveText<Result>(
  path: string,
  input: BigIntStats | undefined,
  consent: Consent,
  work: () => Promise<Result>,
  textOf: (result: Result) => string,
): Promise<Result> {
  const output = await openOutput(path, input, 'text', consent);
  try {
    const result = await work();
    await output.write(new TextEncoder().encode(`${textOf(result)}\n`));
    await output.commit();
    return result;
  } finally {
    output.close();
  }
}
