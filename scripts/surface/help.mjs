// Reads the help of the built command, and of all commands under it.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/**
 * @typedef {object} Row an argument, a flag or a command
 * @property {string} heading that it stands under, without the colon
 * @property {string} term
 * @property {string} text
 *
 * @typedef {object} Help
 * @property {string} name
 * @property {string} usage
 * @property {string} summary
 * @property {Row[]} rows
 * @property {string[]} notes
 * @property {string[]} examples
 */

/** @param {string} text */
const unwrapped = (text) => text.trim().replace(/\s+/g, ' ');

/**
 * A row's text follows two spaces, and may go on in lines that are indented further.
 * @param {string} heading
 * @param {string} body
 * @returns {Row[]}
 */
function rowsOf(heading, body) {
  return body.split(/\n(?= {2}\S)/).map((row) => {
    const [term, ...text] = row.trim().split(/\s{2,}/);
    return { heading, term, text: unwrapped(text.join(' ')) };
  });
}

/**
 * @param {string} name
 * @param {string} text
 */
function parseHelp(name, text) {
  const [usage, summary, ...blocks] = text.trim().split('\n\n');
  /** @type {Help} */
  const help = {
    name,
    usage: usage.replace(/^Usage: /, ''),
    summary: unwrapped(summary),
    rows: [],
    notes: [],
    examples: [],
  };
  for (const block of blocks) {
    const [, heading, body] = /^(.*):\n( {2}\S[\s\S]*)$/.exec(block) ?? [];
    if (heading === undefined) help.notes.push(unwrapped(block));
    else if (heading === 'Examples') help.examples.push(...body.split('\n').map(unwrapped));
    else help.rows.push(...rowsOf(heading, body));
  }
  return help;
}

/**
 * Each command comes before those under it.
 * @param {string} root
 * @param {string[]} words
 * @returns {Promise<Help[]>}
 */
export async function helpsOf(root, words = []) {
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [join(root, 'dist/cli.cjs'), ...words, '--help'],
    { env: {} },
  );
  const help = parseHelp(['glissa', ...words].join(' '), stdout || stderr);
  const names = help.rows.filter(({ heading }) => heading === 'Commands').map(({ term }) => term.split(' ')[0]);
  const below = names.filter((name) => name !== 'help').map((name) => helpsOf(root, [...words, name]));
  return [help, ...(await Promise.all(below)).flat()];
}
