// The choice of a format, for the jobs that write data or a plot.
import { extname } from 'node:path';
import { GlissaError, named, type Phrase, phrase } from '../../core/errors.js';

export interface DataFormat {
  readonly extensions: readonly string[];
  readonly isText: boolean;
}

export function formatNames(formats: readonly DataFormat[]): string {
  return formats.map(({ extensions }) => extensions[0]).join(', ');
}

/** The one that is `given`, or else that the path's extension names, or else the first. `what` is what they hold. */
export function dataFormatOf<Format extends DataFormat>(
  formats: readonly Format[],
  what: string,
  path: string,
  given: unknown,
): Format {
  const name = `${given ?? (extname(path).slice(1) || formats[0].extensions[0])}`;
  const format = formats.find(({ extensions }) => extensions.some((each) => each.toLowerCase() === name.toLowerCase()));
  if (format) return format;
  const known = `glissa writes ${what} as ${formatNames(formats)}, not ${name}.`;
  const message: Phrase =
    given === undefined
      ? phrase`Cannot write ${path}: ${known} End the name in one of those, or give ${named('format')}.`
      : phrase`Unknown ${named('format')}: ${known} Name one of those.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'format', value: given });
}
