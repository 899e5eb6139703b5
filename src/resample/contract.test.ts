import fc from 'fast-check';
import { Resampler } from '../index.js';
import { testContract } from '../testing/contract/index.js';
import { ratioBetween } from '../testing/properties.js';
import { QUALITIES } from './options.js';

const OUTPUT_RATE = { name: 'outputSampleRate', min: 1000, max: 768_000 };
const USUAL_RATES = fc.constantFrom(8000, 16_000, 22_051, 44_100, 47_993, 48_000, 96_000);

/** Without an `outputSampleRate` the two rates are equal. */
const subject = (options) => ({
  create: ({ sampleRate, channels }, settings) =>
    new Resampler({ inputSampleRate: sampleRate, outputSampleRate: sampleRate, channels, ...options, ...settings }),
  ratio: ({ outputSampleRate, rate = 1 }, { sampleRate }) => (outputSampleRate ?? sampleRate) / (sampleRate * rate),
  ranges: [OUTPUT_RATE],
  toleranceFrames: () => 0.01,
});

/** Frames of the lower rate, in input frames. */
const widened = (frames, { sampleRate }, { outputSampleRate = sampleRate }) =>
  frames * Math.max(1, sampleRate / outputSampleRate);

for (const quality of QUALITIES) {
  testContract(`Resampler (${quality})`, {
    ...subject({ quality }),
    anySettings: fc.record({
      outputSampleRate: fc.oneof(USUAL_RATES, fc.constantFrom(1000, 768_000), ratioBetween(1000, 768_000)),
    }),
    usualSettings: [{ outputSampleRate: 44_100 }, { outputSampleRate: 16_000 }, { outputSampleRate: 47_993 }],
    neutral: {},
    hopFrames: (format, settings) => widened(quality === 'live' ? 4 : 8192, format, settings),
  });
}

// A variable `best` differs from `high` only in the length of its filter.
for (const quality of ['live', 'high']) {
  testContract(`Resampler (${quality}, variable)`, {
    ...subject({ quality, variable: true }),
    anySettings: fc.oneof(
      fc.record({ rate: fc.oneof(ratioBetween(0.02, 50), fc.constantFrom(1, 0.02, 50)) }),
      fc.record({ outputSampleRate: fc.constantFrom(44_100, 47_993, 96_000), rate: ratioBetween(0.5, 2) }),
    ),
    usualSettings: [{ rate: 1.0001 }, { outputSampleRate: 44_100, rate: 0.8 }, { rate: 1.5 }],
    changes: {
      set: (resampler, change) => resampler.set(change),
      any: fc.record({ rate: fc.oneof(ratioBetween(0.999, 1.001), ratioBetween(0.5, 2), ratioBetween(0.02, 50)) }),
      usual: [{ rate: 1 }, { rate: 0.999_999 }, { rate: 1.4 }, { rate: 0.75 }, { rate: 1.01 }],
      ranges: [{ name: 'rate', min: 0.02, max: 50 }],
    },
    hopFrames: () => 1,
  });
}
