// An ID3v2 tag is a header and a row of frames. Versions 2.2, 2.3 and 2.4 differ in how they wrap a frame.
import { textAt } from '../../bytes.js';
import { MAX_CHAPTERS } from '../chapters.js';
import { ID_IN_V23 } from './names.js';

export const HEADER_BYTES = 10;
/** Far more than any real tag has. It ends the walk through a damaged one quickly. */
const MAX_FRAMES = 4096 + MAX_CHAPTERS;

const TAG_FLAGS = { unsynchronised: 0x80, extended: 0x40, footer: 0x10 };
/** By version. A frame that is compressed or encrypted is `opaque`. */
const FRAME_FLAGS: Readonly<Record<number, Record<'opaque' | 'grouped' | 'unsynchronised' | 'sized', number>>> = {
  2: { opaque: 0, grouped: 0, unsynchronised: 0, sized: 0 },
  3: { opaque: 0xc0, grouped: 0x20, unsynchronised: 0, sized: 0 },
  4: { opaque: 0x0c, grouped: 0x40, unsynchronised: 0x02, sized: 0x01 },
};

export interface Frame {
  /** As version 2.3 spells it. */
  readonly id: string;
  readonly body: Uint8Array;
}

function plainSize(field: Uint8Array): number {
  return field.reduce((size, byte) => size * 256 + byte, 0);
}

/** Seven bits a byte, so that a size never looks like the start of an MP3 frame. */
function syncsafeSize(field: Uint8Array): number {
  return field.reduce((size, byte) => size * 128 + (byte & 127), 0);
}

/** The length of the whole tag that starts with `head`, or 0 if none does. */
export function tagBytes(head: Uint8Array): number {
  if (head.length < HEADER_BYTES || textAt(head, 0, 3) !== 'ID3') return 0;
  const hasFooter = head[3] === 4 && head[5] & TAG_FLAGS.footer;
  return HEADER_BYTES + syncsafeSize(head.subarray(6, 10)) + (hasFooter ? HEADER_BYTES : 0);
}

/** Takes out the zero that unsynchronisation puts after 0xFF. */
function resynchronised(bytes: Uint8Array): Uint8Array {
  const plain = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== 0 || at === 0 || bytes[at - 1] !== 0xff) plain[length++] = bytes[at];
  }
  return plain.subarray(0, length);
}

/** Version 2.4 asks for syncsafe sizes, but iTunes long wrote plain ones. The right one leads to another frame. */
function frameSizeV24(frames: Uint8Array, at: number): number {
  const field = frames.subarray(at + 4, at + 8);
  const leadsOn = (size: number): boolean => {
    const next = at + HEADER_BYTES + size;
    return next <= frames.length && /^([A-Z0-9]{4}|\0*$)/.test(textAt(frames, next, HEADER_BYTES));
  };
  const isPlain = field.some((byte) => byte > 127) || (!leadsOn(syncsafeSize(field)) && leadsOn(plainSize(field)));
  return isPlain ? plainSize(field) : syncsafeSize(field);
}

/** The frames of a whole tag that can be read. A damaged one ends them. */
export function* framesOf(tag: Uint8Array): Generator<Frame> {
  const [version, tagFlags] = [tag[3], tag[5]];
  if (!FRAME_FLAGS[version]) return;
  const isUnsynchronised = (tagFlags & TAG_FLAGS.unsynchronised) !== 0;
  const stored = tag.subarray(HEADER_BYTES, tagBytes(tag));
  // Version 2.4 unsynchronises frame by frame, and the others the whole tag.
  const frames = isUnsynchronised && version < 4 ? resynchronised(stored) : stored;
  let at = 0;
  if (tagFlags & TAG_FLAGS.extended) {
    at = version === 4 ? syncsafeSize(frames.subarray(0, 4)) : 4 + plainSize(frames.subarray(0, 4));
  }
  yield* framesIn(frames.subarray(at), version, isUnsynchronised);
}

/** A row of frames: those of a tag, or of a chapter. */
export function* framesIn(frames: Uint8Array, version: number, isUnsynchronised = false): Generator<Frame> {
  const flags = FRAME_FLAGS[version];
  const [idBytes, headerBytes] = version === 2 ? [3, 6] : [4, HEADER_BYTES];
  for (let count = 0, at = 0; count < MAX_FRAMES && at + headerBytes <= frames.length; count++) {
    const id = textAt(frames, at, idBytes);
    const size = version === 4 ? frameSizeV24(frames, at) : plainSize(frames.subarray(at + idBytes, at + 2 * idBytes));
    const start = at + headerBytes;
    at = start + size;
    if (!/^[A-Z0-9]{3}/.test(id) || at > frames.length) return;

    const has = (flag: number): boolean => (frames[start - 1] & flag) !== 0;
    if (has(flags.opaque)) continue;
    let body = frames.subarray(start, at);
    if (has(flags.unsynchronised) || (isUnsynchronised && version === 4)) body = resynchronised(body);
    body = body.subarray((has(flags.grouped) ? 1 : 0) + (has(flags.sized) ? 4 : 0));
    yield { id: ID_IN_V23.get(id) ?? id, body };
  }
}
