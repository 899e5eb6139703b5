// A perfect conversion scores perfectly, and each planted fault shows at its true size.
import assert from 'node:assert/strict';
import { test } from 'vitest';
import { assertBelow, assertNear } from '../../../src/testing/measures.js';
import { measure } from './measure.js';
import { planProbe, renderProbe } from './probe.js';

const probe = planProbe({ inRate: 48_000, outRate: 44_100 }, 1);
const brickWall = (percent) => (percent < 100 ? 1 : 0);
const perfect = renderProbe(probe, probe.outRate, brickWall);

test('a perfect conversion that loses its first three frames has that fault alone', () => {
  const figures = measure(probe, perfect.subarray(3));
  assertBelow(220, Math.min(figures.snrDb, figures.rejectionDb), 'dB');
  assert.equal(figures.bandwidth01Percent, 100);
  assertNear(figures.rippleDb, 0, 1e-6, 'ripple');
  assertNear(figures.alignmentFrames, -3, 1e-6, 'alignment');
  assertNear(figures.lengthFrames, -3, 0.5, 'length');
});

test('rounding to 16 bits leaves 92 dB', () => {
  const rounded = perfect.map((sample) => Math.round(sample * 32_768) / 32_768);
  assertNear(measure(probe, rounded).snrDb, 92, 0.5, 'SNR');
});

test('a roll-off of 1 dB a percent from 85%, and aliases just above the band', () => {
  const gainAt = (percent) => (percent < 100 ? 10 ** (Math.min(0, 85 - percent) / 20) : percent < 103 ? 1e-4 : 0);
  const figures = measure(probe, renderProbe(probe, probe.outRate, gainAt));
  assertNear(figures.bandwidth01Percent, 85.1, 0.15, '-0.1 dB');
  assertNear(figures.bandwidth3Percent, 88, 0.01, '-3 dB');
  assertNear(figures.rejectionDb, 80, 0.1, 'rejection');
  assertBelow(220, figures.farRejectionDb, 'far rejection');
});

test('unusable output is refused', () => {
  assert.throws(() => measure(probe, perfect.with(5000, Number.NaN)), /NaN/);
  assert.throws(() => measure(probe, perfect.subarray(0, perfect.length / 2)), /pulse is missing/);
});
