// Finds the members of classes that a worklet's minifier may rename, since nothing outside its bundle can know them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseSync, Visitor } from 'rolldown/utils';

const INNER_LAYERS = ['core', 'dsp', 'resample', 'analysis', 'stretch', 'tune', 'playback'];
/** These meet the page, the browser and users' subclasses, so every name that they use stays. */
const OUTER_LAYERS = ['plugin', 'web'];
const TYPED_ARRAY = Object.getPrototypeOf(Uint8Array);
/** What the inner layers use of the language. A member may well share a name with one of theirs. */
const BUILT_INS = [
  ...[Object, Function, Array, String, Number, RegExp, Error, Promise, Map, Set, WeakMap, WeakRef],
  ...[FinalizationRegistry, ArrayBuffer, DataView, TYPED_ARRAY, WebAssembly.Memory, WebAssembly.Instance],
].flatMap((type) => [type, type.prototype]);
const BUILT_IN_NAMES = [...BUILT_INS, Math, JSON, Reflect, WebAssembly, Object.getPrototypeOf([].keys())].flatMap(
  Object.getOwnPropertyNames,
);

/** @param {string} folder */
function sourcesIn(folder) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.test|-worklet)\.ts$/.test(name))
    .map((name) => join(folder, name));
}

/**
 * @param {readonly string[]} paths
 * @param {import('rolldown/utils').VisitorObject} handlers
 */
function visit(paths, handlers) {
  const visitor = new Visitor(handlers);
  for (const path of paths) visitor.visit(parseSync(path, readFileSync(path, 'utf8')).program);
}

/**
 * @param {Set<string>} names
 * @returns {(node: { key: object }) => void}
 */
function addKeyTo(names) {
  return ({ key }) => {
    if ('name' in key) names.add(String(key.name));
  };
}

/**
 * A name also stays if it is ever a string, or a key of plain data that may be a user's option or a message.
 * @param {string} src The folder of the layers.
 * @param {boolean} isDataInward Whether the outer layers make and read all the data that the inner ones take and give.
 */
export function inwardMemberNames(src, isDataInward) {
  const members = new Set();
  const kept = new Set(BUILT_IN_NAMES);
  const [inner, outer] = [INNER_LAYERS, OUTER_LAYERS].map((layers) =>
    layers.flatMap((layer) => sourcesIn(join(src, layer))),
  );
  visit(inner, {
    PropertyDefinition: addKeyTo(members),
    MethodDefinition: addKeyTo(members),
    ...(isDataInward
      ? { TSPropertySignature: addKeyTo(members) }
      : { TSPropertySignature: addKeyTo(kept), Property: addKeyTo(kept) }),
    Literal: ({ value }) => kept.add(String(value)),
  });
  visit(outer, { Identifier: ({ name }) => kept.add(name), Literal: ({ value }) => kept.add(String(value)) });
  // The kernels have their names in the WebAssembly.
  visit(sourcesIn(join(src, 'dsp/generated')), { TSMethodSignature: addKeyTo(kept) });
  return [...members].filter((name) => !kept.has(name));
}
