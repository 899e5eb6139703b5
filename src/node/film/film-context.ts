// The programs and temporary files that one film takes. All of them end with it.
import { GlissaError } from '../../core/errors.js';
import { ByteReader } from '../../formats/bytes.js';
import { writeToFile } from '../descriptor.js';
import { attempt } from '../errors.js';
import { Ffmpeg, type Program } from '../ffmpeg/process.js';
import type { JobHooks } from '../jobs/job.js';
import { openScratch, type ScratchFile, temporaryFolderText } from '../temporary.js';

/** Of a description, a subtitle track or a cover. */
const MAX_OUTPUT_BYTES = 32_000_000;

export class FilmContext {
  /** The input's, as messages show it. */
  readonly name: string;
  readonly hooks: JobHooks;
  /** What the output lacks, to be named once. */
  readonly lost: string[] = [];
  private readonly programs: Ffmpeg[] = [];
  private readonly files: ScratchFile[] = [];
  private encoders: Promise<string> | undefined;

  constructor(name: string, hooks: JobHooks) {
    this.name = name;
    this.hooks = hooks;
    hooks.signal?.addEventListener('abort', this.stop);
  }

  async start(words: readonly string[], program: Program = 'ffmpeg'): Promise<Ffmpeg> {
    const missing = (advice: string): GlissaError =>
      new GlissaError('UNSUPPORTED', `glissa writes films through FFmpeg, and cannot find its ${program}. ${advice}`);
    const started = await Ffmpeg.start(words, missing, program);
    this.programs.push(started);
    this.hooks.signal?.throwIfAborted();
    return started;
  }

  /** Waits for its end. `what` goes on from "FFmpeg cannot". */
  async finish(program: Ffmpeg, what: string): Promise<void> {
    if (!(await program.ended)) throw this.failure(program, what);
  }

  failure({ complaint }: Ffmpeg, what: string): GlissaError {
    return new GlissaError('BAD_FILE', `${this.name}: FFmpeg cannot ${what}: ${complaint ?? 'it stopped'}.`);
  }

  /** All that a run prints. */
  async outputOf(words: readonly string[], what: string, program?: Program): Promise<Uint8Array> {
    const started = await this.start(words, program);
    const bytes = await new ByteReader(started.source()).take(MAX_OUTPUT_BYTES + 1);
    if (bytes.length > MAX_OUTPUT_BYTES) {
      throw new GlissaError('UNSUPPORTED', `${this.name}: glissa cannot ${what}: that takes more than 32 MB.`);
    }
    await this.finish(started, what);
    return bytes;
  }

  /** The first of `names` that this FFmpeg has. */
  async encoderAmong(names: readonly string[]): Promise<string> {
    this.encoders ??= this.outputOf(['-encoders'], 'list its encoders').then((list) => new TextDecoder().decode(list));
    const list = await this.encoders;
    const found = names.find((name) => new RegExp(`^ \\S{6} ${name} `, 'm').test(list));
    if (found) return found;
    throw new GlissaError(
      'UNSUPPORTED',
      `FFmpeg cannot write this film: it was built without ${names[0]}. Install another build, or name one in GLISSA_FFMPEG.`,
    );
  }

  scratch(bytes: Uint8Array = new Uint8Array(0)): Promise<ScratchFile> {
    return attempt(`write ${temporaryFolderText()}`, () => {
      const file = openScratch();
      this.files.push(file);
      writeToFile(file.descriptor, bytes, 0);
      return file;
    });
  }

  close(): void {
    this.hooks.signal?.removeEventListener('abort', this.stop);
    this.stop();
    for (const file of this.files.splice(0)) file.close();
  }

  private readonly stop = (): void => {
    for (const program of this.programs.splice(0)) program.stop();
  };
}
