// Praat's TextGrid as text. The long and the short form hold the same values in the same order, among other words.
import { GlissaError } from '../../core/errors.js';
import { quoted } from '../text/text.js';
import { endOf, type Piece, type Source } from './source.js';

export interface Time extends Piece {
  readonly seconds: number;
}

/** An interval, or a point, whose start is its end. */
export interface Entry {
  readonly start: Time;
  readonly end: Time;
  /** With its quotes. */
  readonly label: Piece;
}

export interface Domain {
  readonly start: Time;
  readonly end: Time;
}

export interface Tier extends Domain {
  readonly entries: readonly Entry[];
}

export interface TextGrid extends Domain {
  readonly tiers: readonly Tier[];
}

const WORD = /"|![^\r\n]*|\[[^\]"\r\n]{0,20}\]|[^\s="!]+/g;
const VALUE_START = /^([\d.+-]|<(exists|absent)>)/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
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
  let readUpTo = 0;
  let entries = 0;

  function next(pattern: RegExp, expected: string): Piece {
    const { value } = values.next();
    if (!value) throw source.error(readUpTo, `the file ends before ${expected}. It is cut short, or a size is wrong.`);
    if (!pattern.test(value.text)) throw source.error(value.at, `expected ${expected}, got ${quoted(value.text)}.`);
    readUpTo = endOf(value);
    return value;
  }

  function time(): Time {
    const { at, text } = next(NUMBER, 'a time such as 1.5');
    if (Math.abs(Number(text)) > MAX_SECONDS) throw source.error(at, `a time must be within ${MAX_SECONDS} seconds.`);
    return { at, text, seconds: Number(text) };
  }

  function domain(): Domain {
    const [start, end] = [time(), time()];
    if (end.seconds >= start.seconds) return { start, end };
    throw source.error(end.at, `the end, ${end.text}, is before the start, ${start.text}.`);
  }

  function list<T>(what: string, item: () => T): T[] {
    const items: T[] = [];
    const size = Number(next(/^\d+$/, `the number of ${what}`).text);
    entries += size;
    source.checkCount(entries, 'intervals and points');
    while (items.length < size) items.push(item());
    return items;
  }

  const label = (): Piece => next(/^"/, 'a text in quotes');
  const interval = (): Entry => ({ ...domain(), label: label() });

  function point(): Entry {
    const start = time();
    return { start, end: start, label: label() };
  }

  function tier(): Tier {
    const hasPoints = next(/^"(Interval|Text)Tier"$/, 'an IntervalTier or a TextTier').text === '"TextTier"';
    label();
    return { ...domain(), entries: hasPoints ? list('points', point) : list('intervals', interval) };
  }

  if (label().text.includes('chronological')) {
    throw new GlissaError('UNSUPPORTED', `${source.name} is a chronological TextGrid. ${SAVE_AS_TEXT}`);
  }
  next(/^"TextGrid"$/, 'the class TextGrid');
  const whole = domain();
  const tiers = next(/^</, '<exists>').text === '<exists>' ? list('tiers', tier) : [];
  const { value: extra } = values.next();
  if (extra) throw source.error(extra.at, 'there is more here than the sizes above announce. Mend the size.');
  return { ...whole, tiers };
}
