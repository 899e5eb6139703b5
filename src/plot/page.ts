import { COLORS, FONT_FAMILY, MAIN, PAGE } from './layout.js';
import { element, text } from './svg.js';

const MAX_TITLE_CHARACTERS = 80;

/** Both ends stay, since takes of one piece differ at the end. */
export function shortened(name: string): string {
  const characters = [...name];
  if (characters.length <= MAX_TITLE_CHARACTERS) return name;
  return [...characters.slice(0, MAX_TITLE_CHARACTERS / 2), '…', ...characters.slice(-MAX_TITLE_CHARACTERS / 2)].join(
    '',
  );
}

export function subheading(content: string): string {
  return text(content, { x: MAIN.x, y: 66, 'font-size': 13 });
}

/** A whole plot of the `subject` of the file `name`. `parts` are markup. */
export function page(subject: string, name: string, parts: readonly string[]): string {
  const root = {
    xmlns: 'http://www.w3.org/2000/svg',
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    'data-generator': 'glissa',
    ...PAGE,
    viewBox: `0 0 ${PAGE.width} ${PAGE.height}`,
    role: 'img',
    'font-family': FONT_FAMILY,
    'font-size': 12,
    fill: COLORS.muted,
  };
  return element('svg', root, [
    text(`${subject} of ${name}`, {}, 'title'),
    element('rect', { ...PAGE, fill: '#fff' }),
    text(shortened(name), { x: MAIN.x, y: 42, 'font-size': 20, fill: COLORS.ink }),
    ...parts,
  ]);
}
