// An export's code without a bundler: a copy of each module that it imports, and of each package.
import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { decodeText } from '../../formats/text/text.js';
import { resolveOwn } from '../own-package.js';
import { withoutTypes } from '../plugins/typescript.js';
import { copyTree } from './copy-tree.js';

/** It may also match in a comment or a string, so only what leads to a real file is followed. */
const IMPORT = /(\bfrom\s*|\bimport\s*\(?\s*|\brequire\s*\(\s*)("(?:[^"\\\n]|\\.)+"|'[^'\\\n]+')/g;
const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*/;
const SCRIPT = /\.(m?ts|[cm]?js)$/i;

function unquoted(literal: string): string {
  try {
    return JSON.parse(literal);
  } catch {
    return literal.slice(1, -1);
  }
}

function findFile(specifier: string, importer: string): string | undefined {
  if (!/^\.{1,2}\//.test(specifier) && !isAbsolute(specifier)) return resolveOwn(specifier);
  const path = resolve(dirname(importer), specifier);
  // TypeScript has its users write ./filter.js for ./filter.ts, and CommonJS leaves the ending out.
  const found = [path, path.replace(/js$/, 'ts'), `${path}.js`].find(
    (each) => existsSync(each) && statSync(each).isFile(),
  );
  return found && realpathSync(found);
}

/** With those that it depends on inside it. `above` are the ones that Node will find further up. */
function copyPackage(name: string, importer: string, into: string, above: readonly string[] = []): void {
  const places = (createRequire(importer).resolve.paths(name) ?? []).map((folder) => join(folder, name));
  const found = places.find((place) => existsSync(join(place, 'package.json')));
  const [from, to] = [found && realpathSync(found), join(into, 'node_modules', name)];
  if (!from || above.includes(from) || existsSync(to)) return;
  copyTree(from, to, join(from, 'node_modules'));
  const description = join(from, 'package.json');
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(description, 'utf8'));
  for (const each of Object.keys({ ...dependencies, ...optionalDependencies }))
    copyPackage(each, description, to, [...above, from]);
}

function isCommonJs(path: string, text: string): boolean {
  return /\.cjs$/i.test(path) || (/\b(module\.exports|exports\.\w+ *=)/.test(text) && !/^\s*(ex|im)port\b/m.test(text));
}

/** Fills `folder`/modules, and gives the path of the copy of `entry` from `folder`. */
export function copyModules(entry: string, folder: string): string {
  const names = new Map<string, string>();
  mkdirSync(join(folder, 'modules'));

  function copy(path: string): string {
    const known = names.get(path);
    if (known) return known;
    const bytes = readFileSync(path);
    const source = SCRIPT.test(path) ? decodeText({ name: path, bytes }) : undefined;
    const text = source !== undefined && /ts$/i.test(path) ? withoutTypes(source, path) : source;
    const ending = text === undefined ? extname(path) : isCommonJs(path, text) ? '.cjs' : '.mjs';
    const name = `${names.size}-${basename(path, extname(path)).replace(/[^\w-]/g, '')}${ending}`;
    names.set(path, name);
    const linked = text?.replace(IMPORT, (whole, lead: string, literal: string) => {
      const specifier = unquoted(literal);
      const file = findFile(specifier, path);
      if (file) return `${lead}${literal[0]}./${copy(file)}${literal[0]}`;
      const [packageName] = PACKAGE_NAME.exec(specifier) ?? [];
      if (packageName && !isBuiltin(specifier)) copyPackage(packageName, path, folder);
      return whole;
    });
    writeFileSync(join(folder, 'modules', name), linked ?? bytes);
    return name;
  }
  return `./modules/${copy(entry)}`;
}
