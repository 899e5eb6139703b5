// Steady noise: a wide pink one, and a hiss like a drawn-out "sh".

import type { Random } from '../../shared/numbers.js';
import { type Audio, toFrames } from '../audio.js';
import { topHzAt } from '../measures/bands.js';
import { compareTextures, describeTexture } from '../measures/texture.js';
import { linear } from '../score.js';
import type { Setting } from '../settings.js';
import type { Item, Suite } from '../suite.js';
import { noiseBand, play } from '../synth/instruments.js';
import { scoreItem } from './items.js';

const MARGIN = toFrames(0.15);

function createItems(setting: Setting, random: Random): Item[] {
  const seconds = 1.7 * Math.max(0.7, setting.tempo);
  const item = (name: string, noise: ReturnType<typeof noiseBand>): Item => {
    const score = { seed: random(), seconds, notes: [{ start: 0, seconds, noise }] };
    const highHz = Math.min(noise.highHz * setting.ratio, topHzAt(setting.ratio));
    const range = { lowHz: 2 * noise.lowHz * setting.ratio, highHz };
    const describe = ([samples]: Audio) => describeTexture(samples.subarray(MARGIN, -MARGIN), range);
    const wanted = describe(play(score, setting, { take: 1 }));
    return scoreItem(name, score, setting, (output) => compareTextures(describe(output), wanted));
  };
  return [item('pink', noiseBand(100, 17000, 0.08, 'pink')), item('hiss', noiseBand(random(800, 1000), 9000, 0.05))];
}

export const noise: Suite = {
  name: 'noise',
  figures: {
    levelDb: linear(0.7),
    colourDb: linear(0.7),
    ringPercent: linear(4),
    combPercent: linear(5),
    flutterPercent: linear(8),
  },
  createItems,
};
