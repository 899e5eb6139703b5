// The pages of the reference, from API Extractor's model of each export path.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TOPICS } from './topics.mjs';

/**
 * @typedef {object} Item
 * @property {string} kind
 * @property {string} [name]
 * @property {boolean} [isStatic]
 * @property {string} [docComment]
 * @property {string} [fileUrlPath] its declaration file, from the package's root
 * @property {{ text: string, canonicalReference?: string }[]} [excerptTokens]
 * @property {Item[]} [members]
 *
 * @typedef {object} Page
 * @property {string} name
 * @property {string} title
 * @property {Map<string, Item[]>} declared all that the path reaches. Overloads, and a class's interface, share a name.
 * @property {Set<string>} exported
 */

const NOTE =
  'Made from the source by `npm run surface`. Each function or class is followed by the types that it needs. ' +
  'Its page of the manual has the ranges and defaults of its options.';

/**
 * Without the number by which API Extractor tells namesakes apart.
 * @param {string} text
 */
const plain = (text) => text.replace(/_\d$/, '');

/** @param {Item} item */
function summaryOf({ docComment = '' }) {
  return docComment
    .replace(/^\/\*\*|\*\/\s*$|^ *\*(?!\/) ?|@realtime/gm, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^Constructs a new instance.*/, '');
}

/** @param {Item} item */
function signatureOf({ excerptTokens = [] }) {
  const text = excerptTokens.map((token) => token.text).join('');
  return text
    .replace(/\/\*\*.*?\*\//gs, '')
    .replace(/^(export |declare )+/, '')
    .replace(/\s+/g, ' ')
    .replace(/;? ?$/, '');
}

/**
 * The package's own names in a declaration and its members.
 * @param {Item} item
 * @returns {string[]}
 */
function namesIn({ excerptTokens = [], members = [] }) {
  const own = excerptTokens.filter(({ canonicalReference }) => canonicalReference?.startsWith('glissa!'));
  return [...own.map(({ text }) => plain(text)), ...members.flatMap(namesIn)];
}

/**
 * The constructor and static members, then the rest as in the source. The model has them by name.
 * @param {Item} item
 * @param {string} root
 * @returns {Item}
 */
function inSourceOrder(item, root) {
  if (!item.members || !item.fileUrlPath) return item;
  const source = readFileSync(join(root, item.fileUrlPath), 'utf8');
  const body = source.slice(source.search(new RegExp(`${item.kind.toLowerCase()} ${plain(item.name ?? '')}\\b`)));
  const names = [...body.matchAll(/^ {4}(?:[a-z]+ )*([\w.[\]]+)\??[:(< ]/gm)].map(([, name]) => name);
  const placeOf = (/** @type {Item} */ { name, isStatic }) =>
    name ? names.indexOf(name) - (isStatic ? names.length : 0) : -names.length - 1;
  return { ...item, members: [...item.members].sort((a, b) => placeOf(a) - placeOf(b)) };
}

/**
 * @param {{ members: { members: Item[] }[] }} model
 * @param {string} root
 */
export function declaredIn(model, root) {
  /** @type {Page['declared']} */
  const declared = new Map();
  for (const item of model.members[0].members) {
    const name = plain(item.name ?? '');
    declared.set(name, [...(declared.get(name) ?? []), inSourceOrder(item, root)]);
  }
  return declared;
}

/** @param {string} report */
export function exportedNames(report) {
  const matches = report.matchAll(/^export (?:abstract )?\w+ (\w+)|^export \{ (?:\w+ as )?(\w+) \}/gm);
  return new Set([...matches].map(([, name, alias]) => name ?? alias));
}

/**
 * A member without a comment takes that of the interface or class that it comes from.
 * @param {Item} item
 * @param {Page} page
 */
function tableOf({ members = [], excerptTokens = [] }, { declared }) {
  if (members.length === 0) return '';
  const bases = namesIn({ kind: '', excerptTokens }).flatMap((name) => declared.get(name) ?? []);
  const inherited = bases.flatMap((base) => base.members ?? []);
  const cell = (/** @type {string} */ text) => text.replaceAll('|', '\\|');
  const rows = members.map((member) => {
    const summary = summaryOf(member) || summaryOf(inherited.find(({ name }) => name === member.name) ?? member);
    return `| \`${cell(signatureOf(member))}\` | ${cell(summary)} |`;
  });
  return ['| member | meaning |', '|---|---|', ...rows].join('\n');
}

/**
 * @param {Page} page
 * @param {Map<string, string>} homes the page that describes each name; it gains this page's unexported ones
 * @param {string} root
 */
function referencePage(page, homes, root) {
  const { declared, exported } = page;
  const topics = Object.entries(TOPICS[page.name] ?? {});
  const heads = topics.flatMap(([, names]) => names).filter((name) => exported.has(name));
  const usedBy = (/** @type {string} */ name) =>
    [...new Set(declared.get(name)?.flatMap(namesIn))].filter((used) => used !== name && declared.has(used));
  const isHere = (/** @type {string} */ name) => exported.has(name) || (homes.get(name) ?? page.name) === page.name;
  // GitHub's anchors ignore case, and no two names of one page differ by it alone.
  const link = (/** @type {string} */ name) =>
    `[\`${name}\`](${isHere(name) ? '' : `${homes.get(name)}.md`}#${name.toLowerCase()})`;

  const placed = new Set(heads);
  /** @type {(name: string, level: string, manual?: string) => string[]} */
  const describe = (name, level, manual) => {
    placed.add(name);
    if (!homes.has(name)) homes.set(name, page.name);
    const items = declared.get(name) ?? [];
    const used = usedBy(name);
    const notes = [
      manual && `Manual: ${manual}.`,
      used.length > 0 && `See ${used.map(link).join(', ')}.`,
      !exported.has(name) && 'Not exported by name.',
    ];
    return [
      `${level} ${name}`,
      ...items.flatMap((item) => [`\`${signatureOf(item)}\``, summaryOf(item), tableOf(item, page)]),
      notes.filter(Boolean).join(' '),
      ...used.flatMap((next) => (isHere(next) && !placed.has(next) ? describe(next, '###') : [])),
    ];
  };

  const contents = ['| topic | exports |', '|---|---|'];
  const sections = topics.flatMap(([file, names]) => {
    const heading = readFileSync(join(root, 'docs', file), 'utf8').split(/\r?\n/, 1)[0];
    const manual = `[${heading.slice('# '.length)}](../${file})`;
    const present = names.filter((name) => exported.has(name));
    contents.push(`| ${manual} | ${present.map(link).join(', ')} |`);
    return present.flatMap((name) => describe(name, '##', manual));
  });
  for (const name of exported) if (!placed.has(name)) sections.push(...describe(name, '##'));
  return `${[`# \`${page.title}\``, NOTE, contents.join('\n'), ...sections].filter(Boolean).join('\n\n')}\n`;
}

/**
 * @param {Page[]} pages
 * @param {string} root
 */
export function referencePages(pages, root) {
  /** @type {Map<string, string>} */
  const homes = new Map();
  for (const { name, exported } of pages) for (const each of exported) if (!homes.has(each)) homes.set(each, name);
  return Object.fromEntries(pages.map((page) => [`docs/reference/${page.name}.md`, referencePage(page, homes, root)]));
}
