// The packages that dist/ holds a copy of, and their notices.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** It is in the library and the command: a page without a bundler reads tags with it, and so does every start. */
export const TEXT_PACKAGE = 'ensure-string';

/** @param {string} name */
export function licenceOf(name, file = 'LICENSE') {
  return readFileSync(new URL(`../node_modules/${name}/${file}`, import.meta.url), 'utf8');
}

/**
 * The names of the packages that these modules are from.
 * @param {readonly string[]} moduleIds
 */
export function packagesOf(moduleIds) {
  const root = fileURLToPath(new URL('..', import.meta.url));
  const paths = moduleIds.map((id) => relative(root, id).replaceAll('\\', '/'));
  return [...new Set(paths.flatMap((path) => /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []))];
}

/**
 * The comments that end a chunk.
 * @param {{ moduleIds: string[] }} chunk
 */
export function noticesOf({ moduleIds }) {
  const licences = packagesOf(moduleIds).map((name) => [name, licenceOf(name)]);
  if (moduleIds.some((id) => /generated[\\/]libopus\.ts$/.test(id))) {
    licences.push(
      ['opusscript', licenceOf('opusscript')],
      ['libopus', licenceOf('opusscript', 'build/COPYING.libopus')],
    );
  }
  return licences.map(([name, licence]) => `/*! This holds ${name}.\n\n${licence}*/`).join('\n');
}
