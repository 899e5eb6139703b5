// What the user has put inside an export, and would lose if it were replaced.
import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { BUNDLE_FOLDER, FOLDER_ENDING, MANIFEST_NAME, SCRIPT_NAME } from '../generated/wire.js';
import { NODE_LICENCE_NAME } from './carried-node.js';
import { ADDON_NAME } from './serve.js';
import { TARGETS } from './targets.js';
import { WAM_ENDING, WAM_NAMES } from './wam.js';

/** The names that an export may write in a folder, each with what is looked for within it. */
type Layout = ReadonlyMap<string, Layout | undefined>;

const flat = (names: readonly string[]): Layout => new Map(names.map((name) => [name, undefined]));

const CODE = flat([
  ...[MANIFEST_NAME, SCRIPT_NAME, ADDON_NAME, 'modules', 'node_modules', 'LICENSE-glissa', NODE_LICENCE_NAME],
  ...TARGETS.map(({ nodeName }) => nodeName),
]);

function layoutOf(stem: string, ending: string): Layout | undefined {
  if (ending === FOLDER_ENDING) return CODE;
  if (ending === WAM_ENDING) return flat(WAM_NAMES);
  if (ending !== '.vst3') return undefined;
  const builds = TARGETS.map(({ bundleFolder, bundleEnding }) => [bundleFolder, flat([stem + bundleEnding])] as const);
  return new Map([['Contents', new Map([[BUNDLE_FOLDER, CODE], ...builds])]]);
}

function foreignFilesIn(folder: string, layout: Layout | undefined): string[] {
  if (!layout || !lstatSync(folder).isDirectory()) return [];
  return readdirSync(folder).flatMap((name) =>
    layout.has(name) ? foreignFilesIn(join(folder, name), layout.get(name)) : join(folder, name),
  );
}

/** The first path within the earlier export at `path` that no export writes. */
export function findForeignFile(path: string, stem: string, ending: string): string | undefined {
  return foreignFilesIn(path, layoutOf(stem, ending))[0];
}
