// From the hops of the beats to their exact times. A beat with a clear attack lies on it. The others lie on the
// smoothest curve through their neighbours (Whittaker 1923), so a soft or missing one does not make the tempo lurch.
import { clamp } from '../../core/samples.js';
import type { BeatFeatures } from './features.js';
import { quantile } from './series.js';

/** An attack is looked for this far to each side of a beat. */
const SEARCH_SECONDS = 0.02;
/** An attack must pass all of the envelope in this time before it: a period of a low note. */
const BEFORE_SECONDS = 0.02;
/** It has this many slots to rise, */
const RISE_SLOTS = 2;
/** and is clear if its energy is this many times that before it. */
const CLEAR_RATIO = 6;
/** How far a beat's own time counts against an even tempo. */
const WEIGHTS = { clear: 100, soft: 0.1, missing: 1e-4 };
/** In an accent with a root mean square of 1, less than this is no onset. */
const LEAST_ACCENT = 0.25;
/** A beat with less than this share of the usual accent is soft, however sharp its attack. */
const STRONG_SHARE = 0.4;

/** The start of the largest clear jump of the envelope near a time. */
function attackNear({ envelope, slotSeconds }: BeatFeatures, seconds: number): number | undefined {
  const beforeSlots = Math.round(BEFORE_SECONDS / slotSeconds);
  const first = Math.max(0, Math.round((seconds - SEARCH_SECONDS) / slotSeconds));
  const last = Math.min(envelope.length - RISE_SLOTS, Math.round((seconds + SEARCH_SECONDS) / slotSeconds));
  let attack: number | undefined;
  let largest = 0;
  for (let slot = first; slot <= last; slot++) {
    let before = 0;
    let after = 0;
    for (let at = Math.max(0, slot - beforeSlots); at < slot; at++) before = Math.max(before, envelope[at]);
    for (let at = slot; at < slot + RISE_SLOTS; at++) after += envelope[at] / RISE_SLOTS;
    if (after <= CLEAR_RATIO * before || after - before <= largest) continue;
    attack = slot;
    largest = after - before;
  }
  if (attack === undefined) return undefined;
  // A slot that the attack fills only in part has that part of the energy.
  const filled = Math.min(1, envelope[attack] / (envelope[attack + 1] || 1));
  return (attack + 1 - filled) * slotSeconds;
}

/** The x with the least Σ w(x − y)² + Σ (second differences of x)², by elimination in a matrix of five diagonals. */
function smoothed(values: readonly number[], weights: readonly number[]): number[] {
  const count = values.length;
  const [main, next, far] = [0, 1, 2].map(() => new Float64Array(count + 2));
  main.set(weights);
  for (let at = 0; at + 2 < count; at++) {
    main[at] += 1;
    main[at + 1] += 4;
    main[at + 2] += 1;
    next[at] -= 2;
    next[at + 1] -= 2;
    far[at] += 1;
  }
  const x = [...values.map((value, at) => weights[at] * value), 0, 0];
  for (let at = 0; at < count; at++) {
    const [one, two] = [next[at] / main[at], far[at] / main[at]];
    main[at + 1] -= one * next[at];
    next[at + 1] -= one * far[at];
    main[at + 2] -= two * far[at];
    x[at + 1] -= one * x[at];
    x[at + 2] -= two * x[at];
  }
  for (let at = count - 1; at >= 0; at--) x[at] = (x[at] - next[at] * x[at + 1] - far[at] * x[at + 2]) / main[at];
  return x.slice(0, count);
}

/** In seconds. Those before the first onset and after the last are left out. */
export function placeBeats(features: BeatFeatures, pulse: Float32Array, path: readonly number[]): number[] {
  const isHeard = (hop: number): boolean => pulse[hop] > LEAST_ACCENT;
  const heard = path.filter(isHeard);
  const hops = path.filter((hop) => hop >= heard[0] && hop <= heard[heard.length - 1]);
  const strong = Math.max(
    LEAST_ACCENT,
    STRONG_SHARE *
      quantile(
        heard.map((hop) => pulse[hop]),
        0.5,
      ),
  );
  const rough = hops.map((hop) => hop * features.hopSeconds);
  const attacks = hops.map((hop, beat) => (pulse[hop] > strong ? attackNear(features, rough[beat]) : undefined));
  // Accents peak a little before or after their attacks, by the kind of sound. The clear beats tell how far.
  const leads = attacks.flatMap((attack, beat) => (attack === undefined ? [] : attack - rough[beat]));
  const leadSeconds = leads.length === 0 ? 0 : quantile(leads, 0.5);
  const times = smoothed(
    attacks.map((attack, beat) => attack ?? rough[beat] + leadSeconds),
    hops.map((hop, beat) =>
      attacks[beat] !== undefined ? WEIGHTS.clear : isHeard(hop) ? WEIGHTS.soft : WEIGHTS.missing,
    ),
  );
  return times.map((seconds) => clamp(seconds, 0, features.seconds));
}
