// What every judge needs to run a peer or the user's command.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { inScratchFolder, versionOf } from './programs.js';

export function installedVersion(program: string, words: readonly string[], debianPackage: string): string {
  const version = versionOf(program, words);
  if (version === undefined) throw new Error(`${program} is not installed. Debian has it in ${debianPackage}.`);
  return version;
}

export function checkTemplate(template: string, fields: readonly string[]): void {
  if (!fields.every((field) => template.includes(field)))
    throw new Error(`A command must contain ${fields.join(', ')}.`);
}

/** `run` writes a WAV file and has a program turn it into the file `outName`, which is then read. */
export function throughScratchFiles<Result>(
  outName: string,
  read: (outPath: string) => Promise<Result>,
  run: (inPath: string, outPath: string) => Promise<void>,
): Promise<Result> {
  return inScratchFolder(async (folder) => {
    const outPath = join(folder, outName);
    await run(join(folder, 'in.wav'), outPath);
    if (!existsSync(outPath)) throw new Error('the tool wrote no output file');
    return read(outPath);
  });
}
