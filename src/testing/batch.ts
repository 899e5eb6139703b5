import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sandbox } from './cli.js';

/** A sandbox whose files may lie in folders. */
export function corpus(files: Record<string, Uint8Array | string>): ReturnType<typeof sandbox> {
  const box = sandbox();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(box.path(name)), { recursive: true });
    writeFileSync(box.path(name), bytes);
  }
  return box;
}

/** Hidden ones too. They have `/` on every system. */
export function filesUnder(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return files.map((name) => name.replaceAll(sep, '/')).sort();
}

export function reportOf(box: ReturnType<typeof sandbox>, folder = 'out') {
  const lines = box.read(`${folder}/glissa-report.jsonl`).toString().trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line));
}

/** The test's own time limit ends a wait that is in vain. */
export async function until(isTrue: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await isTrue())) await sleep(5);
}
