import { type BigIntStats, closeSync, fstatSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isatty } from 'node:tty';
import { GlissaError } from '../core/errors.js';
import type { AudioReader } from '../formats/audio.js';
import { type ByteSource, WINDOW_BYTES } from '../formats/bytes.js';
import { openReader } from '../formats/readers.js';
import { fileSource, openPatiently, pipeSource, writeToFile } from './descriptor.js';
import { attempt } from './errors.js';
import { temporaryPath } from './temporary.js';

const STDIN = 0;

/** A file, or with the path `-` the standard input. */
export class Input {
  /** As messages show it. */
  readonly name: string;
  readonly stats: BigIntStats;
  private source: ByteSource;
  private readonly descriptors: number[] = [];

  static open(path: string): Promise<Input> {
    const name = path === '-' ? 'standard input' : path;
    return attempt(`read ${name}`, async () => new Input(name, path === '-' ? STDIN : await openPatiently(path, 'r')));
  }

  private constructor(name: string, descriptor: number) {
    this.name = name;
    this.stats = fstatSync(descriptor, { bigint: true });
    if (descriptor !== STDIN) this.descriptors.push(descriptor);
    else if (isatty(STDIN)) throw new GlissaError('BAD_OPTION', 'Standard input is a terminal. Pipe audio into it.');
    // A file on the standard input counts as a pipe, since another program may have read the start of it.
    this.source = this.stats.isFile() && descriptor !== STDIN ? fileSource(descriptor) : pipeSource(descriptor);
  }

  get isPipe(): boolean {
    return this.source.sizeBytes === undefined;
  }

  /** A new reader, from the start. A pipe allows only one, unless it was spooled. */
  async reader(): Promise<AudioReader> {
    const { source } = this;
    try {
      return await openReader({
        sizeBytes: source.sizeBytes,
        read: (target, position) => attempt(`read ${this.name}`, () => source.read(target, position)),
      });
    } catch (error) {
      if (!(error instanceof GlissaError) || error.code === 'IO') throw error;
      throw new GlissaError(error.code, `${this.name}: ${error.message}`, { cause: error });
    }
  }

  /** Copies a pipe to disk, so that its true length is known and it can be read twice. Call it before `reader`. */
  async spool(): Promise<void> {
    if (!this.isPipe) return;
    const pipe = this.source;
    await attempt(`copy ${this.name} into ${tmpdir()} (TMPDIR names another folder)`, async () => {
      const path = temporaryPath(tmpdir());
      const descriptor = openSync(path, 'wx+', 0o600);
      this.descriptors.push(descriptor);
      // An open file outlives its name, and so nothing is left behind, however the process ends.
      rmSync(path);
      const buffer = new Uint8Array(WINDOW_BYTES);
      for (let count = await pipe.read(buffer, 0); count > 0; count = await pipe.read(buffer, 0)) {
        writeToFile(descriptor, buffer.subarray(0, count));
      }
      this.source = fileSource(descriptor);
    });
  }

  close(): void {
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
  }
}
