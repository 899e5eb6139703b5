// The font comes from a package, so that a picture is the same on every machine, even one without fonts.
import { readFileSync } from 'node:fs';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { checkRoomForMemories } from '../dsp/heap.js';
import { dependencyPath } from './own-package.js';

/** Sharp on dense screens and in print. */
const ZOOM = 1.5;
/** The spectrogram is smooth already. Smoothing it again only costs time and bytes. */
const UNSMOOTHED = 1;
/** Its own, and that of Node's `fetch`, which it touches. */
const MEMORIES = 2;
/** The signature and the IHDR chunk, which must come first. */
const HEADER_BYTES = 33;
/** A whole chunk, with its length and its CRC. A later run may replace a file with this mark. */
const MARK = '\0\0\0\x0ftEXtSoftware\0glissa\xb6\x11\xef\x4e';

let ready: Promise<void> | undefined;

function packageFile(path: string): Uint8Array<ArrayBuffer> {
  return readFileSync(dependencyPath(path));
}

export async function renderPng(svg: string): Promise<Uint8Array> {
  if (!ready) checkRoomForMemories(MEMORIES);
  ready ??= initWasm(packageFile('@resvg/resvg-wasm/index_bg.wasm'));
  await ready;
  const fontBuffers = [packageFile('@fontsource/dejavu-sans/files/dejavu-sans-latin-400-normal.woff2')];
  const renderer = new Resvg(svg, {
    font: { fontBuffers },
    imageRendering: UNSMOOTHED,
    fitTo: { mode: 'zoom', value: ZOOM },
  });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return Buffer.concat([png.subarray(0, HEADER_BYTES), Buffer.from(MARK, 'latin1'), png.subarray(HEADER_BYTES)]);
}
