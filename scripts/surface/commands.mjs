// The list of flags and a page of reference for the command line, from its own help. The page has each flag once.
import { helpsOf } from './help.mjs';
import { anchorOf, pageOf, tableOf } from './markdown.mjs';

/**
 * @typedef {import('./help.mjs').Help} Help
 * @typedef {import('./help.mjs').Row} Row
 */

const NOTE =
  'Made from their help by `npm run surface`. `glissa COMMAND --help` prints the same. A flag has the name of its ' +
  "function's option, with dashes and without the unit, and that option's description has the finer points.";

/** The function of `glissa/node` that does each command's job. @type {Record<string, string>} */
const FUNCTIONS = {
  'glissa stretch': 'stretchFile',
  'glissa resample': 'resampleFile',
  'glissa pitch': 'pitchFile',
  'glissa beats': 'beatsFile',
  'glissa tune': 'tuneFile',
  'glissa retime': 'retimeFile',
  'glissa fx': 'fxFile',
  'glissa plugin info': 'describePlugin',
  'glissa info': 'describeFile',
  'glissa batch': 'runBatch',
};

const SHARED = 'Shared flags';
const OUTPUT = 'Output flags';
const OUTPUT_NOTE =
  'These are for the commands that write audio. By default the output follows the input, as far as its format ' +
  'allows. [`AudioJobOptions`](node.md#audiojoboptions) and [`EncodeOptions`](formats.md#encodeoptions) say more.';
/** A flag that fewer commands have is easier to find with each of them. */
const MIN_SHARERS = 3;
const BATCH = 'glissa batch';
/** What is typed: a command in quotes, a flag, an address or a variable. */
const CODE =
  /(?<=^|[ (])("(?:glissa|pitch|plugin) [^"]*"|--?[a-zA-Z][\w-]*(?:\.\d+)?|rediss?:\/\/[^ ,]*(?<!\.)|\w+_\w+)/g;

const isFlag = (/** @type {Row} */ { term }) => term.startsWith('-');
const isShown = (/** @type {Row} */ { heading, term }) => heading !== 'Commands' && !/(^| )--help$/.test(term);
const isSame = (/** @type {Row} */ a, /** @type {Row} */ b) => a.term === b.term && a.text === b.text;
const isInBatch = (/** @type {Help} */ { name }) => name.startsWith(`${BATCH} `);
const linkTo = (/** @type {string} */ heading, text = heading) => `[${text}](${anchorOf(heading)})`;

/**
 * A terminal's text as Markdown.
 * @param {string} text
 */
function marked(text) {
  return text.replace(CODE, (code) => `\`${code.replaceAll('"', '')}\``);
}

/**
 * A description as a sentence. One that starts with a value or a name keeps its case.
 * @param {string} text
 */
function sentence(text) {
  return marked(text.replace(/^[a-z](?=[a-z']* )/, (letter) => letter.toUpperCase()).replace(/([^.])$/, '$1.'));
}

/**
 * A table for each heading. Flags that only their heading describes follow it in a line.
 * @param {Row[]} rows
 */
function tablesOf(rows) {
  return [...new Set(rows.map(({ heading }) => heading))].map((heading) => {
    const group = rows.filter((row) => row.heading === heading);
    const isPlain = ['Arguments', 'Options', 'Output'].includes(heading);
    if (!isPlain && group.every(({ text }) => text === '')) {
      return `${heading}: ${group.map(({ term }) => `\`${term}\``).join(', ')}.`;
    }
    const head = { Arguments: 'argument', Options: 'flag', Output: 'output flag' }[heading] ?? heading.toLowerCase();
    return tableOf(
      [head, 'meaning'],
      group.map(({ term, text }) => [`\`${term}\``, sentence(text)]),
    );
  });
}

/**
 * @param {Help} help
 * @param {Help[]} helps
 */
function commandsUnder({ name }, helps) {
  const below = helps.filter((help) => help.name.replace(/ \S+$/, '') === name && help.name !== name);
  return tableOf(
    ['command', 'what it does'],
    below.map((help) => [linkTo(help.name, `\`${help.name}\``), marked(help.summary)]),
  );
}

/**
 * @param {Row[]} rows those of a command's that the page describes in the shared sections
 */
function alsoTaken(rows) {
  const flags = rows.filter(({ heading }) => heading !== 'Output').map(({ term }) => `\`${term.split(' ')[0]}\``);
  const parts = [
    flags.length > 0 && `the ${linkTo(SHARED, 'shared')} ${flags.join(', ')}`,
    flags.length < rows.length && `the ${linkTo(OUTPUT, 'output flags')}`,
  ].filter(Boolean);
  return parts.length > 0 ? `It also takes ${parts.join(', and ')}.` : '';
}

/** @param {Help[]} helps */
function commandsPage(helps) {
  const commands = helps.filter((help) => !isInBatch(help));
  const flags = commands.flatMap(({ rows }) => rows.filter(isFlag)).filter(isShown);
  const shared = flags.filter((flag) => {
    const same = flags.filter((other) => isSame(flag, other));
    return same.length >= MIN_SHARERS && same[0] === flag;
  });
  const isShared = (/** @type {Row} */ row) => shared.some((other) => isSame(row, other));
  // The commands of a batch have the same rows of their own, before those of the command that they run.
  const batchRows = helps.find(isInBatch)?.rows.filter(({ heading }) => !heading.startsWith('As in')) ?? [];

  const section = (/** @type {Help} */ help) => {
    const { name, summary, usage, notes, examples } = help;
    const title = `## ${name}`;
    if (isInBatch(help)) {
      const alone = name.replace(BATCH, 'glissa');
      const [own, batch] = [alone, BATCH].map((each) => linkTo(each, `\`${each}\``));
      const flagsAlone = helps.find((other) => other.name === alone)?.rows.filter(isFlag) ?? [];
      const lacking = flagsAlone.filter((flag) => !help.rows.some((row) => isSame(row, flag)));
      const but = lacking.map(({ term }) => `, but for \`${term.split(' ')[0]}\``).join('');
      return [
        title,
        `For each input, it does what ${own} does. It takes that command's flags${but}, and those of ${batch}.`,
      ];
    }
    const rows = (name === BATCH ? batchRows : help.rows).filter(isShown);
    const job = FUNCTIONS[name];
    return [
      title,
      `${marked(summary)}${job ? ` In a program: [\`${job}\`](node.md${anchorOf(job)}).` : ''}`,
      `\`\`\`text\n${usage}\n\`\`\``,
      commandsUnder(help, helps),
      ...tablesOf(rows.filter((row) => !isShared(row))),
      alsoTaken(rows.filter(isShared)),
      ...notes.map(marked),
      examples.length > 0 ? `\`\`\`text\n${examples.join('\n')}\n\`\`\`` : '',
    ];
  };

  return pageOf([
    '# Commands',
    NOTE,
    ...helps.flatMap(section),
    `## ${SHARED}`,
    'Each command names those that it takes.',
    ...tablesOf(shared.filter(({ heading }) => heading !== 'Output')),
    `## ${OUTPUT}`,
    OUTPUT_NOTE,
    ...tablesOf(shared.filter(({ heading }) => heading === 'Output')),
  ]);
}

/** @param {string} root */
export async function describeCommands(root) {
  const helps = await helpsOf(root);
  const flags = helps.flatMap(({ name, rows }) => [name, ...rows.filter(isFlag).map(({ term }) => `${name} ${term}`)]);
  return { 'api/flags.txt': `${flags.join('\n')}\n`, 'docs/reference/commands.md': commandsPage(helps) };
}
