import { test } from 'vitest';
import { heap } from '../../../dsp/heap.js';
import { SlidingWindow } from '../../../dsp/sliding-window.js';
import { Workspace } from '../../../dsp/workspace.js';
import { assertNear } from '../../../testing/measures.js';
import { forAll, SEEDS } from '../../../testing/properties.js';
import { whiteNoise } from '../../../testing/signals.js';
import { Bands } from './bands.js';
import { IRAPT_DEFAULTS, IraptGeometry } from './settings.js';

const TURN = 2 * Math.PI;
const { sampleRate } = IRAPT_DEFAULTS;
const geometry = new IraptGeometry(IRAPT_DEFAULTS);
const STEP = 7;

const sum = (items, valueFor) => items.reduce((total, item) => total + valueFor(item), 0);

/** The paper's bands around `frame`, as plain sums. */
function plainBands(samples, frame) {
  const offsets = Array.from({ length: 300 }, (_, tap) => tap - 149.5);
  const filter = (n) => ((0.54 + 0.46 * Math.cos((TURN * n) / 300)) * Math.sin((TURN * 35 * n) / sampleRate)) / n;
  const filtered = (hz, centre) =>
    [Math.cos, Math.sin].map((wave) =>
      sum(offsets, (n) => filter(n) * samples[centre + n] * wave((-TURN * hz * n) / sampleRate)),
    );
  return Array.from({ length: geometry.fftSize / 2 }, (_, bin) => (bin * sampleRate) / geometry.fftSize)
    .filter((hz) => hz >= 35 && hz <= sampleRate / 2 - 35)
    .map((hz) => {
      const [[a, b], [c, d]] = [filtered(hz, frame - 0.5), filtered(hz, frame + 0.5)];
      return { amplitude: Math.hypot(a, b), turns: Math.atan2(d * a - c * b, c * a + d * b) / TURN };
    })
    .filter(({ turns }) => turns > 0);
}

test('the correlation and the refined pitch are those of the plain formulas', () => {
  forAll(SEEDS, 4, (seed) => {
    const samples = whiteNoise({ seed, seconds: 0.1, sampleRate });
    const workspace = new Workspace();
    const signal = new SlidingWindow(workspace, 1, samples.length);
    const bands = new Bands(workspace, sampleRate, geometry);
    heap.f32.set(samples, signal.index(0));
    signal.endFrame = samples.length;
    bands.measure(signal, STEP);

    const plain = plainBands(samples, STEP * geometry.hopFrames);
    const correlationAt = (lag) => sum(plain, ({ amplitude, turns }) => amplitude ** 2 * Math.cos(TURN * turns * lag));
    for (let candidate = 0; candidate < geometry.candidates; candidate++) {
      const expected = correlationAt(13 + candidate / 2) / correlationAt(0);
      assertNear(bands.periodicityAt(STEP, candidate), expected, 2e-4, `correlation of candidate ${candidate}`);
    }

    const lag = 30;
    const harmonics = plain
      .map(({ amplitude, turns }) => ({ amplitude, turns, number: Math.round(turns * lag) }))
      .filter(({ turns, number }) => number >= 1 && Math.abs(turns * lag - number) <= 0.1);
    const weighted = sum(harmonics, ({ amplitude, turns, number }) => (amplitude * turns * sampleRate) / number);
    const expectedHz = weighted / sum(harmonics, ({ amplitude }) => amplitude);
    assertNear(bands.refinedHz(STEP, 2 * (lag - 13)), expectedHz, 0.01, 'refined pitch in Hz');
  });
});
