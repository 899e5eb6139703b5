// Finds a frame by the pages' granules. Each link has a clock of its own, which need not start at 0, so a few pages at
// each end of a link are decoded to learn how that clock stands to the frames that a reader gives.
import { GlissaError } from '../../core/errors.js';
import type { AudioInfo } from '../audio.js';
import { type ClockPoint, pointBefore } from '../seek/bisection.js';
import type { SeekCache } from '../seek/seek-cache.js';
import { describeLink, type Link, LinkDecoder, readLink } from './link.js';
import { isPoint, probeFor, sampledPoints, walkedPoints } from './link-points.js';
import { OPUS_PRE_ROLL_FRAMES } from './opus.js';
import type { PageReader } from './packets.js';
import { LAST, type Page } from './page.js';

/** Pages in a row whose granules must agree with what they decode to. A remuxer may have rounded them. */
const CHECKED_PAGES = 3;
/** Enough to get clear of one wrong granule. After that, the link is decoded from its start. */
const MAX_TRIES = CHECKED_PAGES + 2;

interface LinkSeekCache {
  /** Of its first page. */
  readonly position: number;
  readonly startFrame: number;
  /** A granule plus `offsetFrames` is the frames given once its page is decoded. No points if that does not hold. */
  clock?: { readonly offsetFrames: number; readonly points: readonly ClockPoint[] };
}

class OggSeekCache {
  readonly links: LinkSeekCache[] = [];
}

/** Where a reader starts: at the start of a link's audio, or after one of its pages. */
interface Start {
  readonly frame: number;
  readonly resumePosition?: number;
}

export class OggSeeker {
  private readonly pages: PageReader;
  private readonly info: AudioInfo;
  private readonly links: LinkSeekCache[];
  private readonly warn: (message: string) => void;

  constructor(pages: PageReader, info: AudioInfo, cache: SeekCache, warn: (message: string) => void) {
    this.pages = pages;
    this.info = info;
    this.warn = warn;
    this.links = cache.as(OggSeekCache).links;
    this.links[0] ??= { position: pages.startPosition, startFrame: 0 };
  }

  /** Leaves the pages after the headers of the link that it returns. */
  async before(frame: number): Promise<Start & { link: Link }> {
    const { links } = this;
    for (let index = links.findLastIndex(({ startFrame }) => startFrame <= frame); ; index++) {
      const cache = links[index];
      const start = await this.startIn(cache, frame);
      const next = index === links.length - 1 ? await this.linkAfter(cache, start, frame) : links[index + 1];
      if (!next || next.startFrame > frame) return { ...start, link: await this.linkAt(cache.position) };
      links[index + 1] ??= next;
    }
  }

  private async linkAt(position: number): Promise<Link> {
    await this.pages.moveTo(position);
    return readLink(this.pages, await this.pages.next());
  }

  private async startIn(cache: LinkSeekCache, frame: number): Promise<Start> {
    const { serial, head } = await this.linkAt(cache.position);
    cache.clock ??= await this.clockOf(cache, serial);
    const { offsetFrames, points } = cache.clock;
    let clock = frame - offsetFrames - (head.format.codec === 'opus' ? OPUS_PRE_ROLL_FRAMES : 0);
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const point = await pointBefore(points, clock, probeFor(this.pages, serial));
      if (!point) break;
      const start = { frame: point.clock + offsetFrames, resumePosition: point.position };
      if (await this.keepsTime(cache, start, offsetFrames)) return start;
      clock = point.clock - 1;
    }
    return { frame: cache.startFrame };
  }

  private async clockOf(cache: LinkSeekCache, serial: number): Promise<Required<LinkSeekCache>['clock']> {
    const { pages } = this;
    let first: ClockPoint | undefined;
    let offsetFrames = 0;
    await this.decode(cache, { frame: cache.startFrame }, (page, frame) => {
      // Only once there is audio is the lead over.
      if (frame === cache.startFrame || !isPoint(page)) return true;
      first = { position: pages.position, clock: page.granule };
      offsetFrames = frame - page.granule;
      return false;
    });
    if (!first) return { offsetFrames, points: [] };
    const start = { frame: first.clock + offsetFrames, resumePosition: first.position };
    if (!(await this.keepsTime(cache, start, offsetFrames))) return { offsetFrames, points: [] };
    const points = cache === this.links[0] ? await sampledPoints(pages, serial, first) : [];
    return { offsetFrames, points: points.length > 0 ? points : await walkedPoints(pages, serial, first) };
  }

  private async keepsTime(cache: LinkSeekCache, start: Start, offsetFrames: number): Promise<boolean> {
    let [agrees, count] = [true, 0];
    await this.decode(cache, start, ({ granule, flags }, frame) => {
      agrees = (flags & LAST) !== 0 || granule < 0 || granule + offsetFrames === frame;
      return agrees && ++count < CHECKED_PAGES;
    });
    return agrees;
  }

  /** The next link, if `frame` may lie in it and it carries the audio on. Otherwise the reader comes upon it. */
  private async linkAfter(cache: LinkSeekCache, start: Start, frame: number): Promise<LinkSeekCache | undefined> {
    const { points = [], offsetFrames = 0 } = cache.clock ?? {};
    const last = points.at(-1);
    if (last && frame < last.clock + offsetFrames) return undefined;
    let startFrame = start.frame;
    const hasNext = await this.decode(cache, start, (_, reachedFrame) => {
      startFrame = reachedFrame;
      return reachedFrame <= frame;
    });
    if (!hasNext) return undefined;
    const { position } = this.pages;
    try {
      const isAlike = describeLink(await this.linkAt(position)) === describeLink(await this.linkAt(cache.position));
      return isAlike ? { position, startFrame } : undefined;
    } catch (error) {
      if (error instanceof GlissaError && error.code === 'BAD_FILE') return undefined;
      throw error;
    }
  }

  /** Decodes page by page for as long as `goesOn` says. Returns whether it came to the start of another link. */
  private async decode(
    cache: LinkSeekCache,
    start: Start,
    goesOn: (page: Page, frame: number) => boolean,
  ): Promise<boolean> {
    const link = await this.linkAt(cache.position);
    const decoder = await link.head.open(link.headers);
    try {
      const pass = new LinkDecoder(this.pages, link, decoder, this.warn);
      if (start.resumePosition !== undefined) await pass.resumeAfter(start.resumePosition);
      let { frame } = start;
      for await (const { page, pieces } of pass.audio(this.info)) {
        for (const [samples] of pieces) frame += samples.length;
        if (!goesOn(page, frame)) return false;
      }
      return pass.nextStart !== undefined;
    } finally {
      decoder.free();
    }
  }
}
