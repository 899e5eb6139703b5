// A page of Markdown from API Extractor's model of one export path.

/**
 * @typedef {object} Item
 * @property {string} kind
 * @property {string} [name]
 * @property {string} [docComment]
 * @property {{ text: string }[]} [excerptTokens]
 * @property {Item[]} [members]
 */

const CALLABLE_KINDS = ['Function', 'Class', 'Variable', 'Enum'];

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

/** @param {Item} item */
function sectionOf(item) {
  const cell = (/** @type {string} */ text) => text.replaceAll('|', '\\|');
  const rows = (item.members ?? []).map(
    (member) => `| \`${cell(signatureOf(member))}\` | ${cell(summaryOf(member))} |`,
  );
  const table = rows.length > 0 ? ['| member | |', '|---|---|', ...rows].join('\n') : '';
  return [`### ${item.name}`, `\`${signatureOf(item)}\``, summaryOf(item), table].filter(Boolean).join('\n\n');
}

/** @param {string} report */
export function exportedNames(report) {
  const matches = report.matchAll(/^export (?:abstract )?\w+ (\w+)|^export \{ (?:\w+ as )?(\w+) \}/gm);
  return new Set([...matches].map(([, name, alias]) => name ?? alias));
}

/**
 * @param {string} title
 * @param {{ members: { members: Item[] }[] }} model
 * @param {Set<string>} exported
 * @param {Set<string>} described the names that other pages describe; it gains this page's
 */
export function referencePage(title, model, exported, described) {
  const items = model.members[0].members.map((item) => ({ ...item, name: item.name?.replace(/_\d$/, '') ?? '' }));
  const own = items.filter(({ name }) => exported.has(name));
  const groups = Object.entries({
    'Functions and classes': own.filter(({ kind }) => CALLABLE_KINDS.includes(kind)),
    Types: own.filter(({ kind }) => !CALLABLE_KINDS.includes(kind)),
    'Types that are not exported by name': items.filter(({ name }) => !described.has(name)),
  });
  for (const { name } of items) described.add(name);
  const sections = groups.flatMap(([heading, group]) =>
    group.length > 0 ? [`## ${heading}`, ...group.map(sectionOf)] : [],
  );
  const note =
    'Made from the source by `npm run surface`. A type that is missing here is on the page of another export path.';
  return `${[`# \`${title}\``, note, ...sections].join('\n\n')}\n`;
}
