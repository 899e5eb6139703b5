// Few VST2-compatible plugins read text, but all write it. So a text's value is found among those that they show.

/** A value's text, with its unit. */
type Show = (value: number) => string;

/** The bits of a 32-bit value. */
const HALVINGS = 24;
/** Finds any choice of a list of up to this many. */
const GRID_STEPS = 256;
const QUANTITY = /^([+-]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*(.*)$/;

function plain(text: string): string {
  return text.trim().toLowerCase().replace('−', '-').replace(',', '.');
}

/** Without its thousands prefix, since a plugin may change from Hz to kHz along the range. */
function quantityOf(text: string): { amount: number; unit: string } {
  const [, digits = 'NaN', unit = ''] = QUANTITY.exec(plain(text)) ?? [];
  const amount = Number(digits.replace('inf', 'Infinity'));
  return unit === 'khz' ? { amount: 1000 * amount, unit: 'hz' } : { amount, unit };
}

/** The least value that has passed, where all above it have too. */
function edge(hasPassed: (value: number) => boolean): number {
  let [low, high] = [0, 1];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (hasPassed(middle)) high = middle;
    else low = middle;
  }
  return high;
}

function findQuantity(text: string, show: Show): number | undefined {
  const { amount, unit } = quantityOf(text);
  const amountAt = (value: number): number => quantityOf(show(value)).amount;
  const [first, last] = [amountAt(0), amountAt(1)];
  if (!(amount >= Math.min(first, last) && amount <= Math.max(first, last))) return undefined;
  const sign = Math.sign(last - first);
  // Shown numbers are rounded, so a run of values shows the same. Its middle is the nearest to the number.
  const start = edge((value) => sign * amountAt(value) >= sign * amount);
  const end = edge((value) => sign * amountAt(value) > sign * amount);
  const value = amount === first ? 0 : amount === last ? 1 : (start + end) / 2;
  return unit === '' || unit === quantityOf(show(value)).unit ? value : undefined;
}

function findChoice(text: string, show: Show): number | undefined {
  const grid = Array.from({ length: GRID_STEPS + 1 }, (_, step) => step / GRID_STEPS);
  const matches = grid.filter((value) => plain(show(value)) === plain(text));
  return matches.find((value) => value === 0 || value === 1) ?? matches[matches.length >> 1];
}

/** The value from 0 to 1 that shows `text`, or the nearest to a number within the range. */
export function findValue(text: string, show: Show): number | undefined {
  return findQuantity(text, show) ?? findChoice(text, show);
}
