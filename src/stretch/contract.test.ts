import fc from 'fast-check';
import { Stretcher } from '../index.js';
import { testContract } from '../testing/contract/index.js';
import { PROMISES } from '../testing/engines.js';
import { between, ratioBetween } from '../testing/properties.js';
import { ENGINES } from './options.js';

const SPEED = fc.oneof(ratioBetween(0.5, 2), ratioBetween(0.02, 50), fc.constantFrom(1, 0.02, 50));
const SEMITONES = fc.oneof(between(-12, 12), between(-48, 48), fc.constantFrom(0, -48, 48));
const MILD = fc.oneof(fc.constant(1), ratioBetween(0.5, 2));
const ANY_SETTINGS = fc.oneof(
  fc.record({ tempo: MILD, semitones: fc.oneof(fc.constant(0), between(-12, 12)), rate: MILD }),
  fc.record({ tempo: SPEED, semitones: SEMITONES, rate: fc.constant(1) }),
  fc.record({ tempo: fc.constant(1), semitones: fc.constant(0), rate: SPEED }),
);

const VARIANTS = [
  ...ENGINES.map((engine) => ({ engine })),
  { engine: 'music', latency: 'low', preserveFormants: true },
  { engine: 'voice', latency: 'low', preserveFormants: true },
  { engine: 'fast', latency: 'low' },
];

for (const variant of VARIANTS) {
  const { engine } = variant;
  const { attackSeconds, hopSeconds } = PROMISES[engine];
  testContract(`Stretcher ${JSON.stringify(variant)}`, {
    create: (format, settings) => new Stretcher({ ...format, ...variant, ...settings }),
    ratio: ({ tempo = 1, rate = 1 }) => 1 / (tempo * rate),
    anySettings: ANY_SETTINGS,
    usualSettings: [{ tempo: 0.8 }, { tempo: 1.5, semitones: -2 }, { semitones: 3 }, { rate: 1.1 }],
    neutral: {},
    changes: {
      set: (stretcher, change) => stretcher.set(change),
      any: fc.oneof(ANY_SETTINGS, fc.record({ semitones: SEMITONES })),
      usual: [
        { tempo: 1 },
        { semitones: 4 },
        { tempo: 1.5, semitones: -3 },
        { tempo: 1, semitones: 0, rate: 1 },
        { rate: 1.1 },
        { tempo: 0.7, rate: 1 },
      ],
      ranges: [
        { name: 'tempo', min: 0.02, max: 50 },
        { name: 'semitones', min: -48, max: 48 },
        { name: 'rate', min: 0.02, max: 50 },
      ],
    },
    ranges: [{ name: 'maxSemitones', min: 0, max: 48 }],
    // At the lowest rates a click is milliseconds wide, and an engine places its start rather than its centre.
    toleranceFrames: ({ sampleRate }) => attackSeconds * sampleRate + 4,
    // An engine's hop is in stretched time, which runs at tempo ÷ shift against the input.
    hopFrames: ({ sampleRate }, { tempo = 1, semitones = 0 }) =>
      Math.ceil(hopSeconds * sampleRate * Math.max(1, tempo / 2 ** (semitones / 12))),
  });
}
