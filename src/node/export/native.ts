// The files of the formats that DAWs load: a library for each, and the folder of code that it runs.
import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { named, type Phrase, phrase } from '../../core/errors.js';
import { BUNDLE_FOLDER, FOLDER_ENDING, MANIFEST_NAME } from '../generated/wire.js';
import { copyNode, LEAST_NODE_VERSION } from './carried-node.js';
import { compileShim } from './compile.js';
import { copyTree } from './copy-tree.js';
import type { Machine, NativeFormat } from './job.js';
import { FORMAT_STEM, manifestHead, readHead } from './manifest.js';
import type { Description } from './runner.js';
import { ADDON_NAME } from './serve.js';
import { isThisSystem, type Target } from './targets.js';

const TITLES: Readonly<Record<NativeFormat, string>> = { clap: 'CLAP', vst3: 'VST3', vst2: 'VST2-compatible' };

function libraryName(stem: string, format: NativeFormat, target: Target): string {
  return stem + (format === 'vst2' ? target.libraryEnding : `.${format}`);
}

/** What a format needs in place. A VST3 bundle holds its own code, and the others share a folder, which comes first. */
export function nativeNames(stem: string, format: NativeFormat, target: Target): string[] {
  return [...(format === 'vst3' ? [] : [stem + FOLDER_ENDING]), libraryName(stem, format, target)];
}

/**
 * The plugin and the system that the file or folder `stem` + `ending` was exported for, if it is an export. A library
 * is the same for every plugin, so its folder says whose it is. A link is the user's own.
 */
export function exportAt(stemPath: string, ending: string): ReturnType<typeof readHead> {
  const stats = lstatSync(stemPath + ending, { throwIfNoEntry: false });
  const isFolder = ending === FOLDER_ENDING || ending === '.vst3';
  if (!(isFolder ? stats?.isDirectory() : stats?.isFile() && readFileSync(stemPath + ending).includes(FORMAT_STEM)))
    return undefined;
  const folder = ending === '.vst3' ? join(stemPath + ending, 'Contents', BUNDLE_FOLDER) : stemPath + FOLDER_ENDING;
  const path = join(folder, MANIFEST_NAME);
  return existsSync(path) ? readHead(readFileSync(path, 'utf8')) : undefined;
}

/** Libraries of an earlier export that are there already. They must be built again with the folder that they share. */
export function earlierFormats(stemPath: string, target: Target): NativeFormat[] {
  return (['clap', 'vst2'] as const).filter((format) => exportAt(stemPath, libraryName('', format, target)));
}

/** Completes the folder `code`, and writes each format into `ready`. */
export async function writeNative(
  formats: readonly NativeFormat[],
  { target, node }: Machine,
  { stem, code, ready, description }: { stem: string; code: string; ready: string; description: Description },
): Promise<void> {
  const nodePath = isThisSystem(target) && !node ? process.execPath : '';
  writeFileSync(join(code, MANIFEST_NAME), manifestHead(description.id, target.name, nodePath) + description.manifest);
  if (node) copyNode(node, target, code);
  await compileShim('addon', target, join(code, ADDON_NAME));
  if (formats.some((format) => format !== 'vst3')) copyTree(code, join(ready, stem + FOLDER_ENDING));
  for (const format of formats) {
    let library = join(ready, libraryName(stem, format, target));
    if (format === 'vst3') {
      const folder = join(library, 'Contents', target.bundleFolder);
      copyTree(code, join(library, 'Contents', BUNDLE_FOLDER));
      mkdirSync(folder);
      library = join(folder, stem + target.bundleEnding);
    }
    await compileShim(format, target, library);
  }
}

/** What to copy, where to, and what it needs there. */
export function nativeAdvice(stem: string, formats: readonly NativeFormat[], { target, node }: Machine): Phrase[] {
  const steps = formats.map(
    (format) =>
      `For ${TITLES[format]}, copy ${nativeNames(stem, format, target).reverse().join(' and ')} to ${target.places[format]}.`,
  );
  const system = target.name === 'win-x64' ? 'Windows 10 or later' : "Linux with a C library as new as this machine's";
  const needs = node
    ? `It needs ${system}. Node is inside.`
    : phrase`It needs ${system}, and Node ${LEAST_NODE_VERSION} or later on the PATH or in GLISSA_NODE. To put a Node inside it, export with ${named('node')}.`;
  return [...steps, needs];
}
