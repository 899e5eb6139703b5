// Turns opusscript's build of libopus into one module that reads no file, so that it works wherever a bundler puts it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const GENERATED = new URL('../src/formats/generated/', import.meta.url);
const BUILD = new URL('../node_modules/opusscript/build/', import.meta.url);
/** The loader's function, without the lines that export it. */
const LOADER = /function\(Module = \{\}\).*return Module\s*\}/s;
/** Where it finds its own folder, with `require` in Node and `document` in a page. */
const FILE_ACCESS = /if\("object"==typeof process.*?(?=var ja=h\.print)/s;

export function generateLibopus() {
  const [loader = ''] = LOADER.exec(readFileSync(new URL('opusscript_native_wasm.js', BUILD), 'utf8')) ?? [];
  if (!FILE_ACCESS.test(loader)) throw new Error("opusscript's loader has changed.");
  const wasm = readFileSync(new URL('opusscript_native_wasm.wasm', BUILD), 'base64');
  mkdirSync(GENERATED, { recursive: true });
  writeFileSync(
    new URL('libopus.ts', GENERATED),
    '// @ts-nocheck\n// Generated from opusscript by `npm run build`.\n' +
      `export const WASM_BASE64: string = '${wasm}';\n` +
      `export const load: (options: { wasmBinary: Uint8Array }) => unknown = ${loader.replace(FILE_ACCESS, '')};\n`,
  );
}
