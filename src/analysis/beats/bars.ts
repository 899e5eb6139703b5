// Downbeat tracking. On a downbeat the harmony changes most (Davies and Plumbley 2006), the bass is struck, and the
// snare is not (Goto 2001). A bar-pointer model is fitted to those cues by Viterbi's algorithm.
import type { Accents } from './accents.js';
import type { BeatFeatures } from './features.js';
import { harmonicChange, isDrumsAlone } from './harmony.js';
import { indexOfMax, mean, quantile, weightedSum } from './series.js';

export interface Bars {
  readonly beatsPerBar: number;
  readonly downbeatSeconds: number[];
}

/** The snare's register counts against a downbeat by this, where the bass counts for it by 1. */
const SNARE_WEIGHT = -0.5;
/** Differences from beat to beat that are smaller than these mean little: in harmony, and in the accent of a stroke. */
const [LEAST_CHANGE, LEAST_STROKE] = [0.03, 0.5];
/** Nor do clicks that differ by less than this share. */
const LEAST_NOVELTY = 0.1;
/** A stroke belongs to a beat within this many hops. */
const STROKE_HOPS = 3;
/** What a bar of another length costs, in standard deviations of the cues. */
const ODD_BAR_COST = 15;
/** Most music is in four, so three must fit this many times as well. */
const TRIPLE_METRE_RATIO = 1.3;
/** It must also get this much from each bar, which chance does not give. */
const LEAST_TRIPLE_SCORE = 0.7;

/** As z-scores. A spread under `least` is chance, and stays small. */
function standardised(values: readonly number[], least: number): Float32Array {
  const centre = mean(values);
  const spread = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  return Float32Array.from(values, (value) => (value - centre) / Math.max(spread, least));
}

function around(row: Float32Array, seconds: number, { hopSeconds }: BeatFeatures): Float32Array {
  const hop = Math.min(row.length - 1, Math.round(seconds / hopSeconds));
  return row.subarray(Math.max(0, hop - STROKE_HOPS), hop + STROKE_HOPS + 1);
}

/** How far the notes change at each beat, between spans of some `beats`. */
function changesAt(features: BeatFeatures, beatSeconds: readonly number[], beats: number): number[] {
  const last = beatSeconds.length - 1;
  const lengthAt = (beat: number): number =>
    beatSeconds[Math.min(beat + 1, last)] - beatSeconds[Math.min(beat, last - 1)];
  return beatSeconds.map((seconds, beat) => harmonicChange(features, seconds, beats * lengthAt(beat)));
}

/** A metronome marks the first beat by a click that differs from the usual one, in strength or in pitch. */
function clickNovelty(features: BeatFeatures, beatSeconds: readonly number[]): Float32Array {
  const registers = features.onsets.map((row) => beatSeconds.map((seconds) => mean(around(row, seconds, features))));
  const usual = registers.map((strokes) => quantile(strokes, 0.5));
  // Measured half a beat early, so that each click lies wholly on one side.
  const leadSeconds = (beatSeconds[1] - beatSeconds[0]) / 2;
  const changes = changesAt(
    features,
    beatSeconds.map((seconds) => seconds - leadSeconds),
    1,
  );
  const novelties = changes.map((change, beat) => {
    const departure = mean(registers.map((strokes, register) => Math.abs(strokes[beat] - usual[register])));
    return departure / (mean(usual) || 1) + Math.min(change, changes[beat + 1] ?? 0);
  });
  return standardised(novelties, LEAST_NOVELTY);
}

function downbeatCues(features: BeatFeatures, accents: Accents, beatSeconds: readonly number[]): Float32Array {
  if (isDrumsAlone(features) && !accents.hasBass) return clickNovelty(features, beatSeconds);
  const changes = (beats: number): Float32Array => standardised(changesAt(features, beatSeconds, beats), LEAST_CHANGE);
  const strokes = (row: Float32Array): Float32Array =>
    standardised(
      beatSeconds.map((seconds) => Math.max(...around(row, seconds, features))),
      LEAST_STROKE,
    );
  // Drums alone have no harmony, though their spectrum changes with every stroke.
  const harmony = isDrumsAlone(features) ? 0 : 1;
  return weightedSum(
    [changes(1), changes(2), strokes(accents.bass), strokes(accents.snare)],
    [harmony, harmony, 1, SNARE_WEIGHT],
  );
}

/** The best choice of downbeats for one metre. */
function fitBars(cues: Float32Array, beatsPerBar: number): { score: number; isDownbeat: boolean[] } {
  let scores = Array.from({ length: beatsPerBar }, () => 0);
  const backpointers = Array.from(cues, (cue) => {
    const best = indexOfMax(scores);
    const from = scores.map((_, place) => {
      const before = (place + beatsPerBar - 1) % beatsPerBar;
      return scores[before] >= scores[best] - ODD_BAR_COST ? before : best;
    });
    scores = from.map(
      (origin, place) =>
        scores[origin] - ((origin + 1) % beatsPerBar === place ? 0 : ODD_BAR_COST) + (place === 0 ? cue : 0),
    );
    return from;
  });
  const isDownbeat = Array.from(cues, () => false);
  let place = indexOfMax(scores);
  const score = scores[place];
  for (let beat = cues.length - 1; beat >= 0; place = backpointers[beat--][place]) isDownbeat[beat] = place === 0;
  return { score, isDownbeat };
}

export function findBars(features: BeatFeatures, accents: Accents, beatSeconds: readonly number[]): Bars {
  const cues = downbeatCues(features, accents, beatSeconds);
  const [three, four] = [fitBars(cues, 3), fitBars(cues, 4)];
  const isInThree = three.score > Math.max(TRIPLE_METRE_RATIO * four.score, (LEAST_TRIPLE_SCORE * cues.length) / 3);
  const [beatsPerBar, { isDownbeat }] = isInThree ? [3, three] : [4, four];
  return { beatsPerBar, downbeatSeconds: beatSeconds.filter((_, beat) => isDownbeat[beat]) };
}
