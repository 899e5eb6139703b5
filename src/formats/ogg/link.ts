// One link of an Ogg file's chain: its headers, and its audio set against the pages' clock.
import { GlissaError } from '../../core/errors.js';
import { roundUp } from '../../core/samples.js';
import { type AudioInfo, foreignCodec } from '../audio.js';
import { textAt } from '../bytes.js';
import type { PacketDecoder } from '../lossy/decoders.js';
import { CUT_SHORT, DAMAGED, type Piece, partOf, silenceFor } from '../lossy/reader.js';
import { damagedHead, type StreamHead } from './codec.js';
import { OPUS_MAGIC, opusPacketFrames, readOpusHead } from './opus.js';
import { PacketJoiner, type PageReader } from './packets.js';
import { FIRST, LAST, type Page } from './page.js';
import { readVorbisHead, VORBIS_MAGIC } from './vorbis.js';

/** A link's audio stream, with its headers read. */
export interface Link {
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
export async function readLink(pages: PageReader, first: Page | undefined): Promise<Link> {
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

export function describeLink({ head }: Link): string {
  return `${head.format.channels} channels at ${head.format.sampleRate} Hz`;
}

/** The audio that a page completes, already trimmed. */
interface PageAudio {
  readonly page: Page;
  readonly pieces: readonly Piece[];
}

/** One pass through a link's audio, from where `pages` stands. */
export class LinkDecoder {
  /** Once the audio is over: the first page of the link that comes next. */
  nextStart: Page | undefined;
  private readonly pages: PageReader;
  private readonly decoder: PacketDecoder;
  private readonly warn: (message: string, silentFrames?: number) => void;
  private link: Link;
  private leadFrames: number;
  /** The granule of the last page of audio so far. */
  private clock: number | undefined;

  constructor(
    pages: PageReader,
    link: Link,
    decoder: PacketDecoder,
    warn: (message: string, silentFrames?: number) => void,
  ) {
    this.pages = pages;
    this.link = link;
    this.decoder = decoder;
    this.warn = warn;
    this.leadFrames = link.head.leadFrames;
  }

  /** Goes on after the page at `position`. Its packets only prime the decoder: Vorbis overlaps each with the last. */
  async resumeAfter(position: number): Promise<void> {
    await this.pages.moveTo(position);
    const page = await this.pages.next();
    if (!page) throw new GlissaError('BAD_FILE', 'It has changed since it was opened. Open it again.');
    const joiner = new PacketJoiner();
    await this.decoder.decode(joiner.packetsOf(page));
    this.link = { ...this.link, joiner, page, packets: [] };
    this.leadFrames = 0;
    this.clock = page.granule;
  }

  /** The pages' clock says what to trim at each end, and how much was lost. */
  async *audio(info: AudioInfo): AsyncGenerator<PageAudio> {
    for await (const { page, packets, lost } of this.audioPages()) {
      const { piece, isDamaged, silentFrames } = await this.decoder.decode(packets);
      if (isDamaged) this.warn(DAMAGED, silentFrames);
      const frames = piece[0]?.length ?? 0;
      const clock: number = this.clock ?? 0;
      const granule = page.granule < 0 ? clock + frames : page.granule;
      const spareFrames = clock + frames - granule;
      const isLast = (page.flags & LAST) !== 0;
      if (this.clock === undefined && !isLast) this.leadFrames += Math.max(0, spareFrames);
      // The last granule hides the padding in the gap. Opus's packets are all alike as a rule, so whole ones were lost.
      const stepFrames = isLast && this.link.head.format.codec === 'opus' ? opusPacketFrames(packets[0]) || 1 : 1;
      const gapFrames = lost > 0 ? roundUp(Math.max(0, -spareFrames), stepFrames) : 0;
      const kept = isLast ? partOf(piece, 0, frames - spareFrames - gapFrames) : piece;
      const pieces: Piece[] = [];
      const silence = [...silenceFor(gapFrames, lost, info)];
      if (silence.length > 0) this.warn(DAMAGED, gapFrames);
      for (const part of [...silence, ...(frames > 0 ? [kept] : [])]) {
        pieces.push(partOf(part, this.leadFrames));
        this.leadFrames = Math.max(0, this.leadFrames - part[0].length);
      }
      this.clock = granule;
      yield { page, pieces };
    }
  }

  /** The link's pages on which packets end, with the bytes that were lost before each. */
  private async *audioPages(): AsyncGenerator<{ page: Page; packets: readonly Uint8Array[]; lost: number }> {
    const { pages, link } = this;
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
}
