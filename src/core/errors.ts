/** What went wrong. Codes are stable; messages may be reworded. */
export type GlissaErrorCode =
  /** An option is unknown, of the wrong type or out of range. */
  | 'BAD_OPTION'
  /** A clip or block of audio has the wrong shape. */
  | 'BAD_AUDIO'
  /** A call came at the wrong time, such as `write` after `end`. */
  | 'BAD_STATE'
  /** A file is damaged, or is not what it was taken for. */
  | 'BAD_FILE'
  /** What was asked is valid, but glissa does not do it, or needs a package or program that is not installed. */
  | 'UNSUPPORTED'
  /** A file could not be opened, read or written. */
  | 'IO'
  /** A plugin failed, crashed or hung. The message names it. */
  | 'PLUGIN'
  /** The runtime refused memory or WebAssembly. */
  | 'RUNTIME';

/** The error that glissa throws for every mistake a caller can mend. Its message names the cause and the fix. */
export class GlissaError extends Error {
  override readonly name = 'GlissaError';
  readonly code: GlissaErrorCode;

  constructor(code: GlissaErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** A caller's value, as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
