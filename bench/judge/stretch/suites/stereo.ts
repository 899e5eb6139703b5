// Sources placed by level, by delay, in anti-phase and all around.

import { type Random, TAU } from '../../shared/numbers.js';
import type { Audio } from '../audio.js';
import { measureImage } from '../measures/image.js';
import { measurePartials } from '../measures/partials.js';
import { level, linear } from '../score.js';
import type { Setting } from '../settings.js';
import type { Figures, Item, Suite } from '../suite.js';
import { harmonics, noiseBand, type Sine, type Sound } from '../synth/instruments.js';
import { scoreItem, steadySeconds, transpose } from './items.js';

function createItems(setting: Setting, random: Random): Item[] {
  const item = (name: string, seconds: number, notes: Sound[], measureMore?: (output: Audio) => Figures): Item => {
    const held = notes.map((note) => ({ start: 0, seconds, ...note }));
    const score = { seed: random(), channels: 2, seconds, notes: held };
    const result: Item = scoreItem(name, score, setting, (output) => ({
      ...measureImage(output, result.input, setting, Infinity),
      ...measureMore?.(output),
    }));
    return result;
  };
  const seconds = 0.9 * Math.max(1, setting.tempo);
  const rootHz = random(170, 260);
  const tone = (semitones: number): Sine[] => harmonics(rootHz * 2 ** (semitones / 12), 10, 0.06);
  const sung = (semitones: number): Sound => ({
    partials: tone(semitones),
    bend: (at) => 1 + 0.015 * Math.sin(TAU * 5.5 * at),
  });
  const noise = noiseBand(300, 9000, 0.02, 'pink');
  const delay = 2 * Math.round(random(6, 12));

  // A tool that steers by the sum of the channels hears nothing of this one.
  const antiPhase = item('antiPhase', steadySeconds(setting), [{ partials: tone(0), pan: [1, -1] }], ([left]) => ({
    antiPhaseDb: measurePartials(left, transpose(tone(0), setting.ratio)).spuriousDb,
  }));
  return [
    item('panned', seconds, [
      { partials: tone(0), pan: [1, 0] },
      { partials: tone(6), pan: [random(0.25, 0.5), 1] },
      { ...sung(14), pan: [0.7, 0.7] },
    ]),
    item('delayed', seconds, [
      { ...sung(0), delay },
      { noise, delay },
    ]),
    item('ambient', seconds, [sung(3), { noise, pan: [1, 0] }, { noise, pan: [0, 1] }]),
    antiPhase,
  ];
}

export const stereo: Suite = {
  name: 'stereo',
  figures: { balanceDb: linear(0.7), widthDb: linear(1), coherencePercent: linear(5), antiPhaseDb: level(-45, 0.5) },
  createItems,
};
