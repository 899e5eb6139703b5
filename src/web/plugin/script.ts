// Makes and imports the script that registers a plugin. It is a chunk of its own, since Vite's dev server adds its
// client, which a worklet cannot run, to any file that imports a computed address.
import { GlissaError } from '../../core/errors.js';
import { blobUrlOf, Linker, PREPARE } from './link.js';

let runtimeUrl: string | undefined;
const scripts = new Map<string, Promise<string>>();

function importUrl(url: string): Promise<{ default?: unknown }> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ url);
}

function reasonOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}

/** Runs in the page what the worklet will run too. */
export async function importWorklet(url: string): Promise<void> {
  await importUrl(url).catch((cause: unknown) => {
    throw new GlissaError(
      'RUNTIME',
      `The page could not load ${url} (${reasonOf(cause)}). Serve glissa/worklet.js or your own bundled file there ` +
        'as JavaScript, from a source that script-src allows.',
      { cause },
    );
  });
}

/** The address of the built-in plugins' script. */
export async function builtInScript(): Promise<string> {
  const { default: text } = await import('../generated/plugin-worklet.js');
  runtimeUrl ??= blobUrlOf(text);
  await importUrl(runtimeUrl).catch((cause: unknown) => {
    throw new GlissaError(
      'RUNTIME',
      'The plugin could not be loaded. In a page with a content security policy, add blob: to script-src. Or, for a ' +
        `built-in plugin, serve the package's glissa/worklet.js as workletUrl; for your own: ${PREPARE}`,
      { cause },
    );
  });
  return runtimeUrl;
}

function fromImportMap(name: string): string | undefined {
  try {
    return import.meta.resolve(name);
  } catch {
    return undefined;
  }
}

async function makeScript(url: string): Promise<string> {
  const runtime = await builtInScript();
  const linked = await new Linker((name) => (name === 'glissa/plugin' ? runtime : fromImportMap(name))).link(url);
  const exports = await importUrl(linked).catch((cause: unknown) => {
    throw new GlissaError('PLUGIN', `Cannot load ${url}: ${reasonOf(cause)}`, { cause });
  });
  if (typeof exports.default !== 'function') {
    throw new GlissaError(
      'PLUGIN',
      `${url} has no class as its default export. Write "export default class extends Plugin { … }". If a bundler ` +
        `dropped it: ${PREPARE}`,
    );
  }
  const [from, registrar, name] = [linked, runtime, url].map((text) => JSON.stringify(text));
  const script = blobUrlOf(
    `import plugin from ${from}; import { registerPlugin } from ${registrar}; registerPlugin(${name}, plugin);`,
  );
  await importUrl(script);
  return script;
}

/** The address of a script that registers the module at `url`, under that address as its name. */
export function moduleScript(url: string): Promise<string> {
  const script = scripts.get(url) ?? makeScript(url);
  scripts.set(url, script);
  script.catch(() => scripts.delete(url));
  return script;
}
