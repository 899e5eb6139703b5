import fc from 'fast-check';
import { PitchCorrector } from '../index.js';
import { testContract } from '../testing/contract/index.js';
import { PROMISES } from '../testing/engines.js';
import { between } from '../testing/properties.js';

/** The suite lays each change over the last, so a goal must name those that it replaces. */
const goal = (one) => ({ scale: undefined, notes: undefined, target: undefined, ...one });
const NOTES = [
  { startSeconds: 0.02, endSeconds: 0.3, midi: 60 },
  { startSeconds: 0.1, endSeconds: 0.2, midi: 127 },
  { startSeconds: 0.4, endSeconds: Infinity, midi: 0 },
];
const GOALS = [
  { scale: 'chromatic' },
  { scale: 'Eb minor pentatonic' },
  { scale: [50] },
  { scale: [] },
  { notes: NOTES },
  { target: { seconds: [0, 0.2, 0.3, 0.5], hz: [100, 900, 0, 220] } },
];
const NUMBERS = fc.record({
  retuneMs: fc.oneof(fc.constantFrom(0, 1000), between(0, 200)),
  amount: fc.oneof(fc.constantFrom(1, 0), between(0, 1)),
  referenceHz: between(220, 880),
  shiftDegrees: fc.oneof(fc.integer({ min: -3, max: 3 }), fc.constantFrom(-48, 48)),
});
const ANY_SETTINGS = fc.tuple(fc.constantFrom(...GOALS), NUMBERS).map(([one, rest]) => ({ ...goal(one), ...rest }));

for (const latency of ['normal', 'low']) {
  testContract(`PitchCorrector at ${latency} latency`, {
    create: (format, settings) => new PitchCorrector({ ...format, latency, ...settings }),
    ratio: () => 1,
    anySettings: ANY_SETTINGS,
    usualSettings: [{ referenceHz: 432 }, { scale: 'Eb major', retuneMs: 0 }],
    neutral: { amount: 0 },
    changes: {
      set: (corrector, change) => corrector.set(change),
      any: fc.oneof(ANY_SETTINGS, NUMBERS),
      usual: [
        { amount: 0 },
        { amount: 1, retuneMs: 0, scale: 'Db major' },
        { shiftDegrees: 1, retuneMs: 50 },
        { shiftDegrees: 0, referenceHz: 446, scale: 'chromatic' },
      ],
      ranges: [
        { name: 'retuneMs', min: 0, max: 1000 },
        { name: 'amount', min: 0, max: 1 },
        { name: 'referenceHz', min: 220, max: 880 },
        { name: 'shiftDegrees', min: -48, max: 48 },
      ],
    },
    // A click is unvoiced, and is copied where it stands.
    toleranceFrames: () => 1,
    hopFrames: ({ sampleRate }) => Math.ceil(PROMISES.voice.hopSeconds * sampleRate),
  });
}
