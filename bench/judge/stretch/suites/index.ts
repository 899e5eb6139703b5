import type { Suite } from '../suite.js';
import { attacks } from './attacks.js';
import { band } from './band.js';
import { formants, glides, vowels } from './lines.js';
import { noise } from './noise.js';
import { mixes, speech } from './recordings.js';
import { stereo } from './stereo.js';
import { tones } from './tones.js';

export const SUITES: Readonly<Record<string, Suite>> = {
  tones,
  glides,
  attacks,
  vowels,
  formants,
  noise,
  stereo,
  band,
  mixes,
  speech,
};
