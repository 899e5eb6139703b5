// Drum strokes, alone and over a held chord.

import { type Random, toDb } from '../../shared/numbers.js';
import { findPartials } from '../measures/partials.js';
import { createStrokeMeasure } from '../measures/strokes.js';
import { level, linear } from '../score.js';
import type { Setting } from '../settings.js';
import type { Item, Suite } from '../suite.js';
import { DRUMS, type Drum, playBounds, type Score } from '../synth/instruments.js';
import { chord, scoreItem, transpose } from './items.js';

/** Two rounds of `kinds` at uneven times, far enough apart in the output to be judged one by one. */
function drawStrokes(kinds: readonly Drum[], { tempo }: Setting, random: Random): { score: Score; seconds: number[] } {
  const spacing = Math.max(1, tempo) * Math.max(0.75, Math.min(1, tempo));
  let start = 0;
  const strokes = [...kinds, ...kinds].map((kind) => {
    start += spacing * random(0.22, 0.3);
    const pan = [random(0.5, 1)];
    return DRUMS[kind](random(0.9, 1.1)).map((note) => ({ ...note, start, pan }));
  });
  return {
    score: { seed: random(), seconds: start + 0.3 * spacing, notes: strokes.flat() },
    seconds: strokes.map(([note]) => note.start / tempo),
  };
}

function alone(setting: Setting, random: Random): Item {
  const { score, seconds } = drawStrokes(['kick', 'hat', 'snare', 'click', 'pluck', 'block'], setting, random);
  const bounds = playBounds(score, setting).flat();
  return scoreItem('alone', score, setting, createStrokeMeasure(bounds, seconds, 300 * setting.ratio, 1));
}

/** The strokes lie mostly above the chord, so that each can be measured without the other. */
function overChord(setting: Setting, random: Random): Item {
  const { score, seconds } = drawStrokes(['clap', 'click', 'hat', 'block'], setting, random);
  const partials = chord({ rootHz: random(130, 200), semitones: [0, 7, 16], count: 2, gain: 0.05 }, setting, random);
  score.notes.push({ start: 0, seconds: score.seconds, partials });
  const held = transpose(partials, setting.ratio);
  const topHz = Math.max(...held.map(([hz]) => hz));
  const unrest = (samples: Float32Array): number =>
    findPartials(samples, samples.length / 2, held, 1.2 * topHz).spurious;
  const bounds = playBounds(score, setting).flat();
  const measureStrokes = createStrokeMeasure(bounds, seconds, 2.2 * topHz, 12);
  const allowed = 2 * Math.max(...bounds.map(unrest));
  return scoreItem('overChord', score, setting, (output, lagMs) => ({
    ...measureStrokes(output, lagMs),
    chordDb: toDb(unrest(output[0]) - allowed, -60),
  }));
}

export const attacks: Suite = {
  name: 'attacks',
  figures: {
    preEchoDb: level(-45, 2),
    postEchoDb: level(-30),
    riseMs: linear(1.5),
    punchDb: linear(1),
    faultyPercent: linear(8),
    jitterMs: linear(2.5),
    offsetMs: linear(5, 0.5),
    chordDb: level(-40, 2),
  },
  createItems: (setting, random) => [alone(setting, random), overChord(setting, random)],
};
