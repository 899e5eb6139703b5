// Joins the packets of two encoders that were given the same audio, so that a decoder hears one stream.
import { concatBytes } from '../bytes.js';
import { backBytesAt, blockTypesAt, headerAt, type PacketHeader } from './frame.js';

const headerOf = (packet: Uint8Array): PacketHeader => headerAt(packet, 0) as PacketHeader;
const backBytesOf = (packet: Uint8Array): number => backBytesAt(packet, 0, headerOf(packet));
const blockTypesOf = (packet: Uint8Array): string => blockTypesAt(packet, 0, headerOf(packet)).join();
const mainDataOf = (packet: Uint8Array): Uint8Array => packet.subarray(headerOf(packet).sideEnd);

/**
 * Whether `later` can stand in for `earlier`. It must start with the same windows, or the aliasing of the granule
 * before it would not cancel. And it must need no more of the bit reservoir than was left free.
 */
function canReplace(earlier: Uint8Array, later: Uint8Array): boolean {
  return blockTypesOf(later) === blockTypesOf(earlier) && backBytesOf(later) <= backBytesOf(earlier);
}

/** Writes `bytes` over the end of the packets' main data. */
function fillReservoir(packets: readonly Uint8Array[], bytes: Uint8Array): void {
  for (let [index, left] = [packets.length - 1, bytes.length]; left > 0; index--) {
    const mainData = mainDataOf(packets[index]);
    const count = Math.min(left, mainData.length);
    mainData.set(bytes.subarray(left - count, left), mainData.length - count);
    left -= count;
  }
}

/**
 * The start of `earlier` and the rest of `later`, which both begin at one time. The seam is at the first packet from
 * `first` up to `end` that allows one. Undefined if none does.
 */
export function joinedAtSeam(
  earlier: readonly Uint8Array[],
  later: readonly Uint8Array[],
  first: number,
  end: number,
): Uint8Array[] | undefined {
  for (let seam = first; seam < Math.min(end, earlier.length, later.length); seam++) {
    if (!canReplace(earlier[seam], later[seam])) continue;
    const head = earlier.slice(0, seam);
    const mainData = concatBytes(later.slice(0, seam).map(mainDataOf));
    fillReservoir(head, mainData.subarray(mainData.length - backBytesOf(later[seam])));
    return [...head, ...later.slice(seam)];
  }
  return undefined;
}
