// Steady notes and chords.

import type { Random } from '../../shared/numbers.js';
import { RATE } from '../audio.js';
import { measurePartials } from '../measures/partials.js';
import { level, linear } from '../score.js';
import type { Setting } from '../settings.js';
import type { Item, Suite } from '../suite.js';
import { harmonics, type Sine, TOP_HZ } from '../synth/instruments.js';
import { chord, scoreItem, steadySeconds, transpose } from './items.js';

const MAX_CENTS = 40;

/** A partial that a large upward shift takes past Nyquist, where it must vanish and not fold back to 14.5 kHz. */
function aliasBait({ ratio }: Setting): Sine[] {
  const hz = (RATE - 14500) / ratio;
  return hz < TOP_HZ ? [[hz, 0.01]] : [];
}

function createItems(setting: Setting, random: Random): Item[] {
  const seconds = steadySeconds(setting);
  const item = (name: string, partials: Sine[], extra: Sine[] = []): Item => {
    const score = { seed: random(), seconds, notes: [{ start: 0, seconds, partials: [...partials, ...extra] }] };
    return scoreItem(name, score, setting, ([samples]) => {
      const figures = measurePartials(samples, transpose(partials, setting.ratio));
      if (name === 'note' && figures.cents > MAX_CENTS) throw new Error('a single note has the wrong pitch');
      return figures;
    });
  };
  const bassHz = random(55, 75) / Math.min(1, setting.ratio);
  return [
    item('note', harmonics(random(110, 330), 16, 0.1), aliasBait(setting)),
    item('chord', chord({ rootHz: random(180, 300), semitones: [0, 4, 7, 11], count: 7, gain: 0.06 }, setting, random)),
    item('bass', chord({ rootHz: bassHz, semitones: [0, 7, 12, 15], count: 4, gain: 0.07 }, setting, random)),
  ];
}

export const tones: Suite = {
  name: 'tones',
  figures: { spuriousDb: level(-45, 3), cents: linear(3), wobbleDb: linear(0.3), levelDb: linear(0.7) },
  createItems,
};
