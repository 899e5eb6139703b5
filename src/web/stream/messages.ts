// What a player's feeder and its worker tell each other.
import type { ErrorData } from '../../core/errors.js';
import type { PlayerCommand } from '../player/messages.js';

/** From and to, in seconds of the source. */
export type Span = readonly [number, number];

export interface BufferPlan {
  /** The most urgent first. The first is what the playhead needs before it can sound. */
  readonly fetched: readonly Span[];
  /** What is held outside these is dropped. */
  readonly kept: readonly Span[];
}

export interface FileFormat {
  readonly sampleRate: number;
  readonly channels: number;
  /** Infinity while a download hides it. */
  readonly frames: number;
  /** Whether `frames` is an estimate, so that there may be audio after it. */
  readonly mayGoOn: boolean;
}

export type ToWorker =
  | { readonly type: 'file'; readonly source: number; readonly file: string | Blob }
  /** `retries` makes a source that has failed try again. */
  | { readonly type: 'want'; readonly bufferPlan: BufferPlan; readonly serial: number; readonly retries: boolean };

export type SourceReport =
  | ({ readonly type: 'format' } & FileFormat)
  /** All that was wanted with `serial` has been sent. */
  | { readonly type: 'supplied'; readonly serial: number }
  | { readonly type: 'estimate' }
  /** Unless it `stops`, the source goes on. */
  | { readonly type: 'error'; readonly error: ErrorData; readonly stops: boolean };

export type FeedCommand =
  | Extract<PlayerCommand, { type: 'piece' | 'drop' }>
  | (Extract<PlayerCommand, { type: 'open' }> & Pick<FileFormat, 'mayGoOn'>);

export type FromWorker = (SourceReport & { readonly source: number }) | FeedCommand;
