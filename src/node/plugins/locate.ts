// What a plugin's name or path stands for. Nothing here runs any of its code.
import { accessSync, type BigIntStats, constants, realpathSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { GlissaError, show } from '../../core/errors.js';
import { BUILT_IN_PLUGINS } from '../../plugin/built-in/index.js';
import { attempt } from '../errors.js';
import { libraryInBundle } from '../hosting/vst3/bundle.js';
import { ownPath } from '../own-package.js';

export interface PluginPlace {
  readonly kind: 'built-in' | 'module' | 'native';
  /** Absolute. A built-in has none. */
  readonly path?: string;
  /** Of its file. For a VST3 bundle, that is the library in it. */
  readonly stats?: BigIntStats;
}

const MODULE_EXTENSIONS = ['.js', '.mjs', '.ts', '.mts'];
const NATIVE_EXTENSIONS = ['.vst3', '.clap', '.so', '.dll', '.dylib'];
const CHOICES =
  `Name a built-in (${[...BUILT_IN_PLUGINS.keys()].join(', ')}), an ES module (${MODULE_EXTENSIONS.join(', ')}), ` +
  'or a VST3, CLAP or VST2-compatible plugin (.vst3, .clap, .so, .dll).';

/** One of the package's own programs, which runs in another process or thread. */
export function programPath(name: 'plugin-child' | 'plugin-hooks'): string {
  return ownPath(`dist/${name}.js`);
}

export async function locatePlugin(nameOrPath: string): Promise<PluginPlace> {
  if (BUILT_IN_PLUGINS.has(nameOrPath)) return { kind: 'built-in' };
  const extension = extname(nameOrPath).toLowerCase();
  const isModule = MODULE_EXTENSIONS.includes(extension);
  if (!isModule && !NATIVE_EXTENSIONS.includes(extension)) {
    const message = `${show(nameOrPath)} is no plugin that glissa can load. ${CHOICES}`;
    throw new GlissaError('BAD_OPTION', message, { option: 'plugin', value: nameOrPath });
  }
  return attempt(`read ${nameOrPath}`, () => {
    accessSync(nameOrPath, constants.R_OK);
    const isBundle = extension === '.vst3' && statSync(nameOrPath).isDirectory();
    const file = isBundle ? libraryInBundle(nameOrPath) : nameOrPath;
    const stats = statSync(file, { bigint: true });
    if (!stats.isFile()) throw new GlissaError('IO', `Cannot read ${file}: it is not a file.`);
    return { kind: isModule ? 'module' : 'native', path: realpathSync(nameOrPath), stats };
  });
}
