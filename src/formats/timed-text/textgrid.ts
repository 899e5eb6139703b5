// Every time of a TextGrid moves once, for all tiers, so that intervals still touch and tiers stay aligned.
import { lastAtMost } from '../../core/sorted.js';
import type { TimeMap } from '../../core/time-map.js';
import { outputSecondsOf } from './moments.js';
import { endOf, type Piece, Source } from './source.js';
import { END, LABEL, readTextGrid, START, type TextGrid } from './textgrid-reader.js';

/** What is left of an interval in a cut, since Praat drops one of two that start together. Far less than a sample. */
const SLIVER_SECONDS = 1e-6;
/** Times that differed only by rounding stay apart by this. */
const LEAST_SECONDS = 1e-10;
/** The result comes in pieces of about this length, so that it need never be held whole. */
const CHUNK_CHARACTERS = 2 ** 13;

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

/** Each once, and rising. */
function distinct(values: Float64Array): Float64Array {
  let count = 0;
  for (const value of values.sort()) if (count === 0 || value !== values[count - 1]) values[count++] = value;
  return values.subarray(0, count);
}

/** Where each time of `grid` goes. */
function moverOf(grid: TextGrid, map: TimeMap): (seconds: number) => number {
  const { direction } = map;
  // With the sign of the direction, so that they rise as they are heard.
  const keyOf = (span: number, value: number): number => direction * grid.seconds(span, value);
  const keys = new Float64Array(2 * grid.count);
  for (let at = 0; at < keys.length; at++) keys[at] = keyOf(at >> 1, at % 2 ? END : START);
  const times = distinct(keys);
  const [startsLabel, endsLabel] = [new Uint8Array(times.length), new Uint8Array(times.length)];
  const [first, last] = direction > 0 ? [START, END] : [END, START];
  for (let span = 0; span < grid.count; span++) {
    if (grid.piece(span, LABEL).text.length <= '""'.length) continue;
    startsLabel[lastAtMost(times, keyOf(span, first))] = 1;
    endsLabel[lastAtMost(times, keyOf(span, last))] = 1;
  }

  const moved = times.map((key, index) => {
    // A silence at a boundary goes to the interval before it, unless only that one has a label.
    const isLast = index === times.length - 1;
    const isBeforeSilence = index === 0 || (!isLast && endsLabel[index] > startsLabel[index]);
    const seconds =
      direction * key < 0
        ? outputSecondsOf(map, direction * key)
        : map.line[isBeforeSilence ? 'yUpTo' : 'yAt'](key, 1 / map.tempo);
    return seconds === key ? seconds : tidy(seconds);
  });
  spread(moved, times);
  return (seconds) => moved[lastAtMost(times, direction * seconds)];
}

/** With no fewer decimals than `like` was padded to. */
function written(seconds: number, like: string): string {
  if (seconds === Number(like)) return like;
  const padded = seconds.toFixed(/\.(\d{0,20}0)$/.exec(like)?.[1].length);
  return Number(padded) === seconds ? padded : String(seconds);
}

function* chunksOf(text: string, grid: TextGrid, map: TimeMap): Generator<string> {
  const move = moverOf(grid, map);
  const isBackward = map.direction < 0;
  const [first, last] = isBackward ? [END, START] : [START, END];
  let [chunk, copied] = ['', 0];
  const put = (place: Piece, replacement: string): void => {
    // Neither a point's end nor a tier's label has a place of its own.
    if (place.at < copied) return;
    chunk += text.slice(copied, place.at) + replacement;
    copied = endOf(place);
  };
  for (let span = 0; span < grid.count; span++) {
    const from = isBackward ? grid.mirrors[span] : span;
    const [start, end] = [grid.piece(span, START), grid.piece(span, END)];
    put(start, written(move(grid.seconds(from, first)), start.text));
    put(end, written(move(grid.seconds(from, last)), end.text));
    put(grid.piece(span, LABEL), grid.piece(from, LABEL).text);
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk + text.slice(copied);
}

/** `name` is how messages speak of the text. Any error comes before the first piece. */
export function retimeTextGrid(text: string, map: TimeMap, name = 'The TextGrid'): Iterable<string> {
  return chunksOf(text, readTextGrid(new Source(text, name)), map);
}
