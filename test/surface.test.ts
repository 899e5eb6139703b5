// The promise that public names stay the same. See docs/stability.md.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const SCRIPT = fileURLToPath(new URL('../scripts/surface/main.mjs', import.meta.url));
const REFERENCE = new URL('../docs/reference/', import.meta.url);
const textOf = (url) => readFileSync(url, 'utf8').replaceAll('\r\n', '\n');
const PAGES = readdirSync(REFERENCE).map((name) => [name, textOf(new URL(name, REFERENCE))]);
const sectionsOf = (page) =>
  page
    .split(/^#{2,3} /m)
    .slice(1)
    .map((section) => section.trim().split('\n\n'));

/** The rows with an empty cell, and the headings under which only code, tables, lists and links stand. */
function undescribedIn(page) {
  const isDescription = (block) => !/^(`.*`$|```|\||- From |Manual: |See \[|Not exported)/.test(block);
  const headings = sectionsOf(page)
    .filter(([, ...blocks]) => !blocks.some(isDescription))
    .map(([heading]) => heading);
  return [...headings, ...(page.match(/^\|.*\| +\|$/gm) ?? [])];
}

test('the reports of api/ and the reference describe the built package', () => {
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, '--check'], { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(PAGES)('every name, member and flag in %s has a description', (_, page) => {
  expect(sectionsOf(page).length).toBeGreaterThan(10);
  expect(undescribedIn(page)).toEqual([]);
});

test('a name or a row without a description is noticed', () => {
  const table = '| member | meaning |\n|---|---|\n| `hz: number` |  |\n| `midi: number` | 69 is A4. |';
  const page = `## bare\n\n\`interface bare\`\n\n${table}\n\nSee [it](#it).\n\n### told\n\n\`told()\`\n\nIt tells.\n`;
  expect(undescribedIn(page)).toEqual(['bare', '| `hz: number` |  |']);
});

test('every link within the reference leads to a heading', () => {
  const anchors = PAGES.flatMap(([name, page]) =>
    sectionsOf(page).map(([heading]) => `${name}#${heading.toLowerCase().replaceAll(' ', '-')}`),
  );
  const links = PAGES.flatMap(([name, page]) =>
    [...page.matchAll(/\]\((\w+\.md)?(#[^)]+)\)/g)].map(([, other, anchor]) => (other ?? name) + anchor),
  );
  expect(links).toContain('commands.md#glissa-stretch');
  expect(links.filter((link) => !anchors.includes(link))).toEqual([]);
});
