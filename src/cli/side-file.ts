import type { TextFile } from '../formats/text/text.js';
import { attempt } from '../node/errors.js';
import { checkOutputIsNot } from '../node/output.js';
import { readSmallFile } from '../node/small-file.js';

export interface SideFileKind {
  /** As messages name it, such as "the time map". */
  readonly role: string;
  readonly maxBytes: number;
}

/** Reads a file that a flag names. It is an input too, so the output must be another. */
export async function readSideFile(
  path: string,
  { role, maxBytes }: SideFileKind,
  outputPath: string,
): Promise<TextFile> {
  const file = await readSmallFile(path, maxBytes, role);
  await attempt(`write ${outputPath}`, () => checkOutputIsNot(outputPath, file.stats, role));
  return file;
}
