// The pages of the reference, from API Extractor's model of each export path.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { anchorOf, pageOf, tableOf } from './markdown.mjs';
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
  'Each option has its range and default where it is declared, and a type that inherits it links there.';

/**
 * Without the number by which API Extractor tells namesakes apart.
 * @param {string} text
 */
const plain = (text) => text.replace(/_\d$/, '');

/**
 * Its comment, with each paragraph in one line, and without tags.
 * @param {Item} item
 */
function summaryOf({ docComment = '' }) {
  const paragraphs = docComment
    .replace(/^\/\*\*|\*\/\s*$|^ *\*(?!\/) ?|@realtime|@see[\s*]+\w+/gm, '')
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.replace(/\s+/g, ' ').trim());
  return paragraphs.filter((text) => text && !text.startsWith('Constructs a new instance')).join('\n\n');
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
 * The model gives a constant object no members, so they are read from its declaration.
 * @param {Item} item
 * @param {string} root
 * @returns {Item}
 */
function withConstants(item, root) {
  if (item.kind !== 'Variable' || !item.fileUrlPath) return item;
  const source = readFileSync(join(root, item.fileUrlPath), 'utf8');
  const [, body] = new RegExp(`const ${item.name}: \\{(.*?)^\\};`, 'ms').exec(source) ?? [];
  if (body === undefined) return item;
  const members = [...body.matchAll(/(?:(\/\*\*.*?\*\/)\s*)?readonly (\w+)(: [^;]*);/gs)].map(
    ([, docComment, name, type]) => ({ kind: 'Property', name, docComment, excerptTokens: [{ text: name + type }] }),
  );
  return { ...item, members, excerptTokens: [{ text: `const ${item.name}` }] };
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
    declared.set(name, [...(declared.get(name) ?? []), withConstants(inSourceOrder(item, root), root)]);
  }
  return declared;
}

/** @param {string} report */
export function exportedNames(report) {
  const matches = report.matchAll(/^export (?:abstract )?\w+ (\w+)|^export \{ (?:\w+ as )?(\w+) \}/gm);
  return new Set([...matches].map(([, name, alias]) => name ?? alias));
}

/**
 * The members that a type inherits, each with the type that describes it. `Pick` and `Omit` are followed.
 * A type that repeats the members of another without extending it names that in a `@see` tag.
 * @param {Item} item
 * @param {Page['declared']} declared
 * @returns {Map<string, string>}
 */
function inheritedBy(item, declared) {
  const signature = signatureOf(item).replace(/^((?:abstract )?\w+ \w+)<[^>]*>/, '$1');
  const [, heritage = ''] =
    (item.members ? / (?:extends|implements) (.*)/ : /^type \w+ = (Pick<.*>)$/).exec(signature) ?? [];
  const [, twin] = /@see[\s*]+(\w+)/.exec(item.docComment ?? '') ?? [];
  const homes = new Map();
  const bases = `${heritage} ${twin ?? ''}`.matchAll(/(Pick|Omit)<(\w+), ([^>]*)>|(\w+)(?:<[^>]*>)?/g);
  for (const [, filter, filtered, keys, whole] of bases) {
    const name = filtered ?? whole;
    const isKept = (/** @type {string} */ key) =>
      name === twin
        ? item.members?.some((member) => member.name === key)
        : !filter || keys.includes(`'${key}'`) === (filter === 'Pick');
    for (const base of declared.get(name) ?? []) {
      const own = (base.members ?? []).flatMap((member) =>
        member.name && summaryOf(member) ? [[member.name, name]] : [],
      );
      for (const [key, home] of [...inheritedBy(base, declared), ...own]) if (isKept(key)) homes.set(key, home);
    }
  }
  return homes;
}

/**
 * A declaration, its comment and its members. Those that another type describes are only named, with a link to it.
 * @param {Item} item
 * @param {Page['declared']} declared
 * @param {(name: string) => string} link
 * @param {(text: string) => string} withLinks
 */
function blocksOf(item, declared, link, withLinks) {
  const inherited = inheritedBy(item, declared);
  const { members = [] } = item;
  for (const member of members) if (summaryOf(member)) inherited.delete(member.name ?? '');
  // A constructor that only takes its options needs no words, and stands with the declaration.
  const bare = members.filter((member) => member.kind === 'Constructor' && !summaryOf(member));
  const rows = members.filter((member) => !bare.includes(member) && !inherited.has(member.name ?? ''));
  const constructions = bare.map((member) => signatureOf(member).replace('constructor', `new ${item.name}`));
  const fromEach = [...new Set(inherited.values())].map((home) => {
    const names = [...inherited].filter(([, its]) => its === home).map(([name]) => `\`${name}\``);
    return `- From ${link(home)}: ${names.join(', ')}.`;
  });
  return [
    ...[signatureOf(item), ...constructions].map((code) => (code.includes('`') ? `\`\` ${code} \`\`` : `\`${code}\``)),
    withLinks(summaryOf(item)),
    tableOf(
      ['member', 'meaning'],
      rows.map((member) => [`\`${signatureOf(member)}\``, withLinks(summaryOf(member))]),
    ),
    fromEach.join('\n'),
  ];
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
    `[\`${name}\`](${isHere(name) ? '' : `${homes.get(name)}.md`}${anchorOf(name)})`;
  // A name in lower case, such as `tune`, may as well be an option, a plugin or a command.
  const isLinked = (/** @type {string} */ name) => /[A-Z]/.test(name) && (declared.has(name) || homes.has(name));
  const withLinks = (/** @type {string} */ text, /** @type {string} */ within) =>
    text.replace(/`(\w+)`/g, (code, name) => (name !== within && isLinked(name) ? link(name) : code));

  const placed = new Set(heads);
  /** @type {(name: string, level: string, manual?: string) => string[]} */
  const describe = (name, level, manual) => {
    placed.add(name);
    if (!homes.has(name)) homes.set(name, page.name);
    const items = declared.get(name) ?? [];
    const used = usedBy(name);
    const blocks = items.flatMap((item) => blocksOf(item, declared, link, (text) => withLinks(text, name)));
    const unlinked = used.map(link).filter((each) => !blocks.some((block) => block.includes(each)));
    const notes = [
      manual && `Manual: ${manual}.`,
      unlinked.length > 0 && `See ${unlinked.join(', ')}.`,
      !exported.has(name) && 'Not exported by name.',
    ];
    return [
      `${level} ${name}`,
      ...blocks,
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
  return pageOf([`# \`${page.title}\``, NOTE, contents.join('\n'), ...sections]);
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
