// Time and pitch maps: CSV in seconds under a header, or Rubber Band's pairs in frames. Users keep these files, so
// whatever opens here must go on opening, with the same meaning.
import { GlissaError, named, phrase } from '../../core/errors.js';
import { SAMPLE_RATE } from '../../core/options.js';
import { Points, SECONDS } from '../../core/points.js';
import { lastAtMost } from '../../core/sorted.js';
import { firstFault } from '../../core/time-map.js';
import { SEMITONES } from '../../stretch/options.js';
import { type Column, readPairTable } from './pair-table.js';
import type { Pair, Pairs } from './pairs.js';
import { lineError, type TextFile } from './text.js';

/** Two hours with a point every 10 ms. */
export const MAX_MAP_BYTES = 16_000_000;

/** The audio that a map is for. A map in seconds can be read without knowing it. */
export interface MapTarget {
  readonly sampleRate: number;
  readonly frames?: number;
  /** Lets tempos and shifts past the limits through. The caller then clamps them. */
  readonly isUnlimited?: boolean;
}

const INPUT: Column = { name: 'inputSeconds', spelling: /^(input(time)?(seconds?|secs?|s)|(time)?seconds)$/ };
const OUTPUT: Column = { name: 'outputSeconds', spelling: /^output(time)?(seconds?|secs?|s)$/ };
const SHIFT: Column = { name: 'semitones', spelling: /^semitones?$/ };
const FACTOR: Column = { name: 'factor', spelling: /^(frequency)?(factor|ratio)$/ };
/** Whole seconds that are read as frames all fall within this, for up to 36 minutes at 44.1 kHz. */
const SUSPECT_SECONDS = 0.05;

/** A map's lines, and what its positions mean. */
class MapLines {
  readonly pairs: Pairs;
  readonly unit: 'seconds' | 'frames';
  private readonly file: TextFile;
  private readonly unitsPerSecond: number;
  private readonly advice: string;

  constructor(file: TextFile, second: Column, { sampleRate, frames = Infinity }: Partial<MapTarget>) {
    const header = `${INPUT.name},${second.name}`;
    const bare = `an input frame and ${second === OUTPUT ? 'an output frame' : second === FACTOR ? 'a factor' : 'semitones'}`;
    const { hasHeader, pairs } = readPairTable(file, [INPUT, second], `${bare}, or the header ${header}`);
    this.file = file;
    this.pairs = pairs;
    this.unit = hasHeader ? 'seconds' : 'frames';
    this.advice = `Without a header, positions are frames. For seconds, start the file with the line ${header}`;
    if (pairs.length === 0) throw new GlissaError('BAD_FILE', `${file.name} holds no points.`);
    const unitsPerSecond = hasHeader ? 1 : sampleRate;
    if (unitsPerSecond === undefined) {
      throw new GlissaError(
        'BAD_OPTION',
        phrase`${file.name} has no header, so it needs the audio's ${named('sampleRate')}. ${this.advice}`,
        { option: 'sampleRate', value: sampleRate, min: SAMPLE_RATE.min, max: SAMPLE_RATE.max },
      );
    }
    this.unitsPerSecond = unitsPerSecond;

    let [last] = pairs;
    for (const pair of pairs) {
      this.checkPosition(pair, 0);
      if (second === OUTPUT) this.checkPosition(pair, 1);
      if (pair.values[0] > last.values[0]) last = pair;
    }
    if (!hasHeader && frames >= unitsPerSecond && last.values[0] > 0 && this.seconds(last, 0) < SUSPECT_SECONDS) {
      throw this.error(last, `the map ends at frame ${this.texts(last)[0]}, which looks like seconds. ${this.advice}`);
    }
  }

  seconds({ values }: Pair, index: number): number {
    return values[index] / this.unitsPerSecond;
  }

  /** Slow, and so for messages only. */
  texts(pair: Pick<Pair, 'line'>): readonly string[] {
    return this.pairs.textsOf(pair);
  }

  error({ line }: Pick<Pair, 'line'>, message: string): GlissaError {
    return lineError(this.file, line, message);
  }

  private checkPosition(pair: Pair, index: number): void {
    if (this.unit === 'frames' && (!Number.isInteger(pair.values[index]) || pair.thousandsBits & (1 << index))) {
      throw this.error(pair, `${this.texts(pair)[index]} is not a whole number of frames. ${this.advice}`);
    }
    const seconds = this.seconds(pair, index);
    if (seconds < 0 || seconds > SECONDS.max) {
      throw this.error(
        pair,
        `a position must be from 0 to ${SECONDS.max} seconds, got ${this.texts(pair)[index]} ${this.unit}.`,
      );
    }
  }
}

