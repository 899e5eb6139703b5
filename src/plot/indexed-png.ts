// The picture inside a plot. SVG has no pixels of its own, and an SVG should not have to load a renderer.
import { concatBytes, viewOf } from '../formats/bytes.js';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const CRC_POLYNOMIAL = 0xedb88320;
/** 8 bits, indexed colour; the only compression and filter methods; not interlaced. */
const PIXEL_FORMAT = Uint8Array.of(8, 3, 0, 0, 0);

function uint32(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (CRC_POLYNOMIAL & -(crc & 1));
  }
  return ~crc >>> 0;
}

function chunk(type: string, ...parts: readonly Uint8Array[]): Uint8Array {
  const body = concatBytes([new TextEncoder().encode(type), ...parts]);
  return concatBytes([uint32(body.length - type.length), body, uint32(crc32(body))]);
}

/** A PNG as a `data:` URL. `pixels` go row by row from the top, and index the red, green, blue triples of `palette`. */
export async function indexedPngUrl(pixels: Uint8Array, width: number, palette: Uint8Array): Promise<string> {
  const height = pixels.length / width;
  // Each row starts with a 0, for "not filtered".
  const rows = new Uint8Array(height * (width + 1));
  for (let y = 0; y < height; y++) rows.set(pixels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  const deflated = new Blob([rows]).stream().pipeThrough(new CompressionStream('deflate'));
  const parts: Uint8Array[] = [];
  const reader = deflated.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) parts.push(next.value);
  const png = concatBytes([
    SIGNATURE,
    chunk('IHDR', uint32(width), uint32(height), PIXEL_FORMAT),
    chunk('PLTE', palette),
    chunk('IDAT', ...parts),
    chunk('IEND'),
  ]);
  return `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;
}
