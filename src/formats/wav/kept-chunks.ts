// The chunks that go from one WAV to another, with their counts of frames put right: Broadcast WAV's bext (EBU Tech
// 3285), a field recorder's iXML, a radio station's cart (AES46), a loop's acid and a sampler's inst.
import type { AudioSpec } from '../audio.js';
import { rawText, viewOf } from '../bytes.js';
import { chunkBytes, idBytes, NO_SIZE } from '../chunks/chunk.js';
import { type KeptChunk, NO_FRAME } from '../metadata/metadata.js';
import { syncFrames, updatedIxml, withoutTracks } from './ixml.js';

export const KEPT_IDS: readonly string[] = ['bext', 'iXML', 'cart', 'acid', 'inst'];

const BEXT_AT = { timeReference: 338, version: 346, loudness: 412, reserved: 422 };
const FIRST_VERSION_WITH_LOUDNESS = 2;
const UNKNOWN_LOUDNESS = 0x7fff;
/** Eight timers, each a name of four characters and a frame. */
const CART_TIMERS_AT = Array.from({ length: 8 }, (_, index) => 684 + 8 * index);

/** Where the frames of the timers in use stand. */
function timersIn(cart: Uint8Array): number[] {
  const isUsed = (at: number): boolean =>
    at + 8 <= cart.length && cart[at] !== 0 && viewOf(cart).getUint32(at + 4) !== NO_SIZE;
  return CART_TIMERS_AT.filter(isUsed).map((at) => at + 4);
}

/** The places in the audio that a chunk points to. */
export function framesIn(id: string, body: Uint8Array): number[] {
  if (id === 'iXML') return syncFrames(rawText(body));
  return id === 'cart' ? timersIn(body).map((at) => viewOf(body).getUint32(at, true)) : [];
}

/** The time of day at which the first frame was recorded stays the same, at any tempo. */
function updateBext(view: DataView, rateRatio: number, skippedFrames: number): void {
  if (view.byteLength < BEXT_AT.reserved) return;
  const frames = Number(view.getBigUint64(BEXT_AT.timeReference, true)) + skippedFrames;
  if (rateRatio !== 1 || skippedFrames > 0)
    view.setBigUint64(BEXT_AT.timeReference, BigInt(Math.round(frames * rateRatio)), true);
  if (view.getUint16(BEXT_AT.version, true) < FIRST_VERSION_WITH_LOUDNESS) return;
  for (let at = BEXT_AT.loudness; at < BEXT_AT.reserved; at += 2) view.setInt16(at, UNKNOWN_LOUDNESS, true);
}

export function keptChunkBytes(chunk: KeptChunk, spec: AudioSpec): Uint8Array {
  const { id, body, sampleRate, channels, frames, skippedFrames = 0 } = chunk;
  const rateRatio = spec.sampleRate / sampleRate;
  if (id === 'iXML') {
    const xml = updatedIxml(rawText(body), rateRatio, frames, skippedFrames, spec);
    const text = channels === spec.channels ? xml : withoutTracks(xml);
    // Padded inside the chunk, because some readers forget the pad after one that they skip.
    return chunkBytes(id, [idBytes(text.length % 2 ? text.replace(/\0?$/, (end) => (end ? '\0\0' : ' ')) : text)]);
  }
  const copy = body.slice();
  const view = viewOf(copy);
  if (id === 'bext') updateBext(view, rateRatio, skippedFrames);
  for (const [index, at] of id === 'cart' ? timersIn(body).entries() : []) {
    if (frames[index] === NO_FRAME) copy.fill(0, at - 4, at + 4);
    else view.setUint32(at, Math.min(frames[index], NO_SIZE), true);
  }
  return chunkBytes(id, [copy, new Uint8Array(id === 'bext' ? copy.length % 2 : 0)]);
}
