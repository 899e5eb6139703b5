// Vorbis and Opus in Ogg. A file is a chain of links, and each link may have other streams beside its audio.
import { GlissaError } from '../../core/errors.js';
import type { AudioReader } from '../audio.js';
import { type ByteReader, textAt } from '../bytes.js';
import type { PacketDecoder } from '../lossy/decoders.js';
import { LossyReader, type Piece } from '../lossy/reader.js';
import { NO_METADATA, OVERSIZE_WARNING } from '../metadata/metadata.js';
import { readVorbisComment } from '../metadata/vorbis-comment.js';
import type { SeekCache } from '../seek/seek-cache.js';
import { describeLink, type Link, LinkDecoder, readLink } from './link.js';
import { lastGranule, PageReader } from './packets.js';

class OggReader extends LossyReader {
  private readonly pages: PageReader;
  /** Where reading starts: in this link, and after the page at this position if a seek has found one. */
  private firstLink: Link;
  private resumePosition: number | undefined;
  private decoder: PacketDecoder | undefined;
  /** The link of another format before which the audio has stopped. */
  private unlikeLink: Link | undefined;

  constructor(pages: PageReader, link: Link, decoder: PacketDecoder, granule: number | undefined) {
    const { format, leadFrames, tagsPrefix } = link.head;
    const [tags] = link.headers;
    const hasTags = textAt(tags, 0, tagsPrefix.length) === tagsPrefix;
    const metadata = hasTags ? readVorbisComment(tags.subarray(tagsPrefix.length)) : NO_METADATA;
    const frames = granule === undefined ? undefined : Math.max(0, granule - leadFrames);
    super({ ...metadata, ...format, format: 'ogg', frames });
    if (tags.length === 0) this.warn(OVERSIZE_WARNING);
    this.pages = pages;
    this.firstLink = link;
    this.decoder = decoder;
  }

  close(): void {
    this.decoder?.free();
    this.decoder = undefined;
  }

  async nextPart(): Promise<AudioReader | undefined> {
    const link = this.unlikeLink;
    return link && new OggReader(this.pages, link, await link.head.open(link.headers), undefined);
  }

  async seek(frame: number, cache: SeekCache): Promise<number> {
    const { pages, info } = this;
    if (pages.bytes.sizeBytes === undefined || frame === 0) return 0;
    const { OggSeeker } = await import('./seek.js');
    const landing = await new OggSeeker(pages, info, cache, (message) => this.warn(message)).before(frame);
    this.close();
    this.decoder = await landing.link.head.open(landing.link.headers);
    this.firstLink = landing.link;
    this.resumePosition = landing.resumePosition;
    this.givenFrames = landing.frame;
    return landing.frame;
  }

  protected async *pieces(): AsyncGenerator<Piece> {
    const { firstLink, resumePosition } = this;
    for (let link = firstLink; this.decoder; this.decoder = await link.head.open(link.headers)) {
      const pass = new LinkDecoder(this.pages, link, this.decoder, this.warn.bind(this));
      if (link === firstLink && resumePosition !== undefined) await pass.resumeAfter(resumePosition);
      for await (const { pieces } of pass.audio(this.info)) yield* pieces;
      this.close();
      if (!pass.nextStart) return;
      try {
        link = await readLink(this.pages, pass.nextStart);
      } catch (error) {
        if (!(error instanceof GlissaError && error.code === 'BAD_FILE')) throw error;
        return this.warn(`A later part of it cannot be read, and the rest is left out. ${error.message}`);
      }
      if (describeLink(link) !== describeLink(firstLink)) {
        this.unlikeLink = link;
        return;
      }
    }
  }
}

export async function openOgg(bytes: ByteReader): Promise<AudioReader> {
  const pages = new PageReader(bytes);
  const link = await readLink(pages, await pages.next());
  const { sizeBytes } = bytes;
  const granule = sizeBytes === undefined ? undefined : await lastGranule(bytes, sizeBytes, link.serial);
  return new OggReader(pages, link, await link.head.open(link.headers), granule);
}
