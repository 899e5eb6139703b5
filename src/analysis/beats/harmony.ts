import { clamp } from '../../core/samples.js';
import { CHROMA_SIZE } from './chromagram.js';
import type { BeatFeatures } from './features.js';
import { quantile } from './series.js';

/** Over a second, music's notes change at least this much, and this many times as much as from one hop to the next. */
const [LEAST_SLOW_CHANGE, LEAST_SLOW_RATIO] = [0.3, 3];
/** Above this a sound is all strokes. Speech stays under it. */
const DRUMS_ACTIVITY = 0.12;
/** A shorter sound has too few notes to tell. */
const LEAST_SECONDS = 10;
/** The time between the moments that are tried. No usual beat is a multiple of it. */
const TRY_SECONDS = 0.23;

const earlier = /* @__PURE__ */ new Float64Array(CHROMA_SIZE);
const later = /* @__PURE__ */ new Float64Array(CHROMA_SIZE);

function sumRows(chroma: Float32Array, from: number, to: number, sums: Float64Array): void {
  sums.fill(0);
  for (let row = from; row < to; row++) {
    for (let at = 0; at < CHROMA_SIZE; at++) sums[at] += chroma[row * CHROMA_SIZE + at];
  }
}

/** How far the notes in the `spanSeconds` after a moment are from those before it: 0 if alike, and 1 if none is shared. */
export function harmonicChange(
  { chroma, chromaHopSeconds }: BeatFeatures,
  seconds: number,
  spanSeconds: number,
): number {
  const rowAt = (time: number): number => clamp(Math.ceil(time / chromaHopSeconds), 0, chroma.length / CHROMA_SIZE);
  sumRows(chroma, rowAt(seconds - spanSeconds), rowAt(seconds), earlier);
  sumRows(chroma, rowAt(seconds), rowAt(seconds + spanSeconds), later);
  let shared = 0;
  let before = 0;
  let after = 0;
  for (let at = 0; at < CHROMA_SIZE; at++) {
    shared += earlier[at] * later[at];
    before += earlier[at] * earlier[at];
    after += later[at] * later[at];
  }
  return before * after === 0 ? 0 : Math.sqrt(Math.max(0, 1 - shared / Math.sqrt(before * after)));
}

/** Whether notes hold, and then give way to others. In speech they never hold, and in noise or a drone none follow. */
export function isMusicOfHeldNotes(features: BeatFeatures): boolean {
  if (features.seconds < LEAST_SECONDS) return false;
  const moments = Array.from({ length: features.seconds / TRY_SECONDS }, (_, index) => index * TRY_SECONDS);
  const [quick, slow] = [features.chromaHopSeconds, 1].map((spanSeconds) =>
    quantile(
      moments.map((seconds) => harmonicChange(features, seconds, spanSeconds)),
      0.5,
    ),
  );
  return slow > Math.max(LEAST_SLOW_CHANGE, LEAST_SLOW_RATIO * quick);
}

export function isDrumsAlone({ activity }: BeatFeatures): boolean {
  return activity > DRUMS_ACTIVITY;
}
