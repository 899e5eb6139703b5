// The file of `from`: a list of inputs, or a table that gives each input options of its own.
import { badOption, GlissaError, prefixed } from '../../core/errors.js';
import { type Delimiter, type Row, rowsOf } from '../../formats/text/rows.js';
import { decodeText, isNumber, linesOf, type TextFile } from '../../formats/text/text.js';
import { type OptionKinds, optionNamed, valueFromText } from '../jobs/option-kinds.js';
import { readSmallFile, STANDARD_INPUT } from '../small-file.js';
import { kindOf } from './inputs.js';
import type { Item } from './plan.js';

/** Two million paths. */
const MAX_BYTES = 256_000_000;
const DELIMITERS: readonly Delimiter[] = [',', ';', '\t'];
const TABLE_NAME = /\.[ct]sv$/i;
/** Blank lines, and the line in which Excel names its delimiter. */
const PREAMBLE = /^(\s*|sep=.)$/i;
/** How far down a header is looked for. */
const MAX_TITLE_LINES = 20;
/** Its comma may mark thousands or decimals. */
const AMBIGUOUS_NUMBER = /^[1-9]\d{0,2},\d{3}$/;
const PATH_COLUMNS: OptionKinds = { input: 'path', output: 'path' };
const TEXT_KINDS: readonly string[] = ['name', 'path', 'nameOrPath', 'numberOrName'];

function badLine(name: string, line: number, problem: string): GlissaError {
  return new GlissaError('BAD_OPTION', `${name}, line ${line}: ${problem}`);
}

function isComment(text: string): boolean {
  return text.startsWith('#') && !kindOf(text);
}

function unquoted(text: string): string {
  return /^"(.*)"$/.exec(text)?.[1].replaceAll('""', '"') ?? text;
}

/** One path a line, as people save it: perhaps in quotes. A line that names a file just as it stands is that file. */
function listIn(text: string): string[] {
  return Array.from(linesOf(text), ({ text: line }) => {
    const trimmed = line.trim();
    const path = isComment(trimmed) ? '' : unquoted(trimmed);
    return path !== line && kindOf(line) ? line : path;
  }).filter((path) => path !== '');
}

interface Header {
  readonly line: number;
  readonly delimiter: Delimiter;
}

function cellsOf(line: string, delimiter: Delimiter): readonly string[] {
  const [row] = rowsOf(line, delimiter);
  return row?.cells ?? [];
}

/** Undefined for a list, whose first path may well be "input". A table whose header is amiss must not pass for one. */
function headerIn(name: string, text: string, options: OptionKinds): Header | undefined {
  const isTableName = TABLE_NAME.test(name);
  let linesAbove = 0;
  for (const { line, text: content } of linesOf(text)) {
    // A spreadsheet may have put a comment in quotes.
    if (PREAMBLE.test(content) || isComment(unquoted(content.trim()).replace(/^"/, ''))) continue;
    for (const delimiter of DELIMITERS) {
      const cells = cellsOf(content, delimiter);
      const hasInput = cells.some((cell) => cell.toLowerCase() === 'input');
      if (hasInput && linesAbove === 0 && (cells.length > 1 || isTableName)) return { line, delimiter };
      if (cells.length < 2 || !cells.some((cell) => optionNamed(cell, options))) continue;
      if (hasInput)
        throw badLine(name, line, 'the header must come first. Take out the lines above it, or start each with #.');
      if (isTableName)
        throw badLine(name, line, 'the header has no column "input". Give the column of files that name.');
    }
    if (++linesAbove > MAX_TITLE_LINES) break;
  }
  return undefined;
}

/** A column without a name has no option. */
function columnsOf(file: TextFile, { line, cells }: Row, kinds: OptionKinds): (string | undefined)[] {
  const columns = cells.map((cell) => optionNamed(cell, kinds));
  const fail = (problem: string): GlissaError => badLine(file.name, line, problem);
  for (const [index, column] of columns.entries()) {
    if (column === undefined && cells[index] !== '') {
      const known = Object.keys(kinds);
      throw fail(
        `there is no option for the column ${JSON.stringify(cells[index])}. The columns may be ${known.join(', ')}.`,
      );
    }
    if (column !== undefined && columns.indexOf(column) < index) throw fail(`two columns give ${column}. Keep one.`);
  }
  return columns;
}

/** Says which row an error is about. */
export function atPlace(place: string | undefined, error: unknown): unknown {
  return place !== undefined && error instanceof GlissaError ? prefixed(`${place}: `, error) : error;
}

function itemOf(
  place: string,
  cells: readonly string[],
  columns: readonly (string | undefined)[],
  kinds: OptionKinds,
  delimiter: Delimiter,
): Item {
  const values: Record<string, unknown> = {};
  for (const [index, cell] of cells.entries()) {
    if (cell === '') continue;
    const option = columns[index];
    if (option === undefined) {
      throw new GlissaError(
        'BAD_OPTION',
        `${JSON.stringify(cell)} is under no column. Put a cell that holds a comma in quotes.`,
      );
    }
    const isDecimal = !TEXT_KINDS.includes(kinds[option]) && isNumber(cell);
    // Semicolons go with decimal commas.
    if (isDecimal && delimiter !== ';' && AMBIGUOUS_NUMBER.test(cell)) {
      throw badOption(
        option,
        cell,
        `be written as ${cell.replace(',', '')} or ${cell.replace(',', '.')}, since "${cell}" may mean either.`,
      );
    }
    values[option] = valueFromText(isDecimal ? cell.replace(',', '.').replace('−', '-') : cell, option, kinds[option]);
  }
  const { input, output, ...options } = values;
  if (input === undefined)
    throw new GlissaError('BAD_OPTION', 'its input is empty. Name a file, or take the line out.');
  return { input: `${input}`, output: output as string | undefined, options, place };
}

function tableIn(file: TextFile, text: string, header: Header, options: OptionKinds): Item[] {
  const kinds = { ...PATH_COLUMNS, ...options };
  const items: Item[] = [];
  let columns: (string | undefined)[] | undefined;
  for (const row of rowsOf(text, header.delimiter)) {
    if (row.line < header.line) continue;
    const place = `${file.name}, line ${row.line}`;
    if (!columns) columns = columnsOf(file, row, kinds);
    else if (!(row.cells.length === 1 && columns.length > 1 && isComment(row.cells[0]))) {
      try {
        items.push(itemOf(place, row.cells, columns, kinds, header.delimiter));
      } catch (error) {
        throw atPlace(place, error);
      }
    }
  }
  return items;
}

/** `kinds` are the options of the batch's command. */
export async function readRows(path: string, kinds: OptionKinds): Promise<(string | Item)[]> {
  const file = await readSmallFile(path === '-' ? STANDARD_INPUT : path, MAX_BYTES, 'a list of inputs');
  const isFromFind = file.bytes.at(-1) === 0 && !file.bytes.subarray(0, 4).includes(0) && file.bytes[0] < 0xfe;
  if (isFromFind) return new TextDecoder().decode(file.bytes).split('\0').filter(Boolean);
  const text = decodeText(file);
  const header = headerIn(file.name, text, kinds);
  return header ? tableIn(file, text, header, kinds) : listIn(text);
}
