import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { heap } from '../../../dsp/heap.js';
import { SlidingWindow } from '../../../dsp/sliding-window.js';
import { Workspace } from '../../../dsp/workspace.js';
import { glide } from '../../../testing/glides.js';
import { assertNear } from '../../../testing/measures.js';
import { between, forAll } from '../../../testing/properties.js';
import { TimeWarp } from './time-warp.js';

const sampleRate = 16_000;
const HOP_SECONDS = 0.01;
const SECONDS = 0.1;

/** At the middle of `samples`, from a contour given as a function of the time since then. */
function refined(samples, roughHzAt) {
  const workspace = new Workspace();
  const signal = new SlidingWindow(workspace, 1, samples.length);
  const warp = new TimeWarp(workspace, {
    sampleRate,
    lowestHz: 100,
    hopFrames: HOP_SECONDS * sampleRate,
    toleranceHz: 35,
  });
  heap.f32.set(samples, signal.index(0));
  warp.contourHz.set(warp.contourHz.map((_, point) => roughHzAt((point - warp.reachHops) * HOP_SECONDS)));
  return warp.refinedHz(signal, samples.length / 2);
}

test('a contour that is up to 1% off gives the pitch of a glide within 0.02%', () => {
  forAll(fc.tuple(between(200, 600), between(-2000, 2000), between(0.99, 1.01)), 40, ([hz, hzPerSecond, error]) => {
    const samples = glide({ hz: hz - (hzPerSecond * SECONDS) / 2, hzPerSecond, seconds: SECONDS, sampleRate });
    const measuredHz = refined(samples, (seconds) => error * (hz + hzPerSecond * seconds));
    assertNear(measuredHz, hz, 0.0002 * hz, 'pitch in Hz');
  });
});

test('silence leaves the contour as it is', () => {
  assert.equal(
    refined(new Float32Array(SECONDS * sampleRate), () => 123),
    123,
  );
});
