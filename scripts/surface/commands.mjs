// The list of flags and a page of reference for the command line, from its own help.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/**
 * The help of a command, and of all under it.
 * @param {string} root
 * @param {string[]} words
 * @returns {Promise<{ name: string, help: string }[]>}
 */
async function helpsOf(root, words) {
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [join(root, 'dist/cli.cjs'), ...words, '--help'],
    { env: {} },
  );
  const help = (stdout || stderr).trim();
  const listed = /^Commands:\n((?: .*\n?)+)/m.exec(help)?.[1] ?? '';
  const names = [...listed.matchAll(/^ {2}([a-z]+)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
  const below = await Promise.all(names.map((name) => helpsOf(root, [...words, name])));
  return [{ name: ['glissa', ...words].join(' '), help }, ...below.flat()];
}

/** @param {string} root */
export async function describeCommands(root) {
  const helps = await helpsOf(root, []);
  const flags = helps.flatMap(({ name, help }) => [
    name,
    ...[...help.matchAll(/^ {2}(-\S+(?: \S+)*?)(?: {2}|$)/gm)].map(([, flag]) => `${name} ${flag}`),
  ]);
  const sections = helps.map(({ name, help }) => `## ${name}\n\n\`\`\`text\n${help}\n\`\`\``);
  return {
    'api/flags.txt': `${flags.join('\n')}\n`,
    'docs/reference/commands.md': `${['# Commands', 'Made from their help by `npm run surface`.', ...sections].join('\n\n')}\n`,
  };
}
