import { copyFileSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Copies a file, or a folder with all in it but the path `except`. It follows links. Node 22's own `cpSync` crashes
 * on Windows if a path has a letter beyond ASCII.
 */
export function copyTree(from: string, to: string, except?: string): void {
  if (from === except) return;
  const stats = statSync(from);
  if (stats.isFile()) copyFileSync(from, to);
  if (!stats.isDirectory()) return;
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from)) copyTree(join(from, name), join(to, name), except);
}
