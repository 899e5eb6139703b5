// A worklet has no import map, so a module that imports a package by name is copied to a blob, with addresses instead.
import { GlissaError, show } from '../../core/errors.js';

/** Gives the address of a package, or undefined. */
export type PackageResolver = (name: string) => string | undefined;

const COMMENT = String.raw`\/\/.*(?!.)|\/\*(?:[^*]|\*(?!\/))*\*\/`;
const STRING = String.raw`'(?:\\[^]|[^'\\\n])*'|"(?:\\[^]|[^"\\\n])*"`;
const TEMPLATE = String.raw`\x60(?:\\[^]|[^\x60\\])*\x60`;
/** A slash begins one only where no value comes before it. */
const REGULAR_EXPRESSION = String.raw`[=(,:?&|!]\s*\/(?![*/])(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\/`;
const GAP = String.raw`(?:\s|${COMMENT})*`;
const IMPORT = String.raw`(?<![\w$.])(?<lead>(?:from|import)${GAP})(?<quoted>${STRING})`;
const OWN_URL = String.raw`(?<ownUrl>\bimport\.meta\.url\b)`;
/** All but the first two are matched only to be passed over. */
const TOKENS = new RegExp([IMPORT, OWN_URL, COMMENT, STRING, TEMPLATE, REGULAR_EXPRESSION].join('|'), 'g');
const ADDRESS = /^(\.{0,2}\/|[a-z][a-z\d+.-]*:)/i;

export function blobUrlOf(text: string): string {
  return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
}

function refusal(url: string, reason: string, cause?: unknown): GlissaError {
  return new GlissaError('PLUGIN', `Cannot load ${url.startsWith('data:') ? 'the plugin' : url}: ${reason}`, { cause });
}

/** The way out of whatever cannot be loaded as it stands. */
export const PREPARE =
  'Bundle a file that calls registerPlugin(name, YourPlugin) of glissa/web, and give its address as workletUrl and ' +
  "the name as plugin. Under Vite, import workletUrl from './that-file.ts?worker&url'.";

async function fetchScript(url: string): Promise<Response> {
  const response = await fetch(url).catch((cause: unknown) => {
    const reason = `it could not be fetched. If a content security policy refuses it: ${PREPARE}`;
    throw refusal(url, reason, cause);
  });
  if (!response.ok) throw refusal(url, `the server answered ${response.status}. Check the address.`);
  const type = response.headers.get('content-type') ?? '';
  if (/(java|ecma)script/i.test(type)) return response;
  const fix = type.includes('html') ? 'Check the address.' : `TypeScript must be compiled. ${PREPARE}`;
  throw refusal(url, `it is served as ${show(type)}, not as JavaScript. ${fix}`);
}

export class Linker {
  private readonly resolve: PackageResolver;
  /** By a module's own address, the one from which a worklet can load it. */
  private readonly linked = new Map<string, string>();
  /** The modules being linked, and whether one of their own imports leads back to them. */
  private readonly open = new Map<string, boolean>();

  constructor(resolve: PackageResolver) {
    this.resolve = resolve;
  }

  /** A module that names no package, even through its imports, keeps its address. */
  async link(url: string): Promise<string> {
    if (this.open.has(url)) this.open.set(url, true);
    if (this.open.has(url) || this.linked.has(url)) return this.linked.get(url) ?? url;
    this.open.set(url, false);
    const response = await fetchScript(url);
    const text = await response.text();
    const base = response.url || url;
    let copy = '';
    let copied = 0;
    let needsCopy = false;
    for (const { 0: token, index, groups: { lead, quoted, ownUrl } = {} } of text.matchAll(TOKENS)) {
      if (!quoted && !ownUrl) continue;
      const name = quoted?.slice(1, -1);
      const target = name === undefined ? base : await this.linkImport(name, base);
      needsCopy ||= name !== undefined && !(ADDRESS.test(name) && target === new URL(name, base).href);
      copy += text.slice(copied, index) + (lead ?? '') + JSON.stringify(target);
      copied = index + token.length;
    }
    if (needsCopy && this.open.get(url)) throw refusal(url, `its imports go in a circle. ${PREPARE}`);
    this.open.delete(url);
    // The last line keeps its name in stack traces.
    const result = needsCopy ? blobUrlOf(`${copy}${text.slice(copied)}\n//# sourceURL=${url}`) : url;
    this.linked.set(url, result);
    return result;
  }

  private async linkImport(name: string, base: string): Promise<string> {
    const url = ADDRESS.test(name) ? new URL(name, base).href : this.resolve(name);
    if (url === undefined) {
      throw refusal(base, `it imports ${show(name)}. Add that to the page's import map, or else: ${PREPARE}`);
    }
    return url.startsWith('blob:') ? url : this.link(url);
  }
}
