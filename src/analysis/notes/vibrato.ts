// Takes the vibrato out of a line of pitch. A vibrato is a run of even, rounded swings. A trill swings as fast, but it
// rests on each of its two notes.

/** A smaller turn of the pitch is jitter. */
const TURN_SEMITONES = 0.12;
/** Half a cycle, from about 10 down to 3.5 Hz. */
const SWING_SECONDS = { min: 0.045, max: 0.145 };
/** From crest to trough: a little over ±1 semitone. */
const MAX_SWING_SEMITONES = 2.8;
/** Of two swings in a row, one is at most this many times the other. */
const MAX_GROWTH = 2.2;
/** At either end of a run, a swing that is this many times the next is the way to another note. */
const STEP_GROWTH = 1.35;
/** One cycle will do, unless it is so wide that it may be an ornament. */
const ORNAMENT_SEMITONES = 1.3;
/** The mean distance from the middle, as a share of the reach: 2/π for a sine, and 1 for a square wave. */
const TRILL_SQUARENESS = 0.75;
const MIN_TRILL_SEMITONES = 0.7;
/** The unfinished swing at each end of a run may go this much further than the one beside it. */
const REACH_MARGIN = 1.25;

/** From a crest to a trough, or back. */
interface Swing {
  readonly start: number;
  readonly end: number;
  readonly semitones: number;
  readonly middle: number;
}

function* extremaOf(pitches: Float32Array): Generator<number> {
  let [high, low, direction] = [0, 0, 0];
  for (let step = 1; step < pitches.length; step++) {
    if (pitches[step] > pitches[high]) high = step;
    if (pitches[step] < pitches[low]) low = step;
    if (direction >= 0 && pitches[high] - pitches[step] > TURN_SEMITONES) {
      if (direction > 0) yield high;
      [direction, low] = [-1, step];
    } else if (direction <= 0 && pitches[step] - pitches[low] > TURN_SEMITONES) {
      if (direction < 0) yield low;
      [direction, high] = [1, step];
    }
  }
}

function swingBetween(pitches: Float32Array, start: number, end: number): Swing {
  const [from, to] = [pitches[start], pitches[end]];
  return { start, end, semitones: Math.abs(to - from), middle: (from + to) / 2 };
}

function* runsOf(pitches: Float32Array, stepSeconds: number): Generator<Swing[]> {
  const turns = [...extremaOf(pitches)];
  let run: Swing[] = [];
  for (let turn = 1; turn < turns.length; turn++) {
    const swing = swingBetween(pitches, turns[turn - 1], turns[turn]);
    const seconds = (swing.end - swing.start) * stepSeconds;
    const fits = seconds >= SWING_SECONDS.min && seconds <= SWING_SECONDS.max && swing.semitones <= MAX_SWING_SEMITONES;
    const growth = swing.semitones / (run.at(-1) ?? swing).semitones;
    if (!fits || growth > MAX_GROWTH || growth < 1 / MAX_GROWTH) {
      yield run;
      run = [];
    }
    if (fits) run.push(swing);
  }
  yield run;
}

function withoutSteps(run: readonly Swing[]): readonly Swing[] {
  const isStep = (outer: number, inner: number): boolean => run[outer].semitones > STEP_GROWTH * run[inner].semitones;
  if (run.length < 2) return run;
  return run.slice(isStep(0, 1) ? 1 : 0, isStep(run.length - 1, run.length - 2) ? -1 : undefined);
}

function isVibrato(pitches: Float32Array, run: readonly Swing[]): boolean {
  let [distance, reach, semitones] = [0, 0, 0];
  for (const swing of run) {
    for (let step = swing.start; step < swing.end; step++) distance += Math.abs(pitches[step] - swing.middle);
    reach += ((swing.end - swing.start) * swing.semitones) / 2;
    semitones += swing.semitones / run.length;
  }
  if (run.length < (semitones < ORNAMENT_SEMITONES ? 2 : 3)) return false;
  return semitones < MIN_TRILL_SEMITONES || distance < TRILL_SQUARENESS * reach;
}

/** Holds the middle of a run's first or last swing, from there outwards, for as long as the vibrato may go on. */
function holdOutwards(pitches: Float32Array, levels: Float32Array, swing: Swing, direction: 1 | -1): void {
  const { start, end, middle, semitones } = swing;
  const from = direction > 0 ? Math.ceil((start + end) / 2) : Math.floor((start + end) / 2);
  for (let steps = 0; steps <= 1.75 * (end - start); steps++) {
    const step = from + direction * steps;
    if (!(Math.abs(pitches[step] - middle) <= (REACH_MARGIN * semitones) / 2)) return;
    levels[step] = middle;
  }
}

/** The line that the vibrato of one voiced stretch swings around. Elsewhere it is `pitches` itself. */
export function withoutVibrato(pitches: Float32Array, stepSeconds: number): Float32Array {
  const levels = pitches.slice();
  const runs = [...runsOf(pitches, stepSeconds)].map(withoutSteps).filter((run) => isVibrato(pitches, run));
  for (const run of runs) {
    holdOutwards(pitches, levels, run[0], -1);
    holdOutwards(pitches, levels, run[run.length - 1], 1);
  }
  for (const run of runs) {
    for (let index = 1; index < run.length; index++) {
      const [before, after] = [run[index - 1], run[index]];
      const [from, to] = [(before.start + before.end) / 2, (after.start + after.end) / 2];
      for (let step = Math.ceil(from); step <= to; step++) {
        levels[step] = before.middle + ((after.middle - before.middle) * (step - from)) / (to - from);
      }
    }
  }
  return levels;
}
