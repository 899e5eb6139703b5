import nodeModule from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { GlissaError } from '../core/errors.js';

/** A file of an installed package, as the module at `from` finds it. In a CommonJS bundle, that is the program. */
function find(specifier: string, from: string = import.meta.url ?? resolve(process.argv[1] ?? 'program')): string {
  try {
    return nodeModule.createRequire(from).resolve(specifier);
  } catch (cause) {
    throw new GlissaError(
      'UNSUPPORTED',
      `Cannot find ${specifier}. Batches, PNG plots and plugins need glissa installed in node_modules, even beside a bundle.`,
      { cause },
    );
  }
}

/** A path within the installed glissa. */
export function ownPath(path: string): string {
  return join(dirname(find('glissa/package.json')), path);
}

/** A file of a package that glissa depends on. */
export function dependencyPath(specifier: string): string {
  return find(specifier, ownPath('package.json'));
}

/** A plugin always gets the glissa that exports it, wherever its own file lies. */
export function resolveOwn(specifier: string): string | undefined {
  try {
    return /^glissa(\/|$)/.test(specifier) ? find(specifier) : undefined;
  } catch {
    return undefined;
  }
}
