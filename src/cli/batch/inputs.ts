// From files, folders, globs and lists to the files of a batch.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { decodeText, linesOf } from '../../formats/text/text.js';
import { attempt, systemCode } from '../../node/errors.js';
import { readSmallFile, STANDARD_INPUT } from '../../node/small-file.js';
import { warn } from '../report.js';
import { isInside, realPathOf } from './paths.js';

/** What counts as audio in a folder. A file that is named is taken whatever it is called. */
const AUDIO_EXTENSIONS = new Set(
  'wav wave rf64 bwf w64 aif aiff aifc flac mp3 mp2 ogg oga opus webm m4a m4b mp4 aac caf wma wv ape amr au sph'.split(
    ' ',
  ),
);
const RAW_EXTENSIONS = new Set(['raw', 'pcm']);
/** Two million paths. */
const MAX_LIST_BYTES = 256_000_000;
const GLOB = /[*?[{]/;

export interface Found {
  /** Absolute, each once, in order. */
  readonly paths: readonly string[];
  /** The deepest folder that holds all that was named. */
  readonly base: string;
  /** Whether they lie in the output folder. */
  readonly isShared: boolean;
}

export interface Search {
  /** Its real path. It is not searched, unless that was asked for. */
  readonly outputFolder: string;
  readonly isRaw: boolean;
  /** Whether the report names a real path as an output. */
  isOutput(path: string): boolean;
}

/** One path a line, as people save it: perhaps in quotes, or ended by NUL as `find -print0` does. */
export async function readList(path: string): Promise<string[]> {
  const file = await readSmallFile(path === '-' ? STANDARD_INPUT : path, MAX_LIST_BYTES, 'a list of inputs');
  const isFromFind = file.bytes.at(-1) === 0 && !file.bytes.subarray(0, 4).includes(0) && file.bytes[0] < 0xfe;
  if (isFromFind) return new TextDecoder().decode(file.bytes).split('\0').filter(Boolean);
  return Array.from(linesOf(decodeText(file)), ({ text }) => text.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => /^"(.*)"$/.exec(line)?.[1].replaceAll('""', '"') ?? line);
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch (error) {
    if (systemCode(error) === undefined && !path.includes('\0')) throw error;
    return undefined;
  }
}

class Finder {
  readonly paths = new Set<string>();
  base: string | undefined;
  private readonly search: Search;

  constructor(search: Search) {
    this.search = search;
  }

  /** Hidden files are left out. Links are followed, but not in circles. */
  async addFolder(folder: string, ancestors: readonly string[] = []): Promise<void> {
    const real = await attempt(`read ${folder}`, () => realpathSync.native(folder));
    if (ancestors.includes(real) || (ancestors.length > 0 && real === this.search.outputFolder)) return;
    if (ancestors.length === 0) this.widen(folder);
    const entries = await attempt(`read ${folder}`, () => readdirSync(folder, { withFileTypes: true }));
    const extensions = this.search.isRaw ? RAW_EXTENSIONS : AUDIO_EXTENSIONS;
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.')) continue;
      const path = join(folder, entry.name);
      const isFolder = entry.isSymbolicLink() ? kindOf(path) === 'folder' : entry.isDirectory();
      if (isFolder) await this.addInnerFolder(path, [...ancestors, real]);
      else if (extensions.has(extname(path).slice(1).toLowerCase())) this.paths.add(path);
    }
  }

  /** One that cannot be read is kept as an input, to fail by its name among the rest. */
  private async addInnerFolder(folder: string, ancestors: readonly string[]): Promise<void> {
    try {
      await this.addFolder(folder, ancestors);
    } catch (error) {
      if (!(error instanceof GlissaError)) throw error;
      this.paths.add(folder);
    }
  }

  async addGlob(pattern: string): Promise<void> {
    const { glob } = await import('tinyglobby');
    const parts = pattern.split(sep === '/' ? '/' : /[\\/]/);
    const fixed = parts.findIndex((part) => GLOB.test(part));
    const folder = resolve(parts.slice(0, fixed).join('/') + (fixed > 0 ? '/' : '.'));
    const matches = await glob(parts.slice(fixed).join('/'), { cwd: folder, expandDirectories: false });
    if (matches.length === 0) throw new GlissaError('IO', `No file matches ${pattern}.`);
    this.widen(folder);
    for (const match of matches.sort()) this.paths.add(resolve(folder, match));
  }

  widen(folder: string): void {
    this.base ??= folder;
    while (!isInside(this.base, folder) && dirname(this.base) !== this.base) this.base = dirname(this.base);
  }
}

/** The outputs of an earlier run, which a glob takes in, the shell's too. */
function withoutOutputs(paths: readonly string[], { outputFolder, isOutput }: Search): Omit<Found, 'base'> {
  const realFolders = new Map<string, string>();
  const reals = paths.map((path) => {
    const folder = dirname(path);
    if (!realFolders.has(folder)) realFolders.set(folder, realPathOf(folder));
    return join(realFolders.get(folder) ?? folder, basename(path));
  });
  // If all lie in the output folder, it is the corpus's own, and only the report can tell outputs from inputs.
  const isShared = reals.every((real) => isInside(outputFolder, real));
  const isOwn = (real: string): boolean => isInside(outputFolder, real) && isOutput(real);
  const strays = isShared ? [] : reals.filter((real) => isInside(outputFolder, real) && !isOwn(real));
  if (strays.length > 0) warn(`Inputs in the output folder are left out: ${strays.length}, such as ${strays[0]}.`);
  const isInput = (real: string): boolean => (isShared ? !isOwn(real) : !isInside(outputFolder, real));
  return { paths: paths.filter((_, index) => isInput(reals[index])), isShared };
}

/** A path that is not there is kept, to fail by its name among the rest. Only `named` may hold globs. */
export async function findInputs(named: readonly string[], listed: readonly string[], search: Search): Promise<Found> {
  const finder = new Finder(search);
  const files = new Set<string>();
  for (const [index, given] of [...named, ...listed].entries()) {
    const path = resolve(given);
    const kind = kindOf(path);
    if (kind === 'folder') await finder.addFolder(path);
    else if (!kind && index < named.length && GLOB.test(given)) await finder.addGlob(given);
    else {
      files.add(path);
      finder.paths.add(path);
    }
  }
  const { paths, isShared } = withoutOutputs([...finder.paths], search);
  for (const path of paths) if (files.has(path)) finder.widen(dirname(path));
  return { paths, isShared, base: finder.base ?? resolve() };
}
