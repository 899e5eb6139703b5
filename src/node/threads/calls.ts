// What a stage's thread does for the main one. It serves one reader, one writer or one coder of packets.
import type { ErrorData } from '../../core/errors.js';
import type { AudioInfo, AudioSpec, Levels, WriteOptions } from '../../formats/audio.js';
import type { CoderFormat } from '../../formats/lossy/packet-stream.js';
import type { Metadata } from '../../formats/metadata/metadata.js';

/** The results of several reads, end to end. */
export interface Chunk {
  readonly samples: Float32Array<ArrayBuffer>[];
  /** What each read gave. The last is 0 at the end of the audio. */
  readonly counts: number[];
  readonly warnings: readonly string[];
  /** At the end of the audio. */
  readonly info?: AudioInfo;
  /** What the next read threw. */
  readonly failure?: Failure;
}

/** What a writer asked of its sink: to append `bytes`, or to put them in place of the first `oldBytes`. */
export interface SinkCall {
  readonly bytes: Uint8Array;
  readonly oldBytes?: number;
}

export interface Written {
  readonly calls: readonly SinkCall[];
  readonly levels: Levels;
}

export interface Calls {
  openReader(descriptor: number, name: string, asStereo: boolean): Promise<void>;
  /** Fills `samples`, and hands them back. */
  read(samples: Float32Array<ArrayBuffer>[]): Promise<Chunk>;
  openWriter(format: string, spec: AudioSpec, options: WriteOptions): Promise<void>;
  write(piece: readonly Float32Array[]): Promise<Written>;
  end(metadata: Metadata): Promise<Written>;
  openCoder(format: string): Promise<void>;
  startStream(format: CoderFormat): Promise<void>;
  encode(piece: readonly Float32Array[]): Promise<Uint8Array[]>;
  finishStream(): Promise<Uint8Array[]>;
}

export interface Request {
  readonly name: keyof Calls;
  readonly values: readonly unknown[];
}

/** An error of glissa's, or any other as cloning leaves it. */
export type Failure = { readonly data: ErrorData } | { readonly error: unknown };

export type Reply = { readonly value: unknown } | { readonly failure: Failure };
