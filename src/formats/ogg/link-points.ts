// The pages of a link at which decoding can start again.
import { type ClockPoint, type Probe, samplePoints } from '../seek/bisection.js';
import { PacketJoiner, type PageReader } from './packets.js';
import { FIRST, LAST, type Page } from './page.js';

/** It must hold a whole packet to prime the decoder with. The last page's granule trims it, so that is no clock. */
export function isPoint(page: Page): boolean {
  if (page.granule <= 0 || page.flags & LAST) return false;
  return new PacketJoiner().packetsOf(page).some(({ length }) => length > 0);
}

/** `onOtherStream` is called for each page that is of another stream, or starts one. */
export function probeFor(pages: PageReader, serial: number, onOtherStream = (): void => {}): Probe {
  return async (position, endPosition) => {
    await pages.moveTo(position);
    for (let page = await pages.next(endPosition); page; page = await pages.next(endPosition)) {
      if (page.serial !== serial || page.flags & FIRST) onOtherStream();
      else if (isPoint(page)) return { position: pages.position, clock: page.granule };
    }
    return undefined;
  };
}

/** Points from `first` to the end of the file, or none unless all that was seen of it is one stream. */
export async function sampledPoints(pages: PageReader, serial: number, first: ClockPoint): Promise<ClockPoint[]> {
  let isAlone = true;
  const probe = probeFor(pages, serial, () => {
    isAlone = false;
  });
  const points = await samplePoints(pages.bytes, first, (position, endPosition) =>
    isAlone ? probe(position, endPosition) : Promise.resolve(undefined),
  );
  return isAlone ? points : [];
}

/** `first` and the last point of its link, found by reading every page between them. */
export async function walkedPoints(pages: PageReader, serial: number, first: ClockPoint): Promise<ClockPoint[]> {
  let last = first;
  await pages.moveTo(first.position);
  for (let page = await pages.next(); page && !(page.flags & FIRST); page = await pages.next()) {
    if (page.serial !== serial || !isPoint(page)) continue;
    if (page.granule < last.clock) break;
    last = { position: pages.position, clock: page.granule };
  }
  return [first, last];
}
