// What kind of picture a cover is. Taggers often leave its type out, or give a wrong one.
import { textAt } from '../bytes.js';
import type { Cover } from './metadata.js';

/** How each kind begins. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^\xff\xd8/, 'image/jpeg'],
  [/^.PNG/s, 'image/png'],
  [/^GIF8/, 'image/gif'],
  [/^RIFF.{4}WEBP/s, 'image/webp'],
  [/^BM.{4}\0{4}/s, 'image/bmp'],
];
const SIGNATURE_BYTES = 12;

function typeByContent(picture: Uint8Array): string | undefined {
  const start = textAt(picture, 0, SIGNATURE_BYTES);
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

/** Version 2.2 of ID3 names the kind of image in three letters, and so do some taggers elsewhere. */
function typeByName(claimed: string): string {
  const name = claimed.trim().toLowerCase();
  const type = (name.includes('/') ? name : `image/${name}`).replace(/\/jpg$/, '/jpeg');
  return /^[\w.+-]{1,40}\/[\w.+-]{1,50}$/.test(type) ? type : 'application/octet-stream';
}

/** A copy of a picture. Its content goes before the type that the file claims. */
export function coverFrom(picture: Uint8Array, claimedType: string): Cover {
  return { mimeType: typeByContent(picture) ?? typeByName(claimedType), bytes: new Uint8Array(picture) };
}

/** A copy of what may be a picture, if its content shows that it is one. */
export function coverIn(picture: Uint8Array): Cover | undefined {
  const mimeType = typeByContent(picture);
  return mimeType === undefined ? undefined : { mimeType, bytes: new Uint8Array(picture) };
}
