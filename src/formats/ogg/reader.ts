// Vorbis and Opus in Ogg. A file is a chain of links, and each link may have other streams beside its audio.
import { GlissaError } from '../../core/errors.js';
import { roundUp } from '../../core/samples.js';
import { type AudioReader, foreignCodec } from '../audio.js';
import { type ByteReader, textAt } from '../bytes.js';
import { CUT_SHORT, DAMAGED, formatChanges, LossyReader, type Piece, partOf, silenceFor } from '../lossy/reader.js';
import { NO_METADATA, OVERSIZE_WARNING } from '../metadata/metadata.js';
import { readVorbisComment } from '../metadata/vorbis-comment.js';
import { damagedHead, type PacketDecoder, type StreamHead } from './codec.js';
import { OPUS_MAGIC, opusPacketFrames, readOpusHead } from './opus.js';
import { lastGranule, PacketJoiner, PageReader } from './packets.js';
import { FIRST, LAST, type Page } from './page.js';
import { readVorbisHead, VORBIS_MAGIC } from './vorbis.js';

/** A link's audio stream, with its headers read. */
interface Link {
  readonly serial: number;
  readonly head: StreamHead;
  readonly headers: readonly Uint8Array[];
  readonly joiner: PacketJoiner;
  /** The page on which the headers end, and any audio that follows them there. */
  readonly page: Page;
  readonly packets: readonly Uint8Array[];
}

const FOREIGN_MAGIC = { '\x7fFLAC': 'FLAC', fLaC: 'FLAC', 'Speex   ': 'Speex', 'CELT    ': 'CELT', 'PCM     ': 'PCM' };

/** Takes the first audio stream among the first pages of a link, from `first` on. */
async function readLink(pages: PageReader, first: Page | undefined): Promise<Link> {
  let page = first;
  let foreign: string | undefined;
  for (; page && page.flags & FIRST; page = await pages.next()) {
    const magic = textAt(page.body, 0, 8);
    if (magic === OPUS_MAGIC) return readHeaders(pages, page, readOpusHead(page.body));
    if (magic.startsWith(VORBIS_MAGIC)) return readHeaders(pages, page, readVorbisHead(page.body));
    foreign ??= Object.entries(FOREIGN_MAGIC).find(([start]) => magic.startsWith(start))?.[1];
  }
  if (foreign) throw foreignCodec(`${foreign} in Ogg`);
  throw page === first ? damagedHead('Ogg') : new GlissaError('BAD_FILE', 'This Ogg file has no audio track.');
}

async function readHeaders(pages: PageReader, first: Page, head: StreamHead): Promise<Link> {
  const { serial } = first;
  const joiner = new PacketJoiner();
  const packets = joiner.packetsOf(first).slice(1);
  let page: Page | undefined = first;
  while (packets.length < head.morePackets) {
    do page = await pages.next();
    while (page && page.serial !== serial);
    if (!page) throw damagedHead('Ogg');
    packets.push(...joiner.packetsOf(page));
    if (joiner.followsGap) throw damagedHead('Ogg');
  }
  return { serial, head, joiner, page, headers: packets.splice(0, head.morePackets), packets };
}

class OggReader extends LossyReader {
  private readonly pages: PageReader;
  private readonly firstLink: Link;
  private decoder: PacketDecoder | undefined;
  /** The first page of the link that comes next. */
  private nextStart: Page | undefined;
  /** The granule of the link's last page of audio so far. */
  private clock: number | undefined;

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

  protected async *pieces(): AsyncGenerator<Piece> {
    const describe = ({ head }: Link): string => `${head.format.channels} channels at ${head.format.sampleRate} Hz`;
    for (let link = this.firstLink; this.decoder; this.decoder = await link.head.open(link.headers)) {
      yield* this.linkPieces(link, this.decoder);
      this.close();
      if (!this.nextStart) return;
      try {
        link = await readLink(this.pages, this.nextStart);
      } catch (error) {
        if (!(error instanceof GlissaError && error.code === 'BAD_FILE')) throw error;
        return this.warn(`A later part of it cannot be read, and the rest is left out. ${error.message}`);
      }
      if (describe(link) !== describe(this.firstLink)) throw formatChanges(describe(this.firstLink), describe(link));
    }
  }

  /** The link's pages on which packets end, with the bytes that were lost before each. */
  private async *audioPages(link: Link): AsyncGenerator<{ page: Page; packets: readonly Uint8Array[]; lost: number }> {
    const { pages } = this;
    if (link.packets.length > 0) yield { ...link, lost: 0 };
    let [isOver, isPastStarts] = [(link.page.flags & LAST) !== 0, !(link.page.flags & FIRST)];
    let skippedBefore = pages.skippedBytes;
    let page = await pages.next();
    for (; page && !(page.flags & FIRST && isPastStarts); page = await pages.next()) {
      isPastStarts ||= !(page.flags & FIRST);
      if (page.serial !== link.serial) continue;
      const packets = link.joiner.packetsOf(page);
      const lost = pages.skippedBytes - skippedBefore;
      // A recording of a stream has a gap after its headers.
      const isJoinedLate = lost === 0 && this.clock === undefined;
      if (link.joiner.followsGap && !isJoinedLate) this.warn(DAMAGED);
      isOver = (page.flags & LAST) !== 0;
      if (packets.length === 0) continue;
      yield { page, packets, lost };
      skippedBefore = pages.skippedBytes;
    }
    if (!isOver && !page) this.warn(CUT_SHORT);
    this.nextStart = page;
  }

  /** Sets the decoded audio against the pages' clock, which says what to trim at each end and how much was lost. */
  private async *linkPieces(link: Link, decoder: PacketDecoder): AsyncGenerator<Piece> {
    let leadFrames = link.head.leadFrames;
    this.clock = undefined;
    for await (const { page, packets, lost } of this.audioPages(link)) {
      const { piece, isDamaged } = decoder.decode(packets);
      if (isDamaged) this.warn(DAMAGED);
      const frames = piece[0]?.length ?? 0;
      const clock: number = this.clock ?? 0;
      const granule = page.granule < 0 ? clock + frames : page.granule;
      const spareFrames = clock + frames - granule;
      const isLast = (page.flags & LAST) !== 0;
      if (this.clock === undefined && !isLast) leadFrames += Math.max(0, spareFrames);
      // The last granule hides the padding in the gap. Opus's packets are all alike as a rule, so whole ones were lost.
      const stepFrames = isLast && link.head.format.codec === 'opus' ? opusPacketFrames(packets[0]) || 1 : 1;
      const gapFrames = lost > 0 ? roundUp(Math.max(0, -spareFrames), stepFrames) : 0;
      const kept = isLast ? partOf(piece, 0, frames - spareFrames - gapFrames) : piece;
      for (const part of [...silenceFor(gapFrames, lost, this.info), ...(frames > 0 ? [kept] : [])]) {
        yield partOf(part, leadFrames);
        leadFrames = Math.max(0, leadFrames - part[0].length);
      }
      this.clock = granule;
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
