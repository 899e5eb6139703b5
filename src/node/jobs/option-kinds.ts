// What kind of value each option of a job takes. That says which values name files, and how text becomes a value: a
// word of the command line, or a cell of a table.
import { badOption, show } from '../../core/errors.js';

export type OptionKind = keyof typeof FROM_TEXT;
export type OptionKinds = Readonly<Record<string, OptionKind>>;

/** `Number` alone would also take "", "0x10" and "Infinity". */
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** With a point or, as in subtitles and much of the world, a comma. */
const AMOUNT = String.raw`(\d+(?:[.,]\d*)?|[.,]\d+)`;
const CLOCK = /^(\d+:){1,2}[0-5]?\d([.,]\d*)?$/;
/** Such as `1h2m3.5s` or `300ms`. A bare `1,500` is left out, since its comma may set off thousands. */
const WITH_UNITS = new RegExp(
  `^(?![1-9]\\d{0,2},\\d{3}$)(?=.)(?:${AMOUNT}h)?(?:${AMOUNT}m(?:in)?)?(?:${AMOUNT}(?:s|$))?(?:${AMOUNT}ms)?$`,
  'i',
);
const UNIT_SECONDS = [3600, 60, 1, 0.001];
const FRACTION = new RegExp(`^${AMOUNT}(?:/${AMOUNT})?[x×]?$`, 'i');
const PERCENT = new RegExp(`^([+-]?)${AMOUNT}%$`);
const SWITCHES = new Map([
  ...['true', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'no', '0'].map((word) => [word, false] as const),
]);
/** Short names leave these out. */
const UNIT = /(Seconds|Db|Kbps)$/;
const ALIASES = new Map([['pitch', 'semitones']]);

/** Other text stays as it is, for the option's own check to refuse. */
const numberIn = (text: string): number | string => (DECIMAL.test(text) ? Number(text) : text);
const amountOf = (text: string): number => Number(text.replace(',', '.'));
const asItIs = (text: string): string => text;

function secondsIn(text: string, option: string): number {
  if (DECIMAL.test(text) || CLOCK.test(text))
    return text.split(':').reduce((sum, part) => 60 * sum + amountOf(part), 0);
  const amounts = WITH_UNITS.exec(text)?.slice(1);
  if (amounts) return amounts.reduce((sum, amount = '0', unit) => sum + amountOf(amount) * UNIT_SECONDS[unit], 0);
  throw badOption(option, text, `be seconds or M:S, such as 95.5, 1:35.5, 00:01:35,500 or 300ms, got ${show(text)}.`);
}

/** `1.5x`, `150%`, `+50%` and `3/2` all mean 1.5. */
function factorIn(text: string): number | string {
  const [, sign, percent] = PERCENT.exec(text) ?? [];
  if (percent) return (sign ? 100 + amountOf(sign + percent) : amountOf(percent)) / 100;
  const [, numerator, denominator = '1'] = FRACTION.exec(text) ?? [];
  return numerator ? amountOf(numerator) / amountOf(denominator) : numberIn(text);
}

function changeIn(text: string, option: string): unknown {
  const values = text.split(':').map(numberIn);
  if (values.length > 2) throw badOption(option, text, `be TO or FROM:TO, got ${show(text)}.`);
  return values.length === 1 ? values[0] : values;
}

const FROM_TEXT = {
  number: numberIn,
  seconds: secondsIn,
  factor: factorIn,
  kbps: (text: string) => numberIn(text.replace(/k$/i, '')),
  /** A new value, or the old and the new. */
  change: changeIn,
  switch: (text: string) => SWITCHES.get(text.toLowerCase()) ?? text,
  numberOrName: (text: string) => (/^\d+$/.test(text) ? Number(text) : text),
  name: asItIs,
  path: asItIs,
  /** A file that is written beside the output. */
  sideOutput: asItIs,
  nameOrPath: asItIs,
};

export function valueFromText(text: string, option: string, kind: OptionKind): unknown {
  return FROM_TEXT[kind](text, option);
}

/** Whether `name`, in any case, with or without dashes and the unit, stands for `option`. */
export function isNameOf(name: string, option: string): boolean {
  const plain = name.toLowerCase().replace(/[-_ ]/g, '');
  return (
    plain === option.toLowerCase() || plain === option.replace(UNIT, '').toLowerCase() || ALIASES.get(plain) === option
  );
}

export function optionNamed(name: string, kinds: OptionKinds): string | undefined {
  return Object.keys(kinds).find((option) => isNameOf(name, option));
}

/** No name has a dot or a slash. */
export function isPath(value: unknown, kind: OptionKind | undefined): value is string {
  return typeof value === 'string' && (kind === 'path' || (kind === 'nameOrPath' && /[./\\]/.test(value)));
}

/** The files that `options` name. */
export function pathsIn(options: Readonly<Record<string, unknown>>, kinds: OptionKinds): string[] {
  return Object.entries(options).flatMap(([option, value]) => (isPath(value, kinds[option]) ? [value] : []));
}
