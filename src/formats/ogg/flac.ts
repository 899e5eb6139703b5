// FLAC in Ogg. Its packets, one after another, are a FLAC file (RFC 9639, section 10.1).
import { GlissaError } from '../../core/errors.js';
import type { AudioReader, OpenReader } from '../audio.js';
import { ByteReader, type ByteSource, concatBytes, textAt } from '../bytes.js';
import { openFlac } from '../flac/reader.js';
import { CUT_SHORT } from '../lossy/reader.js';
import { lastGranule, PacketJoiner, PageReader } from './packets.js';
import { FIRST, LAST, type Page } from './page.js';
import { FLAC_MAGIC } from './retag.js';

/** In the first packet, the magic, a version and a count of headers stand before FLAC's own signature. */
const PREFIX_BYTES = 9;
const LOST_PAGES = 'It is damaged: some of its pages are missing or out of order.';
const LOST_LINK = 'A later part of it is not FLAC or has lost its header, and is left out.';

/** The FLAC stream of one link. */
class UnwrappedLink implements ByteSource {
  readonly sizeBytes = undefined;
  readonly warnings = new Set<string>();
  /** The first page of the next link's FLAC stream, once it has been met. */
  nextStart: Page | undefined;
  readonly pages: PageReader;
  private readonly serial: number;
  private readonly otherSerials = new Set<number>();
  private readonly joiner = new PacketJoiner();
  private rest: Uint8Array;
  /** The first pages of a link's streams come before all its others. */
  private isAtStart = true;
  private isWhole = false;

  constructor(pages: PageReader, first: Page) {
    this.pages = pages;
    this.serial = first.serial;
    this.rest = concatBytes(this.joiner.packetsOf(first)).subarray(PREFIX_BYTES);
  }

  async read(target: Uint8Array): Promise<number> {
    while (this.rest.length === 0) {
      const page = this.nextStart ? undefined : await this.pages.next();
      if (!page) {
        if (!this.isWhole) this.warnings.add(CUT_SHORT);
        return 0;
      }
      this.take(page);
    }
    const count = Math.min(this.rest.length, target.length);
    target.set(this.rest.subarray(0, count));
    this.rest = this.rest.subarray(count);
    return count;
  }

  private take(page: Page): void {
    if (page.flags & FIRST) {
      if (this.isAtStart) this.otherSerials.add(page.serial);
      else if (textAt(page.body, 0, FLAC_MAGIC.length) === FLAC_MAGIC) this.nextStart = page;
      return;
    }
    this.isAtStart = false;
    if (page.serial !== this.serial) {
      if (!this.otherSerials.has(page.serial)) this.warnings.add(LOST_LINK);
      return;
    }
    this.rest = concatBytes(this.joiner.packetsOf(page));
    if (this.joiner.followsGap) this.warnings.add(LOST_PAGES);
    this.isWhole = (page.flags & LAST) !== 0;
  }
}

function inOgg(flac: AudioReader, link: UnwrappedLink, likelyFrames?: number): AudioReader {
  return {
    get info() {
      return { ...flac.info, format: 'ogg', likelyFrames };
    },
    get warnings() {
      // FLAC's own words say where the damage is.
      return flac.warnings.length > 0 && !link.warnings.has(LOST_LINK) ? flac.warnings : [...link.warnings];
    },
    read: (block) => flac.read(block),
    async nextPart() {
      const next = await flac.nextPart?.();
      if (next) return inOgg(next, link);
      try {
        return link.nextStart && (await openLink(link.pages, link.nextStart));
      } catch (error) {
        if (!(error instanceof GlissaError && error.code === 'BAD_FILE')) throw error;
        link.warnings.add(LOST_LINK);
        return undefined;
      }
    },
  };
}

async function openLink(pages: PageReader, first: Page, likelyFrames?: number): Promise<AudioReader> {
  const link = new UnwrappedLink(pages, first);
  return inOgg(await openFlac(new ByteReader(link)), link, likelyFrames);
}

export const openOggFlac: OpenReader = async (bytes) => {
  const pages = new PageReader(bytes);
  const first = await pages.next();
  if (!first || !(first.flags & FIRST)) throw new GlissaError('BAD_FILE', 'The header is damaged or cut short.');
  const { sizeBytes } = bytes;
  return openLink(pages, first, sizeBytes && (await lastGranule(bytes, sizeBytes, first.serial)));
};
