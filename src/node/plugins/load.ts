// Loads a plugin into this process: a built-in, a user's module or a native library.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import nodeModule from 'node:module';
import { pathToFileURL } from 'node:url';
import { GlissaError, named, phrase, show } from '../../core/errors.js';
import { BUILT_IN_PLUGINS } from '../../plugin/built-in/index.js';
import { isPlugin, type PluginClass, type PluginSource } from '../../plugin/plugin.js';
import { load, PLUGIN_MARK, resolve } from './hooks.js';
import { locatePlugin, type PluginPlace, programPath } from './locate.js';

export interface LoadedPlugin extends Pick<PluginPlace, 'kind' | 'path'> {
  readonly source: PluginSource;
}

const EXAMPLE = 'Write "export default class extends Plugin { … }", with Plugin from glissa/plugin.';
let hasHooks = false;

function installHooks(): void {
  if (hasHooks) return;
  hasHooks = true;
  // Since Node 22.15. It needs no thread, and takes the place of `register`.
  const { registerHooks } = nodeModule as { registerHooks?(hooks: object): void };
  if (registerHooks) registerHooks({ resolve, load });
  else nodeModule.register?.(pathToFileURL(programPath('plugin-hooks')));
}

/** `import` does not say where a syntax error is, but Node's own check does. */
function faultyLine(path: string): string | undefined {
  const words = ['--check', '--input-type=module'];
  const { stderr } = spawnSync(process.execPath, words, { input: readFileSync(path), encoding: 'utf8' });
  return /^\[stdin\]:(\d+)/.exec(stderr ?? '')?.[1];
}

function reasonOf(cause: unknown, path: string): string {
  if (!(cause instanceof Error)) return `it threw ${show(cause)}.`;
  const message = cause.message.replaceAll(PLUGIN_MARK, '');
  const line = cause instanceof SyntaxError && /js$/i.test(path) ? faultyLine(path) : undefined;
  return line ? `line ${line}: ${message}` : message;
}

async function importPlugin(path: string, name: string): Promise<PluginSource> {
  installHooks();
  const { default: source } = await import(pathToFileURL(path).href + PLUGIN_MARK).catch((cause: unknown) => {
    // Not by its class, since the hooks may run on another thread.
    const code = (cause as GlissaError | undefined)?.code === 'UNSUPPORTED' ? 'UNSUPPORTED' : 'PLUGIN';
    throw new GlissaError(code, `Cannot load ${name}: ${reasonOf(cause, path)}`, { cause });
  });
  if (source === undefined) throw new GlissaError('PLUGIN', `${name} has no default export. ${EXAMPLE}`);
  const isClass = typeof source === 'function' && /^class\b/.test(source.toString());
  // `getInfo` may be a field, which only an instance shows.
  if (isClass ? 'getParameterObject' in source.prototype : typeof source === 'function' || isPlugin(source))
    return source;
  throw new GlissaError('PLUGIN', `The default export of ${name} is no plugin with a getInfo(). ${EXAMPLE}`);
}

/** `id` chooses among the plugins of a native library. */
export async function loadPlugin(nameOrPath: string, id?: string): Promise<LoadedPlugin> {
  const { kind, path } = await locatePlugin(nameOrPath);
  if (id !== undefined && kind !== 'native') {
    const message = phrase`An ${named('id')} chooses a plugin of a native library, and ${nameOrPath} is none.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'id', value: id });
  }
  if (path === undefined) return { kind, source: BUILT_IN_PLUGINS.get(nameOrPath) as PluginClass };
  if (kind === 'module') return { kind, path, source: await importPlugin(path, nameOrPath) };
  const { PluginInstance } = await import('../hosting/plugin-instance.js');
  return { kind, path, source: await PluginInstance.open(path, { id }) };
}
