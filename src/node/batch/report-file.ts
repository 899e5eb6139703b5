// The report of a batch: JSON Lines in the output folder. It is also how a later run knows what is whole.
import { chmodSync, closeSync, existsSync, openSync, readSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { writeToFile } from '../descriptor.js';
import { attempt, systemCode } from '../errors.js';
import { allowedMode } from '../output.js';
import { temporaryPath } from '../temporary.js';
import { TEMPORARY_OWNER } from './batch-job.js';

export const REPORT_NAME = 'glissa-report.jsonl';
const REPORT_VERSION = 1;
const READ_BYTES = 2 ** 18;
/** Begins the stamps of an output that a run set out to make. That of the batch's earlier file follows. */
export const UNFINISHED = 'unfinished';
/** Begins the stamps of an output that failed, and left the batch's earlier file. That file's stamp follows. */
export const KEPT = 'kept';

export interface Entry {
  readonly input: string;
  /** From the report's folder, with `/` between its parts. */
  readonly output: string;
  readonly status: 'done' | 'failed';
  readonly durationSeconds?: number;
  readonly error?: string;
  readonly warnings?: readonly string[];
  readonly command: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** The same as the command line gives them, if it ran the batch. */
  readonly flags?: Readonly<Record<string, string | true>>;
  /** Of the settings, the input and the output, as they were. */
  readonly stamps?: string;
}

export function reportName(name: string): string {
  return sep === '/' ? name : name.replaceAll(sep, '/');
}

/** A file's size and the time of its last change, or undefined if it is no regular file. */
export function stampOf(path: string): { readonly bytes: number; readonly text: string } | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? { bytes: stats.size, text: `${stats.size}@${stats.mtimeMs}` } : undefined;
  } catch {
    return undefined;
  }
}

function* linesIn(path: string): Generator<string> {
  if (!existsSync(path)) return;
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(READ_BYTES);
    const decoder = new StringDecoder('utf8');
    let rest = '';
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer)) {
      const lines = (rest + decoder.write(buffer.subarray(0, count))).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
    if (rest !== '') yield rest;
  } finally {
    closeSync(descriptor);
  }
}

/** A line that a kill or a full disk cut short is none. */
function entryIn(line: string): (Entry & { readonly version: number }) | undefined {
  try {
    const entry = JSON.parse(line.trim());
    return typeof entry?.version === 'number' && (entry.version > REPORT_VERSION || typeof entry.output === 'string')
      ? entry
      : undefined;
  } catch {
    return undefined;
  }
}

/** The input of each output that the report in `folder` names, both as absolute paths. */
export function sourcesIn(folder: string): Promise<Map<string, string>> {
  const path = join(folder, REPORT_NAME);
  return attempt(`read ${path}`, () => {
    const sources = new Map<string, string>();
    for (const line of linesIn(path)) {
      const entry = entryIn(line);
      if (entry?.stamps && typeof entry.output === 'string') sources.set(join(folder, entry.output), entry.input);
    }
    return sources;
  });
}

export class ReportFile {
  readonly path: string;
  readonly folder: string;
  /** By output: the stamps of what is whole, and `UNFINISHED`, `KEPT` or nothing for what failed. */
  private readonly stamps = new Map<string, string>();
  private descriptor: number | undefined;
  /** Whether any line is broken, or outdated by a later one. */
  private isUntidy = false;
  private mode = 0o666;

  static open(folder: string): Promise<ReportFile> {
    return attempt(`read ${join(folder, REPORT_NAME)}`, () => new ReportFile(folder));
  }

  private constructor(folder: string) {
    this.folder = folder;
    this.path = join(folder, REPORT_NAME);
    for (const line of linesIn(this.path)) {
      const entry = entryIn(line);
      if (entry && entry.version > REPORT_VERSION) {
        throw new GlissaError(
          'UNSUPPORTED',
          phrase`${this.path} is of version ${entry.version}. Update glissa, or name another ${named('outDir')}.`,
        );
      }
      this.isUntidy ||= !entry || this.stamps.has(entry.output);
      if (entry) this.stamps.set(entry.output, typeof entry.stamps === 'string' ? entry.stamps : '');
    }
  }

  /** Undefined for an output that it does not name, and empty for one that failed and left no file. */
  stampsOf(output: string): string | undefined {
    return this.stamps.get(output);
  }

  /** The report names its inputs and tells of them, so it is no more readable than any of them. */
  keepAsPrivateAs(inputs: readonly string[]): Promise<void> {
    return attempt(`write ${this.path}`, () => {
      const old = statSync(this.path, { throwIfNoEntry: false });
      if (old) this.mode = old.mode & 0o777;
      const before = this.mode;
      // One that is not there, or cannot be reached, fails later by its name.
      for (const input of inputs)
        if (existsSync(input)) this.mode &= allowedMode(statSync(input, { bigint: true }), this.folder);
      try {
        if (old && this.mode !== before) chmodSync(this.path, this.mode);
      } catch (error) {
        // Some disks have no permissions, and only its owner may change a file's.
        if (systemCode(error) === undefined) throw error;
      }
    });
  }

  add(entries: readonly Entry[]): Promise<void> {
    let text = '';
    for (const entry of entries) {
      this.isUntidy ||= entry.stamps?.startsWith(UNFINISHED) || this.stamps.has(entry.output);
      text += `${JSON.stringify({ version: REPORT_VERSION, ...entry })}\n`;
    }
    return attempt(`write ${this.path}`, () => {
      // The last run may have ended in the middle of a line.
      const start = this.descriptor === undefined && !this.endsWithLine() ? '\n' : '';
      this.descriptor ??= openSync(this.path, 'a', this.mode);
      writeToFile(this.descriptor, Buffer.from(start + text));
    });
  }

  /** Leaves one line for each output: its last. */
  close(): Promise<void> {
    return attempt(`write ${this.path}`, () => {
      if (this.descriptor !== undefined) closeSync(this.descriptor);
      this.descriptor = undefined;
      if (this.isUntidy) this.tidy();
    });
  }

  private endsWithLine(): boolean {
    const bytes = stampOf(this.path)?.bytes ?? 0;
    if (bytes === 0) return true;
    const descriptor = openSync(this.path, 'r');
    const last = Buffer.alloc(1);
    readSync(descriptor, last, 0, 1, bytes - 1);
    closeSync(descriptor);
    return last.toString() === '\n';
  }

  private tidy(): void {
    const lastLines = new Map<string | undefined, number>();
    let index = 0;
    for (const line of linesIn(this.path)) lastLines.set(entryIn(line)?.output, index++);
    lastLines.delete(undefined);
    const kept = new Set(lastLines.values());
    const partialPath = temporaryPath(this.folder, TEMPORARY_OWNER);
    const descriptor = openSync(partialPath, 'wx', this.mode);
    try {
      index = 0;
      for (const line of linesIn(this.path))
        if (kept.has(index++)) writeToFile(descriptor, Buffer.from(`${line.trim()}\n`));
      renameSync(partialPath, this.path);
    } finally {
      closeSync(descriptor);
      rmSync(partialPath, { force: true });
    }
  }
}
