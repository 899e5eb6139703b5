// Each binary interface is stated once, as a header in shim/abi. This restates it in src/node/generated for TypeScript:
// its constants, the offsets of its structs' fields, and the signatures of its functions.
// It reads only the plain C that those headers use, whose layout is the same on every 64-bit system.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const HEADERS = new URL('../shim/abi/', import.meta.url);
const GENERATED = new URL('../src/node/generated/', import.meta.url);
const POINTER = { bytes: 8, alignment: 8, name: 'void *' };
/** @type {Record<string, number>} */
const SCALARS = { bool: 1, char: 1, float: 4, double: 8, intptr_t: 8, void: 0 };
const DECLARATION =
  /#define (\w+) (.+)|enum \{([^}]*)\};|(?:typedef )?(struct|union) (\w+ )?\{([^}]*)\} ?(\w*);|typedef ([^;(]+?)(\w+)\(([^)]*)\);/g;
const FUNCTION_POINTER = /^(.+?)\(\*(\w+)\)\((.*)\)$/;

/** @param {string} name */
const camelCase = (name) => name.replace(/_(\w)/g, (_, letter) => letter.toUpperCase());
/** @param {string} text @param {string} sign */
const partsOf = (text, sign) => text.split(sign).flatMap((part) => part.trim() || []);
const roundUp = (/** @type {number} */ bytes, /** @type {number} */ step) => step * Math.ceil(bytes / step);

class Header {
  /** @type {Record<string, unknown>} */
  constants = {};
  /** @type {Record<string, Record<string, unknown>>} */
  structs = {};
  /** @type {Record<string, { bytes: number, alignment: number }>} */
  sizes = {};
  /** @type {Record<string, string[]>} */
  functionTypes = {};

  /** @param {string} text */
  constructor(text) {
    for (const match of text.replace(/\/\/.*/g, '').matchAll(DECLARATION)) {
      const [, defined, value, members, kind, tag, fields, name, result, functionName, parameters] = match;
      if (defined) this.constants[defined] = this.valueOf(value.replace(/^\{(.*)\}$/, '[$1]'));
      else if (members) this.addEnum(members);
      else if (fields) this.addStruct(name || tag.trim(), fields.replace(/\s+/g, ' '), kind === 'union');
      else this.functionTypes[functionName] = this.signatureOf(result, parameters);
    }
  }

  /** C's constant expressions here are JavaScript's too. @param {string} expression */
  valueOf(expression) {
    return new Function(...Object.keys(this.constants), `return ${expression}`)(...Object.values(this.constants));
  }

  /** @param {string} members */
  addEnum(members) {
    let next = 0;
    for (const [name, expression] of partsOf(members, ',').map((member) => partsOf(member, '='))) {
      if (expression) next = this.valueOf(expression);
      this.constants[name] = next++;
    }
  }

  /** Of a type, which a name may follow. @param {string} declaration */
  typeOf(declaration) {
    if (declaration.includes('*')) return POINTER;
    const [type] = declaration.replace(/\b(const|struct) /g, '').match(/\w+/) ?? [''];
    if (this.sizes[type]) return { ...this.sizes[type], name: type };
    const bytes = SCALARS[type] ?? Number(/^u?int(\d+)_t$/.exec(type)?.[1]) / 8;
    if (Number.isNaN(bytes)) throw new Error(`The type of "${declaration}" is unknown.`);
    return { bytes, alignment: bytes, name: type.replace(/_t$/, '') };
  }

  /** In koffi's names. @param {string} result @param {string} parameters */
  signatureOf(result, parameters) {
    const types = [result, ...partsOf(parameters, ',').filter((parameter) => parameter !== 'void')];
    return types.map((type) => this.typeOf(type).name);
  }

  /** @param {string} line */
  fieldsOf(line) {
    const [, result, name, parameters] = FUNCTION_POINTER.exec(line) ?? [];
    if (name) return [{ ...POINTER, name, count: 1, signature: this.signatureOf(result, parameters) }];
    const [, type, declarators] = /^((?:const |struct )*\w+) (.*)$/.exec(line) ?? [];
    return partsOf(declarators, ',').map((declarator) => {
      const [, name, count = '1'] = /(\w+)(?:\[(.*)\])?$/.exec(declarator) ?? [];
      const size = this.typeOf(`${type} ${declarator}`);
      return { ...size, name, count: this.valueOf(count), signature: this.functionTypes[type] };
    });
  }

  /** @param {string} name @param {string} lines @param {boolean} isUnion */
  addStruct(name, lines, isUnion) {
    /** @type {Record<string, unknown> & { SIZE: number }} */
    const struct = { SIZE: 0 };
    let [end, alignment] = [0, 1];
    for (const field of partsOf(lines, ';').flatMap((line) => this.fieldsOf(line))) {
      const offset = isUnion ? 0 : roundUp(end, field.alignment);
      struct[camelCase(field.name)] = field.signature ? { offset, signature: field.signature } : offset;
      end = Math.max(end, offset + field.count * field.bytes);
      alignment = Math.max(alignment, field.alignment);
    }
    struct.SIZE = roundUp(end, alignment);
    this.structs[name] = struct;
    this.sizes[name] = { bytes: struct.SIZE, alignment };
  }
}

export function generateAbi() {
  mkdirSync(GENERATED, { recursive: true });
  for (const file of readdirSync(HEADERS)) {
    const { constants, structs } = new Header(readFileSync(new URL(file, HEADERS), 'utf8'));
    const lines = Object.entries({ ...constants, ...structs }).map(
      ([name, value]) =>
        `export const ${name} = ${JSON.stringify(value)}${typeof value === 'object' ? ' as const' : ''};`,
    );
    const head = `// Generated from shim/abi/${file} by \`npm run build\`.`;
    writeFileSync(new URL(file.replace(/h$/, 'ts'), GENERATED), `${[head, ...lines].join('\n')}\n`);
  }
}