/** The points from (0, 0) on. A line that repeats an earlier one adds nothing, and is passed over. */
export function readTimeMap(file: TextFile, target: Partial<MapTarget>): Points {
  const lines = new MapLines(file, OUTPUT, target);
  const points = new Points(lines.pairs.length + 1).add(0, 0);
  const lineNumbers = new Uint32Array(lines.pairs.length + 1);
  for (const pair of lines.pairs) {
    const [inputSeconds, outputSeconds] = [lines.seconds(pair, 0), lines.seconds(pair, 1)];
    if (holds(points, inputSeconds, outputSeconds)) continue;
    lineNumbers[points.length] = pair.line;
    points.add(inputSeconds, outputSeconds);
  }
  const found = firstFault(points, target.isUnlimited);
  if (!found) return points;
  const [previous, next] = [{ line: lineNumbers[found.index - 1] }, { line: lineNumbers[found.index] }];
  const from = previous.line ? `${lines.texts(previous).join(' → ')} (line ${previous.line})` : 'the start, 0 → 0,';
  throw lines.error(next, `from ${from} to ${lines.texts(next).join(' → ')} ${lines.unit}, ${found.fault}.`);
}

/** A cut has two points at one output time, so both are looked at. */
function holds({ xs, ys, length }: Points, inputSeconds: number, outputSeconds: number): boolean {
  const last = lastAtMost(ys, outputSeconds, length);
  return [last, last - 1].some((at) => ys[at] === outputSeconds && xs[at] === inputSeconds);
}

/** CSV slides from point to point. Rubber Band's lines are steps, with no shift before the first. */
export function readPitchMap(file: TextFile, target: Partial<MapTarget>): Points {
  const lines = new MapLines(file, SHIFT, target);
  return shiftsOf(lines, lines.pairs, target);
}

/** A pitch map whose second column holds factors on the frequency. */
export function readFrequencyMap(file: TextFile, target: Partial<MapTarget>): Points {
  const lines = new MapLines(file, FACTOR, target);
  return shiftsOf(lines, inSemitones(lines), target);
}

function* inSemitones(lines: MapLines): Generator<Pair> {
  for (const pair of lines.pairs) {
    const [position, factor] = pair.values;
    if (factor <= 0)
      throw lines.error(pair, `a factor must be above 0, got ${lines.texts(pair)[1]} (2 is an octave up).`);
    yield { ...pair, values: [position, 12 * Math.log2(factor)] };
  }
}

function shiftsOf(lines: MapLines, pairs: Iterable<Pair>, { isUnlimited }: Partial<MapTarget>): Points {
  const isStepped = lines.unit === 'frames';
  const points = new Points((isStepped ? 2 : 1) * lines.pairs.length);
  let previous: Pair | undefined;
  let beforePrevious: Pair | undefined;
  const placeOf = (pair: Pair): string => `${lines.texts(pair)[0]} ${lines.unit}`;
  for (const pair of pairs) {
    const [position, semitones] = pair.values;
    if (position === previous?.values[0] && semitones === previous.values[1]) continue;
    if (!isUnlimited && Math.abs(semitones) > SEMITONES.max) {
      throw lines.error(
        pair,
        `semitones must be from ${SEMITONES.min} to ${SEMITONES.max}, got ${lines.texts(pair)[1]}.`,
      );
    }
    if (previous && position < previous.values[0]) {
      throw lines.error(
        pair,
        `from ${lines.texts(previous)[0]} (line ${previous.line}) to ${placeOf(pair)}, the map runs backwards.`,
      );
    }
    // In CSV, two points at one time are a step. Any more, and one would never be heard. `0 0` says nothing.
    const isAfterOrigin = isStepped && previous?.values.every((value) => value === 0);
    if (previous && !isAfterOrigin && position === (isStepped ? previous : beforePrevious)?.values[0]) {
      throw lines.error(pair, `line ${previous.line} already gives another shift at ${placeOf(pair)}. Remove one.`);
    }
    const inputSeconds = lines.seconds(pair, 0);
    if (isStepped && position > 0) points.add(inputSeconds, previous?.values[1] ?? 0);
    points.add(inputSeconds, semitones);
    beforePrevious = previous;
    previous = pair;
  }
  return points;
}
