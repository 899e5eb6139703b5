// Other makers' plugins, from Debian's packages.

import { mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { decodeAudio, encodeAudio } from '../../formats/index.js';
import { sandbox } from '../../testing/cli.js';
import { blocksOf } from '../../testing/manual.js';
import { gainDb, middle, peak, rms } from '../../testing/measures.js';
import { inChild } from '../../testing/native.js';
import { testWithFile } from '../../testing/programs.js';
import { sine, whiteNoise } from '../../testing/signals.js';

const EQ = '/usr/lib/vst/3BandEQ-vst.so';
const SYNTHESISER = '/usr/lib/vst/Kars-vst.so';
const LIMITER = '/usr/lib/vst/lsp-plugins/limiter-stereo.so';
const COMPRESSOR = '/usr/lib/clap/ZamComp.clap';
const SPAN = { sampleRate: 48_000, seconds: 0.25 };
const TONE = sine({ ...SPAN, hz: 1000, amplitude: 0.1 });

/** Each link on its own, on stereo. */
function render(path, input, links, events = []) {
  return inChild({ path, input, links, events }, async ({ PluginChain, PluginInstance }, given) => {
    const plugin = await PluginInstance.open(given.path);
    const results = given.links.map((link) => {
      const chain = new PluginChain({ sampleRate: 48_000, channels: 2, plugins: [{ plugin, ...link }] });
      chain.sendEvents(given.events);
      chain.write([given.input, given.input]);
      chain.end();
      const output = Array.from({ length: chain.outputChannels }, () => new Float32Array(chain.availableFrames));
      chain.read(output);
      const [hosted] = chain.plugins;
      const parameters = hosted.getParameterObject();
      return {
        output,
        info: hosted.getInfo(),
        lastInput: hosted.getInputInfo(1),
        state: JSON.parse(JSON.stringify(parameters.getState())),
        texts: Object.fromEntries(parameters.list.map(({ id }) => [id, parameters.format(id)])),
        smallest: Number.MIN_VALUE * given.links.length,
      };
    });
    plugin.close();
    return results;
  });
}

testWithFile(EQ, 'dpf-plugins-vst', "an EQ's gain is as set, and JavaScript keeps its smallest numbers", () => {
  const [flat, cut] = render(EQ, TONE, [{}, { parameters: { master: 0.25 } }]);
  expect(gainDb(middle(flat.output[0]), middle(TONE))).toBeCloseTo(0, 2);
  expect(Math.abs(gainDb(middle(cut.output[1]), middle(TONE)) + 12)).toBeLessThan(0.1);
  expect(cut.texts.master).toBe('-12.000000 dB');
  expect(cut.info.parameters.map(({ id }) => id).join()).toBe('low,mid,high,master,low-mid-freq,mid-high-freq');
  expect(cut.smallest).toBeGreaterThan(0);
});

testWithFile(EQ, 'dpf-plugins-vst', "the manual's example cuts a file by 6 dB", async () => {
  const root = fileURLToPath(new URL('../../..', import.meta.url));
  const [program] = blocksOf('docs/native-plugins.md', 'js');
  const song = await encodeAudio({ sampleRate: 48_000, channelData: [TONE, TONE] }, { format: 'wav' });
  const { path, run, read } = sandbox({ 'song.wav': song, 'example.mjs': program });
  mkdirSync(path('node_modules'));
  symlinkSync(root, path('node_modules/glissa'));
  expect(run(process.execPath, ['example.mjs'])).toMatchObject({ status: 0, stderr: '' });
  const { channelData } = await decodeAudio(read('quiet.wav'));
  expect(Math.abs(gainDb(middle(channelData[0]), middle(TONE)) + 6)).toBeLessThan(0.1);
});

testWithFile(SYNTHESISER, 'dpf-plugins-vst', 'a synthesiser sounds from the frame of its note', () => {
  const note = { offsetFrames: 1000, data: [0x90, 69, 100] };
  const [{ output }] = render(SYNTHESISER, new Float32Array(12_000), [{}], [note]);
  expect(output[0].findIndex((sample) => sample !== 0)).toBe(1000);
  expect(rms(output[0].subarray(1000))).toBeGreaterThan(0.05);
});

testWithFile(LIMITER, 'lsp-plugins-vst', "a limiter's output is aligned with its input, at any look-ahead", () => {
  const noise = whiteNoise({ ...SPAN, seed: 1, amplitude: 0.02 });
  const results = render(LIMITER, noise, [{}, { parameters: { lk: 1 } }]);
  expect(results.map(({ info }) => info.latencyFrames)).toEqual([240, 960]);
  for (const { output } of results) {
    expect(output[0].length).toBe(noise.length);
    expect(peak(output[0].map((sample, frame) => sample - noise[frame]))).toBeLessThan(1e-5);
  }
});

testWithFile(LIMITER, 'lsp-plugins-vst', "a limiter's state gives the same samples in another process", () => {
  const [first] = render(LIMITER, TONE, [{ parameters: { g_in: 0.81, th: 0.63, lk: 0.4 } }]);
  const { state } = first;
  const [plain, ...restored] = render(LIMITER, TONE, [{}, { state }, { state: { ...state, parameters: {} } }]);
  expect(plain.output).not.toEqual(first.output);
  for (const each of restored) {
    expect(each.output).toEqual(first.output);
    expect(each.state.data).toBe(state.data);
  }
});

testWithFile(COMPRESSOR, 'zam-plugins', 'a CLAP compressor adds the gain that is set, in decibels', () => {
  const [{ output, lastInput }] = render(COMPRESSOR, TONE, [{ parameters: { makeup: 6 } }]);
  expect(output.length).toBe(2);
  for (const channel of output) expect(gainDb(middle(channel), middle(TONE))).toBeCloseTo(6, 2);
  expect(lastInput).toEqual({ name: 'Sidechain Input', isSideChain: true });
});
