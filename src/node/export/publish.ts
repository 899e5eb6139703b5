import { lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryPath } from '../temporary.js';
import { copyTree } from './copy-tree.js';

export function isTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/**
 * Moves `names`, in order, from one folder into another: all of them, or none. What they replace is renamed and never
 * written to, so a DAW that has it loaded runs on. It is synchronous, so that no signal's handler comes in between.
 */
export function publish(names: readonly string[], from: string, to: string): void {
  const hidden = temporaryPath(to);
  const moves: [from: string, to: string][] = [];
  const move = (source: string, target: string): void => {
    renameSync(source, target);
    moves.unshift([source, target]);
  };
  mkdirSync(join(hidden, 'old'), { recursive: true });
  try {
    for (const name of names) copyTree(join(from, name), join(hidden, name));
    for (const name of names) {
      if (isTaken(join(to, name))) move(join(to, name), join(hidden, 'old', name));
      move(join(hidden, name), join(to, name));
    }
  } catch (error) {
    for (const [source, target] of moves) renameSync(target, source);
    rmSync(hidden, { recursive: true, force: true });
    throw error;
  }
  rmSync(hidden, { recursive: true, force: true });
}
