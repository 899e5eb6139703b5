// Finds packets among other bytes. A header is only eleven set bits and some fields, so one alone proves nothing.
import { type ByteReader, concatBytes, textAt, WINDOW_BYTES } from '../bytes.js';
import { MAX_METADATA_BYTES } from '../metadata/metadata.js';
import { headerAt, MAX_PACKET_BYTES, runAt } from './frame.js';
import { isTag } from './trailer.js';

/** Packets in a row that make a file an MP3. Video files hold shorter runs between their pictures. */
const PROOF_PACKETS = 12;
/** Packets in a row that show where an MP3 goes on. */
const RESUME_PACKETS = 3;
/** A packet's start that comes again within the packet is a steady tone in raw PCM. */
const REPEAT_BYTES = 8;

function repeatsItself(bytes: Uint8Array, start: number): boolean {
  const packet = textAt(bytes, start, headerAt(bytes, start)?.sizeBytes ?? 0);
  return packet.includes(packet.slice(0, REPEAT_BYTES), 1);
}

/** The first place before `limit` where `packets` follow each other, or -1. */
function findRun(bytes: Uint8Array, packets: number, limit = bytes.length): number {
  for (let at = bytes.indexOf(0xff); at >= 0 && at < limit; at = bytes.indexOf(0xff, at + 1)) {
    if (runAt(bytes, at, packets).count === packets && !repeatsItself(bytes, at)) return at;
  }
  return -1;
}

/** Too short for proof, but packets from its first byte to its last, or to its tags. */
function isShortMp3(bytes: Uint8Array): boolean {
  const { count, end } = runAt(bytes, 0, PROOF_PACKETS);
  if (count === 0 || repeatsItself(bytes, 0)) return false;
  return count >= RESUME_PACKETS || end === bytes.length || isTag(bytes.subarray(end)) || !!headerAt(bytes, end);
}

/** It only peeks. */
export async function isMp3(bytes: ByteReader): Promise<boolean> {
  // A live stream should not have to fill the whole window first.
  const start = await bytes.peek((PROOF_PACKETS + 1) * MAX_PACKET_BYTES);
  if (textAt(start, 0, 4) === 'RIFF') return false;
  if (isShortMp3(start) || findRun(start, PROOF_PACKETS) >= 0) return true;
  return findRun(await bytes.peek(WINDOW_BYTES), PROOF_PACKETS) >= 0;
}

/** Moves to the first packet of what `isMp3` has accepted. */
export async function skipToFirstPacket(bytes: ByteReader): Promise<void> {
  if (!isShortMp3(await bytes.peek(1))) await skipJunk(bytes);
}

/** Moves to the next packets, or to the end. `junk` is what lay between, or its end if that is more than any tag. */
export async function skipJunk(bytes: ByteReader): Promise<{ junk: Uint8Array; skippedBytes: number }> {
  const start = bytes.position;
  const runBytes = RESUME_PACKETS * MAX_PACKET_BYTES;
  const parts: Uint8Array[] = [];
  for (let isOver = false, heldBytes = 0; !isOver; ) {
    const ahead = await bytes.peek(2 * runBytes);
    const isLast = ahead.length < 2 * runBytes;
    const limit = isLast ? ahead.length : ahead.length - runBytes;
    const found = findRun(ahead, RESUME_PACKETS, limit);
    const part = ahead.slice(0, found < 0 ? limit : found);
    bytes.advance(part.length);
    parts.push(part);
    heldBytes += part.length;
    while (heldBytes - parts[0].length > MAX_METADATA_BYTES) heldBytes -= parts.shift()?.length ?? 0;
    isOver = isLast || found >= 0;
  }
  return { junk: concatBytes(parts), skippedBytes: bytes.position - start };
}
