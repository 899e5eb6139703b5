import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A path from the package's root. The bundle runs in build/, which lies as deep as bench/ does. */
export function fromRoot(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export const GLISSA = `glissa ${JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).version}`;
