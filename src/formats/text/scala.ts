// Scala's `.scl`: a description, a count, and that many pitches above an implied 1/1. The last is where it repeats.
import { GlissaError } from '../../core/errors.js';
import { PERIOD_CENTS } from '../../tune/options.js';
import { decodeText, lineError, linesOf, numberOf, quoted, type TextFile } from './text.js';

/** As many as a `PitchCorrector` takes. */
const MAX_PITCHES = 10_000;
/** Room for a comment on each. */
export const MAX_SCALE_BYTES = 1_000_000;

export interface ScalaScale {
  /** Above the root, from 0 and as the file orders them. */
  readonly cents: readonly number[];
  readonly periodCents: number;
}

interface Line {
  readonly line: number;
  readonly text: string;
}

const OCTAVE_CENTS = 1200;
/** Any text may follow a value, unless it reads as more of the number. */
const END = /(?![\d./]|,\d|\s*\/|[:\\]\d)/.source;
const COUNT = new RegExp(`^\\d+${END}`);
/** The standard knows only the point. A comma between digits can mean nothing else. */
const CENTS = new RegExp(`^[+−-]?(\\d+\\.\\d*|\\d*[.,]\\d+)(e[+-]?\\d+)?${END}`, 'i');
const RATIO = new RegExp(`^\\+?(\\d+)(?:\\s*/\\s*(\\d+))?${END}`);
/** Ten octaves are all that is heard. Past that, a whole number is cents that lack their point. */
const MAX_CENTS = 10 * OCTAVE_CENTS;

/** Without comments, and without the quotes that a spreadsheet puts around a line. */
function* contentOf(file: TextFile): Generator<Line> {
  for (const { line, text } of linesOf(decodeText(file))) {
    const bare = text.trim().replace(/^"\s*/, '');
    if (!bare.startsWith('!')) yield { line, text: bare };
  }
}

function centsOf(file: TextFile, { line, text }: Line): number {
  const written = CENTS.exec(text);
  const [, over, under = '1'] = RATIO.exec(text) ?? [];
  const cents = written ? numberOf(written[0]) : OCTAVE_CENTS * Math.log2(Number(over) / Number(under));
  if (Math.abs(cents) <= MAX_CENTS) return cents;
  const fault = Number.isFinite(cents) ? 'is over ten octaves from the root' : 'is not a pitch';
  throw lineError(
    file,
    line,
    `${quoted(text)} ${fault}. Write cents with a point, such as 700.0, or a positive ratio, such as 3/2.`,
  );
}

/** NaN if the line is no count. */
function countIn(line: Line | undefined): number {
  return Number(COUNT.exec(line?.text ?? '')?.[0]);
}

/** A blank first line is the description. But it may be a stray one, above a description such as "12 notes". */
function hasEmptyDescription(first: Line | undefined, filled: readonly Line[]): boolean {
  const countsTheRest = (index: number): boolean => countIn(filled[index]) === filled.length - index - 1;
  return first?.text === '' && countIn(filled[0]) >= 0 && (countsTheRest(0) || !countsTheRest(1));
}

export function readScala(file: TextFile): ScalaScale {
  const content = [...contentOf(file)];
  const lines = content.filter(({ text }) => text !== '');
  const [counted, ...rest] = lines.slice(hasEmptyDescription(content[0], lines) ? 0 : 1);
  const layout = 'A Scala file holds a description, then the number of pitches, then one pitch a line.';
  if (!counted) throw new GlissaError('BAD_FILE', `${file.name} holds no scale. ${layout}`);
  const count = countIn(counted);
  if (Number.isNaN(count)) {
    throw lineError(file, counted.line, `expected the number of pitches, got ${quoted(counted.text)}. ${layout}`);
  }
  if (count > MAX_PITCHES)
    throw lineError(file, counted.line, `a scale may have up to ${MAX_PITCHES} pitches, got ${count}.`);
  const pitches = rest.slice(0, count).map((line) => centsOf(file, line));
  // Notes may follow the last pitch. One more pitch would be lost, and the scale would repeat in the wrong place.
  const isOneMore = /^[\d.,/]+$/.test(rest[count]?.text ?? '');
  if (pitches.length < count || isOneMore) {
    const found = isOneMore ? `line ${rest[count].line} holds one more` : `the file holds ${pitches.length}`;
    throw lineError(file, counted.line, `it announces ${count} pitches, but ${found}. Count all but the implied 1/1.`);
  }
  // A scale of no pitches is its root alone, in every octave.
  const periodCents = pitches.pop() ?? OCTAVE_CENTS;
  if (periodCents < PERIOD_CENTS.min) {
    throw lineError(
      file,
      rest[count - 1].line,
      'the scale repeats at its last pitch, so that must be a cent or more above 1/1.',
    );
  }
  return { cents: [0, ...pitches], periodCents };
}
