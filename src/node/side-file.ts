import type { TextFile } from '../formats/text/text.js';
import { attempt } from './errors.js';
import { checkOutputIsNot } from './output.js';
import { readSmallFile } from './small-file.js';

export interface SideFileKind {
  /** As messages name it, such as "the time map". */
  readonly role: string;
  readonly maxBytes: number;
}

/** Reads a file that an option names. It is an input too, so the outputs must be others. */
export async function readSideFile(
  path: string,
  { role, maxBytes }: SideFileKind,
  ...outputPaths: readonly string[]
): Promise<TextFile> {
  const file = await readSmallFile(path, maxBytes, role);
  for (const outputPath of outputPaths)
    await attempt(`write ${outputPath}`, () => checkOutputIsNot(outputPath, file.stats, role));
  return file;
}
