// Every time of a TextGrid moves once, for all tiers, so that intervals still touch and tiers stay aligned.
import { lastAtMost } from '../../core/sorted.js';
import type { TimeMap } from '../../core/time-map.js';
import { outputSecondsOf } from './moments.js';
import { type Piece, Source } from './source.js';
import { type Domain, readTextGrid, type TextGrid, type Time } from './textgrid-reader.js';

/** What is left of an interval in a cut, since Praat drops one of two that start together. Far less than a sample. */
const SLIVER_SECONDS = 1e-6;
/** Times that differed only by rounding stay apart by this. */
const LEAST_SECONDS = 1e-10;

/** Without the noise in the last digits, as in 0.7999999999999999. */
const tidy = (seconds: number): number => Number(seconds.toFixed(12));

/** Makes `moved` rise strictly. Its first stays, and its last too if there is room. */
function spread(moved: Float64Array, times: Float64Array): void {
  const step = (index: number): number =>
    Math.max(
      Math.min(Math.abs(times[index] - times[index - 1]), SLIVER_SECONDS),
      LEAST_SECONDS,
      2 * Number.EPSILON * Math.abs(moved[index]),
    );
  const [first, last] = [moved[0], moved[moved.length - 1]];
  const pushUp = (): void => {
    for (let index = 1; index < moved.length; index++) {
      if (moved[index] <= moved[index - 1]) moved[index] = tidy(moved[index - 1] + step(index));
    }
  };
  pushUp();
  moved[moved.length - 1] = last;
  for (let index = moved.length - 1; index > 0 && moved[index - 1] >= moved[index]; index--) {
    moved[index - 1] = tidy(moved[index] - step(index));
  }
  moved[0] = first;
  pushUp();
}

/** Where each time of `grid` goes. */
function moverOf(grid: TextGrid, map: TimeMap): (time: Time) => number {
  const { direction } = map;
  const entries = grid.tiers.flatMap((tier) => tier.entries);
  // With the sign of the direction, so that they rise as they are heard.
  const keyOf = ({ seconds }: Time): number => direction * seconds;
  const firstOf = ({ start, end }: Domain): number => Math.min(keyOf(start), keyOf(end));
  const lastOf = ({ start, end }: Domain): number => Math.max(keyOf(start), keyOf(end));
  const all = [grid, ...grid.tiers, ...entries];
  const times = Float64Array.from(new Set([...all.map(firstOf), ...all.map(lastOf)])).sort();
  const labelled = entries.filter(({ label }) => label.text !== '""');
  const [starts, ends] = [new Set(labelled.map(firstOf)), new Set(labelled.map(lastOf))];

  const moved = times.map((key, index) => {
    // A silence at a boundary goes to the interval before it, unless only that one has a label.
    const isLast = index === times.length - 1;
    const isBeforeSilence = index === 0 || (!isLast && ends.has(key) && !starts.has(key));
    const seconds =
      direction * key < 0
        ? outputSecondsOf(map, direction * key)
        : map.line[isBeforeSilence ? 'yUpTo' : 'yAt'](key, 1 / map.tempo);
    return seconds === key ? seconds : tidy(seconds);
  });
  spread(moved, times);
  return (time) => moved[lastAtMost(times, keyOf(time), times.length)];
}

/** With no fewer decimals than `like` was padded to. */
function written(seconds: number, like: Time): string {
  if (seconds === like.seconds) return like.text;
  const padded = seconds.toFixed(/\.(\d{0,20}0)$/.exec(like.text)?.[1].length);
  return Number(padded) === seconds ? padded : String(seconds);
}

/** `name` is how messages speak of the text. */
export function retimeTextGrid(text: string, map: TimeMap, name = 'The TextGrid'): string {
  const source = new Source(text, name);
  const grid = readTextGrid(source);
  const move = moverOf(grid, map);
  const isBackward = map.direction < 0;
  const places: Piece[] = [];
  const texts: string[] = [];

  function put(place: Domain, { start, end }: Domain): void {
    places.push(place.start);
    texts.push(written(move(isBackward ? end : start), place.start));
    if (place.end === place.start) return;
    places.push(place.end);
    texts.push(written(move(isBackward ? start : end), place.end));
  }

  put(grid, grid);
  for (const tier of grid.tiers) {
    put(tier, tier);
    for (const [index, place] of tier.entries.entries()) {
      const entry = isBackward ? tier.entries[tier.entries.length - 1 - index] : place;
      put(place, entry);
      places.push(place.label);
      texts.push(entry.label.text);
    }
  }
  return source.replaced(places, (_, index) => texts[index]);
}
