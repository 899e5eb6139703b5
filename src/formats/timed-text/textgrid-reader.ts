// Praat's TextGrid as text. The long and the short form hold the same values in the same order, among other words.
import { GlissaError } from '../../core/errors.js';
import { quoted } from '../text/text.js';
import { endOf, MAX_ENTRIES, type Piece, type Source } from './source.js';

/** Which value of a span. A point's start is its end, and only intervals and points have a label, with its quotes. */
export const [START, END, LABEL] = [0, 1, 2];
const VALUES = 3;

/** The spans of the grid, its tiers and their entries, in the order of the text. A million objects would take a gigabyte. */
export class TextGrid {
  count = 0;
  /** For each span, the one that takes its place when a tier is turned round. */
  readonly mirrors: Int32Array;
  private readonly text: string;
  /** Where each value starts and ends in the text. */
  private readonly places: Int32Array;

  constructor(text: string, mostSpans: number) {
    this.text = text;
    this.places = new Int32Array(2 * VALUES * mostSpans);
    this.mirrors = new Int32Array(mostSpans);
  }

  add(values: readonly Piece[], mirror = this.count): void {
    for (const [value, piece] of values.entries()) {
      this.places.set([piece.at, endOf(piece)], 2 * (VALUES * this.count + value));
    }
    this.mirrors[this.count++] = mirror;
  }

  piece(span: number, value: number): Piece {
    const index = 2 * (VALUES * span + value);
    return { at: this.places[index], text: this.text.slice(this.places[index], this.places[index + 1]) };
  }

  seconds(span: number, value: number): number {
    return Number(this.piece(span, value).text);
  }
}

const WORD = /"|![^\r\n]*|\[[^\]"\r\n]{0,20}\]|[^\s="!]+/g;
const VALUE_START = /^([\d.+-]|<(exists|absent)>)/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A digit, a space and two quotes. */
const LEAST_SPAN_CHARACTERS = 4;
const MAX_SECONDS = 1e9;
export const SAVE_AS_TEXT = 'Open it in Praat, and choose Save > Save as text file.';

/** Numbers, flags and texts in quotes, in which a quote is doubled. */
function* valuesOf(source: Source): Generator<Piece, undefined> {
  const { text } = source;
  const word = new RegExp(WORD);
  for (let found = word.exec(text); found; found = word.exec(text)) {
    const at = found.index;
    if (found[0] === '"') {
      let close = text.indexOf('"', at + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0 || /[^\s!]/.test(text[close + 1] ?? '')) {
        throw source.error(at, 'a text is not closed by a quote. Write a quote within a label twice.');
      }
      word.lastIndex = close + 1;
    } else if (!VALUE_START.test(found[0])) continue;
    yield { at, text: text.slice(at, word.lastIndex) };
  }
}

export function readTextGrid(source: Source): TextGrid {
  const values = valuesOf(source);
  const grid = new TextGrid(
    source.text,
    Math.min(MAX_ENTRIES + 1, Math.ceil(source.text.length / LEAST_SPAN_CHARACTERS)),
  );
  let readUpTo = 0;
  let entries = 0;

  function next(pattern: RegExp, expected: string): Piece {
    const { value } = values.next();
    if (!value) throw source.error(readUpTo, `the file ends before ${expected}. It is cut short, or a size is wrong.`);
    if (!pattern.test(value.text)) throw source.error(value.at, `expected ${expected}, got ${quoted(value.text)}.`);
    readUpTo = endOf(value);
    return value;
  }

  function time(): Piece {
    const piece = next(NUMBER, 'a time such as 1.5');
    if (Math.abs(Number(piece.text)) <= MAX_SECONDS) return piece;
    throw source.error(piece.at, `a time must be within ${MAX_SECONDS} seconds.`);
  }

  function domain(): Piece[] {
    const [start, end] = [time(), time()];
    if (Number(end.text) >= Number(start.text)) return [start, end];
    throw source.error(end.at, `the end, ${end.text}, is before the start, ${start.text}.`);
  }

  function size(what: string): number {
    const count = Number(next(/^\d+$/, `the number of ${what}`).text);
    entries += count;
    source.checkCount(entries, 'intervals and points');
    return count;
  }

  const label = (): Piece => next(/^"/, 'a text in quotes');

  function point(): Piece[] {
    const start = time();
    return [start, start];
  }

  function readTier(): void {
    const hasPoints = next(/^"(Interval|Text)Tier"$/, 'an IntervalTier or a TextTier').text === '"TextTier"';
    label();
    grid.add(domain());
    const first = grid.count;
    for (let left = size(hasPoints ? 'points' : 'intervals'); left > 0; left--) {
      grid.add([...(hasPoints ? point() : domain()), label()], first + left - 1);
    }
  }

  if (label().text.includes('chronological')) {
    throw new GlissaError('UNSUPPORTED', `${source.name} is a chronological TextGrid. ${SAVE_AS_TEXT}`);
  }
  next(/^"TextGrid"$/, 'the class TextGrid');
  grid.add(domain());
  for (let left = next(/^</, '<exists>').text === '<exists>' ? size('tiers') : 0; left > 0; left--) readTier();
  const { value: extra } = values.next();
  if (extra) throw source.error(extra.at, 'there is more here than the sizes above announce. Mend the size.');
  return grid;
}
