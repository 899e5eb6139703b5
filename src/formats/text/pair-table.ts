// Two columns of numbers in a text file: found by name under a header, or else alone on their lines.
// Under a header, optional columns may be asked for too.
import { MAYBE_THOUSANDS, Pairs, type TextPair } from './pairs.js';
import { type Delimiter, type Row, rowsOf } from './rows.js';
import { decodeText, isNumber, lineError, numberOf, quoted, type TextFile } from './text.js';

export interface Column {
  readonly name: string;
  /** Matches its heading, once that is cut down to lower-case letters and digits. */
  readonly spelling: RegExp;
  /** Matches the cells that stand for no value. They give NaN. */
  readonly blank?: RegExp;
  /** It follows the two that are needed, and gives NaN where the file lacks it. */
  readonly isOptional?: boolean;
  /** For cells that are words. `valueOf` gives NaN for those that are not as `expected`. */
  readonly words?: { readonly expected: string; valueOf(text: string): number };
  /** Without a header, a label in words may follow it. */
  readonly mayHaveLabel?: boolean;
}

export interface PairTable {
  readonly hasHeader: boolean;
  readonly pairs: Pairs;
}

interface Header {
  readonly line: number;
  readonly delimiter: Delimiter;
  /** Where the wanted columns are, or −1. */
  readonly indexes: readonly number[];
  readonly width: number;
}

/** A comma comes after a semicolon and a tab, because beside those it is a decimal mark. */
const DELIMITERS: readonly Delimiter[] = [';', '\t', ' ', ',', '|'];
/** How far down a header may stand, under titles and comments. */
const HEADER_LINES = 1000;
/** Far more than any heading has. A cell may be a whole file, which would take much memory to cut down. */
const MAX_HEADING_CHARACTERS = 1000;
/** Not a spreadsheet's error, such as #DIV/0! or #N/A, which stands where a number was meant. */
const COMMENT = /(^|\s)#(?!(N\/A|NV|[A-Z][A-Z/0]{2,9}[!?])$).*/s;

const fits = (text: string, { blank, words }: Column): boolean =>
  (words ? !Number.isNaN(words.valueOf(text)) : isNumber(text)) || blank?.test(text) === true;
const isHeading = (cell: string, { spelling }: Column): boolean =>
  cell.length <= MAX_HEADING_CHARACTERS && spelling.test(cell.toLowerCase().replace(/[^a-z\d]/g, ''));

/** The cells before a comment. */
function uncommented(cells: readonly string[]): readonly string[] {
  const at = cells.findIndex((cell) => COMMENT.test(cell));
  return at < 0 ? cells : [...cells.slice(0, at), cells[at].replace(COMMENT, '').trim()];
}

const filled = (cells: readonly string[]): string[] => uncommented(cells).filter((cell) => cell !== '');

/** The cells of a line without a header, but for its label. */
function bareTexts(cells: readonly string[], second: Column): string[] {
  const texts = filled(cells);
  if (texts.length === 1 && cells[1] === '' && cells[0] !== '' && fits('', second)) return [texts[0], ''];
  return second.mayHaveLabel && texts.length > 2 && /^\p{L}/u.test(texts[2]) ? texts.slice(0, 2) : texts;
}

function cellsOf(line: string, delimiter: Delimiter): readonly string[] {
  const [row] = rowsOf(line, delimiter);
  return row?.cells ?? [];
}

function headerIn(file: TextFile, text: string, line: number, columns: readonly Column[]): Header | undefined {
  for (const delimiter of DELIMITERS) {
    let cells = cellsOf(text, delimiter);
    // NumPy writes its header as a comment. A sentence that only mentions the columns is not one.
    if (delimiter === ' ' && text.trimStart().startsWith('#')) {
      cells = cellsOf(text.replace('#', '').trim(), delimiter);
      if (cells.length > 2 && !cells.every((cell) => columns.some((column) => isHeading(cell, column)))) continue;
    }
    // Padding after commas or bars must not pass for the delimiter.
    if (delimiter === ' ' && /[,|]/.test(text)) continue;
    const indexes = columns.map((column) => cells.findIndex((cell) => isHeading(cell, column)));
    if (columns.some(({ isOptional }, at) => indexes[at] < 0 && !isOptional)) continue;
    const twice = columns.find((column) => cells.filter((cell) => isHeading(cell, column)).length > 1);
    if (twice) throw lineError(file, line, `two columns are named ${twice.name}. Rename one.`);
    return { line, delimiter, indexes, width: cells.length };
  }
  return undefined;
}

