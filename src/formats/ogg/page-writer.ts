// Puts one stream's packets on pages.
import { type ByteSink, concatBytes } from '../bytes.js';
import type { Metadata } from '../metadata/metadata.js';
import { CONTINUED, FIRST, FULL_SEGMENT, LAST, MAX_SEGMENTS, type Page, pageBytes } from './page.js';

/** The packet that stands alone on the first page, and then the other headers. */
export type Headers = (metadata: Metadata) => readonly Uint8Array[];

type Content = Pick<Page, 'flags' | 'granule' | 'lacing' | 'body'>;

/** As few pages as hold `packets`. Each on which a packet ends gets `granule`. */
function paged(packets: readonly Uint8Array[], granule: number): Content[] {
  const lacing = concatBytes(
    packets.map(({ length }) =>
      new Uint8Array(Math.floor(length / FULL_SEGMENT) + 1).fill(FULL_SEGMENT).fill(length % FULL_SEGMENT, -1),
    ),
  );
  let body = concatBytes(packets);
  const pages: Content[] = [];
  for (let start = 0; start < lacing.length; start += MAX_SEGMENTS) {
    const sizes = lacing.subarray(start, start + MAX_SEGMENTS);
    const bodyBytes = sizes.reduce((sum, size) => sum + size, 0);
    pages.push({
      flags: lacing[start - 1] === FULL_SEGMENT ? CONTINUED : 0,
      granule: sizes.some((size) => size < FULL_SEGMENT) ? granule : -1,
      lacing: sizes,
      body: body.subarray(0, bodyBytes),
    });
    body = body.subarray(bodyBytes);
  }
  return pages;
}

export class PageWriter {
  private readonly sink: ByteSink;
  private readonly headers: Headers;
  private head: readonly Uint8Array[] = [];
  private serial = 0;
  private sequence = 0;

  constructor(sink: ByteSink, headers: Headers) {
    this.sink = sink;
    this.headers = headers;
  }

  async start(metadata: Metadata & { readonly frames?: number }): Promise<void> {
    // The same audio gives the same bytes, yet files that are joined seldom share a serial number.
    const seed = concatBytes(this.headers({ tags: metadata.tags }));
    this.serial = seed.reduce((hash, byte) => Math.imul(hash, 31) + byte, metadata.frames ?? 0) >>> 1;
    this.head = this.headPages(metadata);
    this.sequence = this.head.length;
    await this.sink.write(concatBytes(this.head));
  }

  /** `granule` is the clock at the end of `packets`, which must fit on one page. */
  async write(packets: readonly Uint8Array[], granule: number, isLast: boolean): Promise<void> {
    const pages = paged(packets, granule);
    for (const page of pages) {
      const flags = page.flags | (isLast && page === pages.at(-1) ? LAST : 0);
      await this.sink.write(pageBytes({ ...page, flags, serial: this.serial, sequence: this.sequence++ }));
    }
  }

  /** Takes over a page of another stream. */
  copy(page: Page): Promise<void> {
    return this.sink.write(pageBytes({ ...page, serial: this.serial, sequence: this.sequence++ }));
  }

  /** The pages of audio are numbered already, so tags that came late must fit on as many pages as the early ones. */
  async end(metadata: Metadata): Promise<void> {
    const old = concatBytes(this.head);
    const choices = [metadata, { tags: metadata.tags }].map((each) => this.headPages(each));
    const head = concatBytes(choices.find(({ length }) => length === this.head.length) ?? this.head);
    if (head.length !== old.length || head.some((byte, at) => byte !== old[at])) {
      await this.sink.replaceHead(old.length, head);
    }
  }

  private headPages(metadata: Metadata): Uint8Array[] {
    const [first, ...others] = this.headers(metadata);
    const pages = [{ ...paged([first], 0)[0], flags: FIRST }, ...paged(others, 0)];
    return pages.map((page, sequence) => pageBytes({ ...page, serial: this.serial, sequence }));
  }
}
