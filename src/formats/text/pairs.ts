// The numbers of a table, packed, since an object for each of millions of lines would take a gigabyte.

export interface TextPair {
  readonly line: number;
  readonly texts: readonly string[];
}

export interface Pair {
  readonly line: number;
  readonly values: readonly number[];
  /** A bit for each value whose mark may set off thousands. */
  readonly thousandsBits: number;
}

/** Such as 1,500 or 44.100, where the mark may set off thousands. */
export const MAYBE_THOUSANDS = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** The table grows by pages, so that nothing is copied. */
const PAGE_PAIRS = 4096;

interface Page {
  readonly lines: Uint32Array;
  readonly values: Float64Array;
  readonly thousandsBits: Uint8Array;
}

export class Pairs implements Iterable<Pair> {
  length = 0;
  private readonly reread: () => Iterable<TextPair>;
  private readonly width: number;
  private readonly parsers: readonly ((text: string) => number)[];
  private readonly pages: Page[] = [];

  /** `reread` gives again all that is added. Each column has one of `parsers`. */
  constructor(reread: () => Iterable<TextPair>, parsers: readonly ((text: string) => number)[]) {
    this.reread = reread;
    this.parsers = parsers;
    this.width = parsers.length;
  }

  add({ line, texts }: TextPair): void {
    const { pages, width } = this;
    const row = this.length++ % PAGE_PAIRS;
    if (row === 0) {
      const values = new Float64Array(PAGE_PAIRS * width);
      pages.push({ lines: new Uint32Array(PAGE_PAIRS), values, thousandsBits: new Uint8Array(PAGE_PAIRS) });
    }
    const page = pages[pages.length - 1];
    page.lines[row] = line;
    for (let column = 0; column < width; column++) {
      page.values[row * width + column] = this.parsers[column](texts[column]);
      if (MAYBE_THOUSANDS.test(texts[column])) page.thousandsBits[row] |= 1 << column;
    }
  }

  *[Symbol.iterator](): Generator<Pair> {
    const { width } = this;
    for (let index = 0; index < this.length; index++) {
      const page = this.pages[Math.floor(index / PAGE_PAIRS)];
      const row = index % PAGE_PAIRS;
      const values = new Array<number>(width);
      for (let column = 0; column < width; column++) values[column] = page.values[row * width + column];
      yield { line: page.lines[row], values, thousandsBits: page.thousandsBits[row] };
    }
  }

  /** Its numbers as they were written. This reads the file again, so it is for messages only. */
  textsOf({ line }: Pick<Pair, 'line'>): readonly string[] {
    for (const pair of this.reread()) if (pair.line === line) return pair.texts;
    return [];
  }
}