/** The delimiter by which a line is nothing but numbers, two or more. */
function delimiterOfNumbers(text: string, second: Column): Delimiter | undefined {
  return DELIMITERS.find((delimiter) => {
    const [first = '', ...rest] = bareTexts(cellsOf(text, delimiter), second);
    // In "0, 220" the comma is the delimiter, though "0," would pass for a number.
    const isFirstWhole = isNumber(first) && !first.endsWith(',');
    return delimiter !== '\t' && isFirstWhole && rest.length > 0 && rest.every((cell) => fits(cell, second));
  });
}

function* pairsUnder(
  file: TextFile,
  rows: Iterable<Row>,
  header: Header,
  columns: readonly Column[],
): Generator<TextPair> {
  for (const { line, cells } of rows) {
    if (line <= header.line) continue;
    const texts = header.indexes.map((index) => (cells[index] ?? '').replace(COMMENT, '').trim());
    const bad = texts.findIndex((text, at) => header.indexes[at] >= 0 && !fits(text, columns[at]));
    if (bad >= 0) {
      // Asked only now, because a first column of labels such as "#1" is no comment.
      const mayBeLabel = !header.indexes.includes(0) && texts.some(isNumber);
      if (cells[0].search(COMMENT) === 0 && !mayBeLabel) continue;
      if (texts.every((text, at) => header.indexes[at] < 0 || isHeading(text, columns[at]))) continue;
      const got = texts[bad] === '' ? 'nothing' : quoted(texts[bad]);
      const expected = columns[bad].words?.expected ?? 'a plain number, such as 1.5';
      throw lineError(file, line, `${columns[bad].name} must be ${expected}, got ${got}.`);
    }
    if (uncommented(cells).some((cell, index) => index >= header.width && cell !== '')) {
      const advice = header.delimiter === ',' ? ' With decimal commas, put semicolons between the columns.' : '';
      throw lineError(file, line, `it has more columns than the ${header.width} of the header.${advice}`);
    }
    yield { line, texts };
  }
}

function* barePairs(
  file: TextFile,
  text: string,
  delimiter: Delimiter,
  columns: readonly Column[],
  expected: string,
): Generator<TextPair> {
  for (const { line, cells } of rowsOf(text, delimiter)) {
    const texts = bareTexts(cells, columns[1]);
    if (texts.length === 0) continue;
    if (texts.length !== 2 || !texts.every((cell, at) => fits(cell, columns[at]))) {
      throw lineError(file, line, `expected ${expected}, got ${quoted(texts.join(delimiter))}.`);
    }
    yield { line, texts };
  }
}

/** The first use of each decimal mark in a file. */
class DecimalMarks {
  private comma: TextPair | undefined;
  private point: TextPair | undefined;
  private hasSureComma = false;

  note(pair: TextPair): void {
    for (const text of pair.texts) {
      if (text.includes('.')) this.point ??= pair;
      if (!text.includes(',')) continue;
      this.comma ??= pair;
      this.hasSureComma ||= !MAYBE_THOUSANDS.test(text);
    }
  }

  /** A comma is a decimal mark only where it cannot be setting off thousands. */
  check(file: TextFile, delimiter: Delimiter): void {
    const { comma, point } = this;
    if (!comma || ((delimiter === ';' || this.hasSureComma) && !point)) return;
    const shown = quoted(comma.texts.find((text) => text.includes(',')) ?? '');
    const reason = point ? `, since line ${point.line} has a point` : '';
    throw lineError(
      file,
      comma.line,
      `the comma in ${shown} may mark decimals or thousands${reason}. Use one decimal mark, and none for thousands.`,
    );
  }
}

/** `expected` describes a good line, for a file that has neither a header nor bare pairs. */
export function readPairTable(file: TextFile, columns: readonly Column[], expected: string): PairTable {
  const text = decodeText(file);
  let header: Header | undefined;
  let delimiter: Delimiter | undefined;
  // Titles may stand above a header, but numbers may not: they would be lost.
  for (const [index, line] of text.split('\n', HEADER_LINES).entries()) {
    header = headerIn(file, line, index + 1, columns);
    delimiter = header?.delimiter ?? delimiterOfNumbers(line, columns[1]);
    if (delimiter) break;
  }
  delimiter ??= ' ';
  const cut = delimiter;
  const textPairs = (): Iterable<TextPair> =>
    header ? pairsUnder(file, rowsOf(text, cut), header, columns) : barePairs(file, text, cut, columns, expected);
  const pairs = new Pairs(
    textPairs,
    (header ? columns : columns.slice(0, 2)).map(({ words }) => words?.valueOf ?? numberOf),
  );
  const marks = new DecimalMarks();
  for (const pair of textPairs()) {
    marks.note(pair);
    pairs.add(pair);
  }
  marks.check(file, delimiter);
  return { hasHeader: header !== undefined, pairs };
}
