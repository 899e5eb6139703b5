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

/** Where a message speaks of an option. The command line puts a flag there, and the library the option's own name. */
export interface NamedOption {
  readonly option: string;
}

/** A message, or its pieces if it names options. It is plain data, so it can pass between threads and machines. */
export type Phrase = string | readonly (string | NamedOption)[];

export function named(option: string): NamedOption {
  return { option };
}

/** A template tag: phrase`Give ${named('tempo')} too.` */
export function phrase(texts: TemplateStringsArray, ...values: readonly (number | Phrase | NamedOption)[]): Phrase {
  const pieces = values.map((value) => (typeof value === 'number' ? `${value}` : value));
  return texts.flatMap((text, index) => [text, pieces[index] ?? []].flat());
}

export function worded(message: Phrase, nameOf = (option: string): string => option): string {
  if (typeof message === 'string') return message;
  return message.map((piece) => (typeof piece === 'string' ? piece : nameOf(piece.option))).join('');
}

type Fields = Pick<GlissaError, 'option' | 'value' | 'min' | 'max'>;
type Details = { cause?: unknown } & Fields;

/**
 * The error that glissa throws for every mistake a caller can mend. Its message names the cause and the fix. One about
 * a single option also has `option` and `value`, so that a form can mark the control and word its own message.
 */
export class GlissaError extends Error {
  /** Tells it from other errors where `instanceof` cannot, as with a second copy of glissa. */
  override readonly name = 'GlissaError';
  /** The kind of mistake. Codes are stable, while messages may be reworded. */
  readonly code: GlissaErrorCode;
  /**
   * The option, argument or plugin's parameter that it is about. For a part of one it is a path, such as
   * `pitchMap[3].semitones`. Of two that conflict, it is one. In a `PLUGIN` error, these fields tell of a mistake that
   * the plugin made.
   */
  declare readonly option?: string;
  /**
   * What was given for that option. In an error from the audio thread or a plugin's process, an object is replaced by a
   * description, such as `an array of 3`.
   */
  declare readonly value?: unknown;
  /**
   * The least that the option may be, if it has a range, for this input and the other options as they are. Not every
   * number in a range need be allowed: MP3 has a list of bitrates.
   */
  declare readonly min?: number;
  /** The most that the option may be, in the same way. */
  declare readonly max?: number;
  /** @internal */
  declare readonly phrase: Phrase;

  constructor(code: GlissaErrorCode, message: string, options?: { cause?: unknown });
  /** @internal */
  constructor(code: GlissaErrorCode, message: Phrase, details?: Details);
  constructor(code: GlissaErrorCode, message: Phrase, { option, value, min, max, ...options }: Details = {}) {
    super(worded(message), options);
    this.code = code;
    if (option !== undefined) Object.assign(this, { option, value }, min !== undefined && { min, max });
    // Not enumerable, so that an error which is logged does not say everything twice.
    Object.defineProperty(this, 'phrase', { value: message });
  }
}

/** "`option` must `rule`", with the fields set. */
export function badOption(
  option: string,
  value: unknown,
  rule: Phrase,
  range?: Pick<Details, 'min' | 'max'>,
): GlissaError {
  return new GlissaError('BAD_OPTION', phrase`${named(option)} must ${rule}`, {
    option,
    value,
    min: range?.min,
    max: range?.max,
  });
}

export function fieldsOf({ option, value, min, max }: Fields): Fields {
  return { option, value, min, max };
}

/** The same error, with `prefix` before its message. */
export function prefixed(prefix: string, cause: GlissaError): GlissaError {
  return new GlissaError(cause.code, phrase`${prefix}${cause.phrase}`, { ...fieldsOf(cause), cause });
}

/** An error on its way to another thread or process. Cloning the error itself would keep only its message. */
export interface ErrorData extends Fields {
  readonly code: GlissaErrorCode;
  readonly phrase: Phrase;
}

export function toErrorData(error: GlissaError): ErrorData {
  const { code, value } = error;
  // An object may hold what cannot be cloned, and then nothing would arrive.
  const isPlain = Object(value) !== value && typeof value !== 'symbol';
  return { ...fieldsOf(error), code, phrase: error.phrase, value: isPlain ? value : show(value) };
}

export function fromErrorData(data: ErrorData): GlissaError {
  return new GlissaError(data.code, data.phrase, fieldsOf(data));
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
