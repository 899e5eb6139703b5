// Accent signals: the onset strength of each register and the harmonic change, each less its local mean.
import { CHROMA_SIZE } from './chromagram.js';
import type { BeatFeatures } from './features.js';
import { harmonicChange } from './harmony.js';
import { FARTHEST_HOPS } from './onset-strength.js';
import {
  addScaled,
  indexOfMax,
  movingMean,
  normalised,
  rootMeanSquare,
  scaled,
  valueAt,
  weightedSum,
} from './series.js';

export interface Accents {
  /** The onsets of three registers. All count about alike, however loud they are in the mix. */
  readonly bass: Float32Array;
  /** Chords and the snare's body, which have the beats without the notes between them. */
  readonly body: Float32Array;
  /** The snare's rattle. */
  readonly snare: Float32Array;
  /** Whether the bass is played at all. */
  readonly hasBass: boolean;
  /** The sum of all registers, which beats are laid on. */
  readonly pulse: Float32Array;
  /** Changes of the notes that sound. */
  readonly harmony: Float32Array;
}

/** The low drums carry the beat, and the cymbals divide it. */
const REGISTER_WEIGHTS = [1.5, 1, 1, 1, 0.5];
/** A register that is this much weaker than the strongest holds only spill, and is raised no further. */
const FAINT = 0.1;
/** Clicks spill up to a third of their strongest register into the bass. A kick drum gives it twice that or more. */
const BASS_SHARE = 0.4;
/** The local mean reaches this many hops to each side. */
const LOCAL_MEAN_HOPS = 50;
/** About the shortest note that counts as harmony. */
const NOTE_SECONDS = 0.2;

/** In place. */
function lessLocalMean(values: Float32Array, spare: Float32Array): Float32Array {
  return addScaled(values, movingMean(values, LOCAL_MEAN_HOPS, spare), -1);
}

/** A sound that was cut into rises from nothing at its start. That counts for no more than its other onsets. */
function withClampedStart(onsets: Float32Array, clamped: Float32Array): Float32Array {
  clamped.set(onsets);
  const most = onsets[indexOfMax(onsets, FARTHEST_HOPS)];
  for (let hop = 0; hop < FARTHEST_HOPS; hop++) clamped[hop] = Math.min(clamped[hop], most);
  return clamped;
}

function harmonyOf(features: BeatFeatures, spare: Float32Array): Float32Array {
  const hops = spare.length;
  const { chroma, chromaHopSeconds, hopSeconds } = features;
  const changes = new Float32Array(chroma.length / CHROMA_SIZE);
  for (let row = 0; row < changes.length; row++) {
    changes[row] = harmonicChange(features, (row + 0.5) * chromaHopSeconds, NOTE_SECONDS);
  }
  const harmony = new Float32Array(hops);
  for (let hop = 0; hop < hops; hop++) harmony[hop] = valueAt(changes, (hop * hopSeconds) / chromaHopSeconds - 0.5);
  return normalised(lessLocalMean(harmony, spare));
}

export function accentsOf(features: BeatFeatures): Accents {
  // Each row of ten hours takes 14 MB, so one serves for all the steps between.
  const spare = new Float32Array(features.onsets[0].length);
  const harmony = harmonyOf(features, spare);
  const rises = features.onsets.map((onsets) => {
    // Smoothed, so that strokes which are a little off their place, as a player's are, still meet.
    const smooth = movingMean(withClampedStart(onsets, spare), 1, new Float32Array(spare.length));
    return lessLocalMean(smooth, spare);
  });
  const sizes = rises.map(rootMeanSquare);
  const strongest = Math.max(...sizes);
  const registers = rises.map((row, index) => scaled(row, 1 / Math.max(sizes[index], FAINT * strongest)));
  const [bass, body, , snare] = registers;
  const pulse = normalised(weightedSum(registers, REGISTER_WEIGHTS, spare));
  return { bass, body, snare, hasBass: sizes[0] > BASS_SHARE * strongest, pulse, harmony };
}
