// All that uses rolldown's bundler, which is an optional peer.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { GlissaError } from '../../core/errors.js';
import { decodeText } from '../../formats/text/text.js';
import { resolveOwn } from '../own-package.js';

export type Rolldown = typeof import('rolldown');

/** Beside glissa, or else beside the plugin. */
export async function findBundler(pluginPath: string): Promise<Rolldown | undefined> {
  for (const place of [import.meta.url, pluginPath]) {
    try {
      return await import(pathToFileURL(createRequire(place).resolve('rolldown')).href);
    } catch {
      // One that cannot load counts as missing: npm installs it on a Node that is too old for it.
    }
  }
  return undefined;
}

function refusal(cause: unknown): GlissaError {
  const [first = cause as Error] = (cause as { errors?: Error[] }).errors ?? [];
  const { message, id, loc } = first as Error & { id?: string; loc?: { line: number } };
  // The rest of the message is a drawing of the place.
  const [reason] = stripVTControlCharacters(message).split('\n');
  const place = id && loc ? `${id}, line ${loc.line}: ` : '';
  return new GlissaError('BAD_FILE', `${place}${reason.replace(/^\[\w+\] (\w+: )?/, '')}`, { cause });
}

/** One ES module that holds `input` and all that it imports, but for Node's own modules. */
export async function bundle(
  { build }: Rolldown,
  input: string,
  platform: 'node' | 'browser',
  { plugins = [], minify = false }: { plugins?: import('rolldown').Plugin[]; minify?: boolean } = {},
): Promise<string> {
  const load = (path: string): string | undefined =>
    isAbsolute(path) && /\.m?[jt]s$/.test(path) ? decodeText({ name: path, bytes: readFileSync(path) }) : undefined;
  try {
    const { output } = await build({
      input,
      platform,
      write: false,
      plugins: [...plugins, { name: 'glissa', resolveId: resolveOwn, load }],
      // An import that is not found would otherwise be left for the day that the plugin runs.
      onLog: (_level, log, handle) => (log.code === 'UNRESOLVED_IMPORT' ? handle('error', log) : undefined),
      output: { codeSplitting: false, minify },
    });
    return output[0].code;
  } catch (cause) {
    throw refusal(cause);
  }
}
