// From files, folders, globs and lists to the files of a batch.
import { type Dirent, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve, sep } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { attempt, systemCode } from '../errors.js';
import { isInside, RealPaths, realPathOf } from './paths.js';
import { REPORT_NAME, sourcesIn } from './report-file.js';

/** What counts as audio in a folder. A file that is named is taken whatever it is called. */
const AUDIO_EXTENSIONS = new Set(
  [
    'wav wave rf64 bwf w64 aif aiff aifc flac mp3 mp2 ogg oga opus spx webm weba mka m4a m4b m4r mp4 3ga aac',
    'ac3 eac3 dts caf wma wv ape tta tak mpc shn dsf amr au snd voc sph mkv mov m4v',
  ].flatMap((names) => names.split(' ')),
);
const RAW_EXTENSIONS = new Set(['raw', 'pcm']);
const GLOB = /[*?[{]/;

export interface Found {
  /** Absolute, each once, in order. */
  readonly paths: readonly string[];
  /** The deepest folder that holds all that was named. */
  readonly base: string;
  /** Whether a later run may find this one's outputs too. */
  readonly isShared: boolean;
  /** Files in the output folder that were found and are left out, though they are no outputs. */
  readonly strays: readonly string[];
  /** How many files were left out as outputs of earlier runs. */
  readonly outputCount: number;
}

export interface Search {
  /** Its real path. */
  readonly outputFolder: string;
  readonly isRaw: boolean;
  /** Whether the report names a real path as an output. */
  isOutput(path: string): boolean;
  warn(message: string): void;
}

export function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch (error) {
    if (systemCode(error) === undefined && !path.includes('\0')) throw error;
    return undefined;
  }
}

function isReport(entry: Dirent): boolean {
  return entry.name === REPORT_NAME && entry.isFile();
}

/** What `sourcesIn` gives. */
type Sources = ReadonlyMap<string, string>;

class Finder {
  readonly paths = new Set<string>();
  /** By the output of another batch that lies deep in a folder: that batch's input. */
  private readonly derived = new Map<string, string>();
  base: string | undefined;
  private readonly search: Search;

  constructor(search: Search) {
    this.search = search;
  }

  /** Hidden files are left out. Links are followed, but not in circles. */
  async addFolder(folder: string, ancestors: readonly string[] = [], above: readonly Sources[] = []): Promise<void> {
    const real = await attempt(`read ${folder}`, () => realpathSync.native(folder));
    if (ancestors.includes(real)) return;
    if (ancestors.length === 0) this.widen(folder);
    const entries = await attempt(`read ${folder}`, () => readdirSync(folder, { withFileTypes: true }));
    const isOthers = ancestors.length > 0 && real !== this.search.outputFolder && entries.some(isReport);
    const reports = isOthers ? [...above, await sourcesIn(folder)] : above;
    const extensions = this.search.isRaw ? RAW_EXTENSIONS : AUDIO_EXTENSIONS;
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.')) continue;
      const path = join(folder, entry.name);
      const isFolder = entry.isSymbolicLink() ? kindOf(path) === 'folder' : entry.isDirectory();
      if (isFolder) await this.addInnerFolder(path, [...ancestors, real], reports);
      else if (extensions.has(extname(path).slice(1).toLowerCase())) this.addFile(path, reports);
    }
  }

  private addFile(path: string, reports: readonly Sources[]): void {
    const source = reports.find((sources) => sources.has(path))?.get(path);
    if (source === undefined) this.paths.add(path);
    else this.derived.set(path, source);
  }

  /** What another batch made of these very inputs is no input, or two output folders would feed each other. */
  settleDerived(): void {
    const copies: string[] = [];
    for (const [path, source] of this.derived) {
      if (this.paths.has(path)) continue;
      if (this.paths.has(source) || this.derived.has(source)) copies.push(path);
      else this.paths.add(path);
    }
    if (copies.length === 0) return;
    this.search.warn(
      `Files that another batch made of these inputs are left out: ${copies.length}, such as ${copies[0]}. ` +
        'To take them in, name their folder too.',
    );
  }

  /** One that cannot be read is kept as an input, to fail by its name among the rest. */
  private async addInnerFolder(folder: string, ancestors: readonly string[], above: readonly Sources[]): Promise<void> {
    try {
      await this.addFolder(folder, ancestors, above);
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

/** The outputs of an earlier run, which a folder or a glob takes in, the shell's too. */
function withoutOutputs(paths: readonly string[], { outputFolder, isOutput, warn }: Search): Omit<Found, 'base'> {
  const realPaths = new RealPaths();
  const reals = paths.map((path) => realPaths.entryOf(path));
  // If all lie in the output folder, it is the corpus's own, and only the report can tell outputs from inputs.
  const isAllInside = reals.every((real) => isInside(outputFolder, real));
  const isOwn = (real: string): boolean => isInside(outputFolder, real) && isOutput(real);
  const strays = isAllInside ? [] : reals.filter((real) => isInside(outputFolder, real) && !isOwn(real));
  if (strays.length > 0) warn(`Inputs in the output folder are left out: ${strays.length}, such as ${strays[0]}.`);
  const isInput = (real: string): boolean => (isAllInside ? !isOwn(real) : !isInside(outputFolder, real));
  return {
    paths: paths.filter((_, index) => isInput(reals[index])),
    isShared: reals.some((real) => isInside(outputFolder, real)),
    strays,
    outputCount: reals.filter(isOwn).length,
  };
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
  finder.settleDerived();
  const found = withoutOutputs([...finder.paths], search);
  for (const path of found.paths) if (files.has(path)) finder.widen(dirname(path));
  const base = finder.base ?? resolve();
  return { ...found, base, isShared: found.isShared || isInside(realPathOf(base), search.outputFolder) };
}
