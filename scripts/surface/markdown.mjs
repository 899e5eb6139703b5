// What the pages of the reference are written with.

/**
 * As GitHub makes it from a heading of words.
 * @param {string} heading
 */
export const anchorOf = (heading) => `#${heading.toLowerCase().replaceAll(' ', '-')}`;

/**
 * Nothing, if there are no rows. A cell may have several paragraphs.
 * @param {string[]} heads
 * @param {string[][]} rows
 */
export function tableOf(heads, rows) {
  if (rows.length === 0) return '';
  const cell = (/** @type {string} */ text) => text.replaceAll('|', '\\|').replaceAll('\n\n', '<br><br>');
  const line = (/** @type {string[]} */ cells) => `| ${cells.map(cell).join(' | ')} |`;
  return [line(heads), `|${'---|'.repeat(heads.length)}`, ...rows.map(line)].join('\n');
}

/**
 * Empty blocks are left out.
 * @param {string[]} blocks
 */
export const pageOf = (blocks) => `${blocks.filter(Boolean).join('\n\n')}\n`;
