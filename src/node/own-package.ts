import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

/** A path within the installed glissa. */
export function ownPath(path: string): string {
  return join(dirname(require.resolve('glissa/package.json')), path);
}

/** A plugin always gets the glissa that exports it, wherever its own file lies. */
export function resolveOwn(specifier: string): string | undefined {
  try {
    return /^glissa(\/|$)/.test(specifier) ? require.resolve(specifier) : undefined;
  } catch {
    return undefined;
  }
}
