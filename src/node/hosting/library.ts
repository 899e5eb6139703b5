// From a path to a plugin's entry, with a reason for each way in which that fails.
import { realpathSync, statSync } from 'node:fs';
import { GlissaError, named, phrase, show } from '../../core/errors.js';
import { attempt } from '../errors.js';
import { checkBinary, checkSystem, PLUGIN_FILES } from './binary.js';
import { openClap } from './clap/entry.js';
import type { DriverFactory } from './driver.js';
import { loadFfi, loadLibrary } from './ffi.js';
import { Vst2Driver } from './vst2/driver.js';
import { isNamedVst3, libraryInBundle } from './vst3/bundle.js';
import { openVst3 } from './vst3/entry.js';

export interface Library {
  readonly create: DriverFactory;
  /** Whether `glissa plugin export` made it. */
  readonly isExport: boolean;
}

const FORMATS = 'glissa hosts VST3, CLAP and VST2-compatible plugins';

function fileOf(path: string): string {
  if (!statSync(path).isDirectory()) return path;
  if (isNamedVst3(path)) return libraryInBundle(path);
  throw new GlissaError('BAD_FILE', `${path} is a folder. Name the plugin's ${PLUGIN_FILES} in it.`);
}

function load(path: string, realPath: string): ReturnType<typeof loadLibrary> {
  try {
    return loadLibrary(realPath);
  } catch (cause) {
    const reason = (cause as Error).message.replace(/^Failed to load shared library: /, '');
    throw new GlissaError('BAD_FILE', `Cannot load ${path}: ${reason}. Install what it needs, or install it again.`, {
      cause,
    });
  }
}

/** The library's symbols decide its format. Of several, it is VST3 if it is named so, and otherwise CLAP comes first. */
function factoryOf(
  symbol: ReturnType<typeof loadLibrary>,
  path: string,
  realPath: string,
  id: string | undefined,
): DriverFactory {
  const clapEntry = symbol('clap_entry');
  const vst2Entry = symbol('VSTPluginMain') ?? symbol('main');
  const vst3Entry = symbol('GetPluginFactory');
  if (vst3Entry && (isNamedVst3(path) || !(clapEntry || vst2Entry))) return openVst3(vst3Entry, symbol, realPath, id);
  if (clapEntry) return openClap(clapEntry, realPath, id);
  if (!vst2Entry) throw new GlissaError('BAD_FILE', `${path} is a library, but no plugin. ${FORMATS}.`);
  if (id !== undefined)
    throw new GlissaError(
      'BAD_OPTION',
      phrase`${path} is VST2-compatible and holds one plugin. Leave out the ${named('id')} ${show(id)}.`,
      { option: 'id', value: id },
    );
  return (host, outbox) => new Vst2Driver(vst2Entry, path, host, outbox);
}

export async function openLibrary(path: string, id: string | undefined): Promise<Library> {
  checkSystem();
  // The loader would look for a bare name in the system's folders.
  const realPath = await attempt(`read ${path}`, () => {
    const file = fileOf(path);
    checkBinary(file);
    return realpathSync(file);
  });
  await loadFfi();
  const symbol = load(path, realPath);
  return { create: factoryOf(symbol, path, realPath, id), isExport: symbol('glissa_export') !== undefined };
}
