// All markup is made here, so that no text can turn into markup.

export type Attributes = Readonly<Record<string, string | number>>;

/** Control characters, halves of surrogate pairs and two non-characters, which XML cannot hold even when escaped. */
const NOT_XML = /[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

function escaped(value: string): string {
  return value.replace(NOT_XML, ' ').replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A tenth of a pixel is finer than a screen shows. */
export function pixels(value: number): number {
  return Math.round(10 * value) / 10;
}

/** `children` are markup. Numbers are lengths; give any other as a string. */
export function element(name: string, attributes: Attributes, children: readonly string[] = []): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? pixels(value) : escaped(value)}"`,
  );
  const start = `<${name}${pairs.join('')}`;
  return children.length === 0 ? `${start}/>\n` : `${start}>${children.join('')}</${name}>\n`;
}

export function text(content: string, attributes: Attributes, name: 'text' | 'title' = 'text'): string {
  return element(name, attributes, [escaped(content)]);
}

export function line(x1: number, y1: number, x2: number, y2: number, attributes: Attributes): string {
  return element('line', { x1, y1, x2, y2, ...attributes });
}
