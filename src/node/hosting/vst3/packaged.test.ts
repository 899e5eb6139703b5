// Zam's plugins, from Debian's package. Each comes as VST3 and as CLAP, with the same DSP.
import { expect } from 'vitest';
import { gainDb, middle, peak } from '../../../testing/measures.js';
import { inChild } from '../../../testing/native.js';
import { testWithFile } from '../../../testing/programs.js';
import { sine } from '../../../testing/signals.js';

const SPAN = { sampleRate: 48_000, seconds: 0.25 };
const TONE = sine({ ...SPAN, hz: 1000, amplitude: 0.1 });
const LOUD = sine({ ...SPAN, hz: 300, amplitude: 0.9 });
const SILENCE = new Float32Array(TONE.length);
/** 80 dB below the tone. A value crosses VST3 as a share of its range, which rounds it. */
const SAME_SAMPLE = 1e-5;

const vst3 = (name) => `/usr/lib/vst3/${name}.vst3`;
const twinsOf = (name) => [vst3(name), `/usr/lib/clap/${name}.clap`];

/** Each case in an instance of its own. The first output comes back as it is, late or not. */
function render(cases) {
  return inChild(cases, async ({ Host, PluginInstance }, given) => {
    const results = [];
    for (const { path, inputs, values = {}, preset, state, setsLate } of given) {
      const { length } = inputs[0];
      const plugin = await PluginInstance.load(path, { host: new Host({ blockFrames: 1000 }) });
      const parameters = plugin.getParameterObject();
      if (setsLate) plugin.resume();
      if (preset) parameters.loadPreset(preset);
      if (state) parameters.setState(state);
      for (const [id, value] of Object.entries(values)) parameters.set(id, value);
      const saved = parameters.getState();
      if (!setsLate) plugin.resume();
      const info = plugin.getInfo();
      const outputs = Array.from({ length: info.outputs }, () => new Float32Array(length));
      for (let at = 0; at < length; at += 1000)
        plugin.process(...[inputs, outputs].map((channels) => channels.map((each) => each.subarray(at, at + 1000))));
      results.push({ output: outputs[0], info, state: saved, lastInput: plugin.getInputInfo(inputs.length - 1) });
      plugin.close();
    }
    return results;
  });
}

function expectSame(first, second) {
  expect(peak(first.output.map((sample, frame) => sample - second.output[frame]))).toBeLessThan(SAME_SAMPLE);
}

const gainOf = ({ output }) => gainDb(middle(output), middle(TONE));

// As VST3, this build reads only its first bus. So the probe, in driver.test.ts, shows that a side chain is heard.
testWithFile(vst3('ZamComp'), 'zam-plugins', 'a compressor with a side chain has the levels of its twin', () => {
  const cases = [0, -40].flatMap((threshold) =>
    twinsOf('ZamComp').map((path) => ({ path, inputs: [TONE, LOUD], values: { makeup: 6, threshold } })),
  );
  const [open, openTwin, squeezed, squeezedTwin] = render(cases);
  expect(gainOf(open)).toBeCloseTo(6, 2);
  expect(gainOf(squeezed)).toBeLessThan(0);
  expectSame(open, openTwin);
  expectSame(squeezed, squeezedTwin);
  expect(open.lastInput).toEqual({ name: 'Sidechain Input', isSideChain: true });
  const ranges = ({ info }) => info.parameters.map(({ id, min, max, step }) => [id, Math.fround(min), max, step]);
  expect(ranges(open)).toEqual(ranges(openTwin));
});

testWithFile(vst3('ZaMaximX2'), 'zam-plugins', 'a limiter has the level and the latency of its twin', () => {
  const [own, twin] = render(
    twinsOf('ZaMaximX2').map((path) => ({ path, inputs: [TONE, TONE], values: { threshold: -6 } })),
  );
  expect([own, twin].map(({ info }) => info.latencyFrames)).toEqual([480, 480]);
  expect(Math.abs(gainOf(own))).toBeGreaterThan(3);
  expectSame(own, twin);
});

testWithFile(vst3('ZamComp'), 'zam-plugins', 'a state saved before any block holds the preset and the values', () => {
  const link = { path: vst3('ZamComp'), inputs: [LOUD, SILENCE] };
  const set = { ...link, preset: 'PoppySnare', values: { makeup: 3 } };
  const [plain, early, late] = render([{ ...link, values: set.values }, set, { ...set, setsLate: true }]);
  expect(gainDb(middle(early.output), middle(plain.output))).toBeLessThan(-3);
  expect(late.state).toEqual(early.state);
  const [restored] = render([{ ...link, state: { ...early.state, parameters: {} } }]);
  expect(restored.state.parameters).toMatchObject({ makeup: expect.closeTo(3, 4), threshold: expect.closeTo(-18, 4) });
  expectSame(restored, early);
});

testWithFile(vst3('ZamAutoSat'), 'zam-plugins', 'a plugin without parameters takes its own state', () => {
  const link = { path: vst3('ZamAutoSat'), inputs: [LOUD] };
  const [first] = render([link]);
  expectSame(render([{ ...link, state: first.state }])[0], first);
});
