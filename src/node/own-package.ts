import nodeModule from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { GlissaError } from '../core/errors.js';

/** A file of an installed package, as the first of the modules at `places` finds it. */
function find(specifier: string, places: readonly string[] = ownPlaces()): string {
  let cause: unknown;
  for (const place of places) {
    try {
      return nodeModule.createRequire(place).resolve(specifier);
    } catch (error) {
      cause = error;
    }
  }
  throw new GlissaError(
    'UNSUPPORTED',
    `Cannot find ${specifier}. Batches, plugins and PNG plots need glissa installed in node_modules, even beside a bundle.`,
    { cause },
  );
}

/** In a bundle this module has no address, or the one where it was built. Then the program's own serves. */
function ownPlaces(): string[] {
  return [import.meta.url, resolve(process.argv[1] ?? 'program')];
}

/** A path within the installed glissa. */
export function ownPath(path: string): string {
  return join(dirname(find('glissa/package.json')), path);
}

/** A file of a package that glissa depends on. */
export function dependencyPath(specifier: string): string {
  return find(specifier, [ownPath('package.json')]);
}

/** A plugin always gets the glissa that exports it, wherever its own file lies. */
export function resolveOwn(specifier: string): string | undefined {
  try {
    return /^glissa(\/|$)/.test(specifier) ? find(specifier) : undefined;
  } catch {
    return undefined;
  }
}
