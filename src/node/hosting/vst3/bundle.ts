// A VST3 plugin is a folder, with a library for each system in it.
import { existsSync, readdirSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { GlissaError } from '../../../core/errors.js';
import { checkSystem, wrongBuild } from '../binary.js';

const PROCESSORS: Readonly<Record<string, string>> = { x64: 'x86_64', arm64: 'aarch64' };
/** By the name of a folder in `Contents`. */
const BUILDS = [
  { folder: /^(x86|i\d86)-/, name: 'a 32-bit processor' },
  { folder: /^MacOS$/, name: 'macOS' },
  { folder: /^x86_64-win$/, name: 'Windows' },
  { folder: /^x86_64-linux$/, name: 'Linux x64' },
  { folder: /-(linux|win)$/, name: 'another processor' },
];

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

/** Whether the path names a bundle, the library in one, or the single file that Windows also allows. */
export function isNamedVst3(path: string): boolean {
  return /\.vst3([\\/]Contents[\\/][^\\/]+[\\/][^\\/]+)?$/i.test(resolve(path));
}

export function libraryInBundle(bundle: string): string {
  checkSystem();
  const isWindows = process.platform === 'win32';
  const build = `${PROCESSORS[process.arch] ?? process.arch}-${isWindows ? 'win' : 'linux'}`;
  const extension = isWindows ? '.vst3' : '.so';
  const folder = join(bundle, 'Contents', build);
  const expected = basename(resolve(bundle)).replace(/\.vst3$/i, extension);
  const libraries = namesIn(folder).filter((name) => extname(name).toLowerCase() === extension);
  // A bundle that has been renamed has its library under the old name.
  const library = libraries.length === 1 ? libraries[0] : libraries.find((name) => name === expected);
  if (library) return join(folder, library);
  const folders = namesIn(join(bundle, 'Contents'));
  const others = BUILDS.filter((each) =>
    folders.some((name) => BUILDS.find(({ folder }) => folder.test(name)) === each),
  );
  if (others.length > 0 && !folders.includes(build))
    throw wrongBuild(bundle, others.map(({ name }) => name).join(' and '));
  throw new GlissaError(
    'BAD_FILE',
    `${bundle} lacks its library, ${join('Contents', build, expected)}. Install it again.`,
  );
}
