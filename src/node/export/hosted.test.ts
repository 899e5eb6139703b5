// Exports under glissa's own hosts.
import { writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import Clipper from '../../../examples/plugins/clipper.js';
import Synth from '../../../examples/plugins/synth.js';
import { Host, PitchShiftPlugin } from '../../plugin/index.js';
import { exportFolder, fromRoot } from '../../testing/exports.js';
import { inChild } from '../../testing/native.js';
import { testWithProgram } from '../../testing/programs.js';
import { testUnderWine, underWine, WINDOWS_NODE, windowsPath } from '../../testing/wine.js';

const { path, run, exportOnce } = exportFolder();
const CLIPPER = fromRoot('examples/plugins/clipper.ts');
const FORMATS = 'clap,vst2,vst3';
const librariesOf = (stem) => ['clap', 'so', 'vst3'].map((ending) => path(`out/${stem}.${ending}`));

/** It is also sent to a child as text. */
function render(hosted, { text, events, blocks }) {
  const parameters = hosted.getParameterObject();
  parameters.set(0, parameters.parse(0, text));
  hosted.resume();
  const { inputs, latencyFrames = 0 } = hosted.getInfo();
  const { blockFrames } = hosted.host;
  const output = [0, 1].map(() => new Float32Array(blocks * blockFrames));
  const input = output.map((samples, channel) => samples.map((_, frame) => 0.8 * Math.sin(frame / (9 + channel))));
  for (let block = 0; block < blocks; block++) {
    const part = (samples) => samples.subarray(block * blockFrames, (block + 1) * blockFrames);
    if (events[block]) hosted.processEvents(events[block]);
    hosted.process(input.slice(0, inputs).map(part), output.map(part));
  }
  return { latencyFrames, tailFrames: hosted.getTailSize(), output };
}

const NOTES = { 1: [{ offsetFrames: 77, data: [0x90, 64, 100] }], 9: [{ offsetFrames: 5, data: [0x80, 64, 0] }] };
const CASES = [
  { stem: 'clipper', name: CLIPPER, source: Clipper, text: '0,3', events: {}, blocks: 2, blockFrames: 9000 },
  {
    stem: 'synth',
    name: fromRoot('examples/plugins/synth.ts'),
    source: Synth,
    text: '−7 dB',
    events: NOTES,
    blocks: 20,
    blockFrames: 128,
  },
  {
    stem: 'pitch-shift',
    name: 'pitch-shift',
    source: PitchShiftPlugin,
    text: '5 st',
    events: NOTES,
    blocks: 40,
    blockFrames: 500,
  },
];

/** In a child. */
async function renderAll({ Host, PluginInstance }, { jobs, render }) {
  const hosts = jobs.map(({ blockFrames }) => new Host({ sampleRate: 44_100, blockFrames }));
  const sources = await Promise.all(jobs.map(({ library }) => PluginInstance.open(library)));
  return jobs.map((job, index) => new Function(`return ${render}`)()(hosts[index].load(sources[index]), job));
}

function expectAsDirect(inHost, librariesOf) {
  const jobs = CASES.flatMap(({ source, ...job }) => librariesOf(job.stem).map((library) => ({ ...job, library })));
  const results = inHost({ jobs, render: String(render) }, renderAll);
  for (const [index, direct] of CASES.map(renderHere).entries()) {
    expect(Math.max(...direct.output[1])).toBeGreaterThan(0.1);
    for (const at of [0, 1, 2]) expect(results[3 * index + at], jobs[3 * index + at].library).toEqual(direct);
  }
  // The manifest has the latency at 48 kHz.
  expect(results.at(-1).latencyFrames).not.toBe(new Host().load(PitchShiftPlugin).getInfo().latencyFrames);
}

const renderHere = (job) =>
  render(new Host({ sampleRate: 44_100, blockFrames: job.blockFrames }).load(job.source), job);

testWithProgram(
  'cc',
  'exports that share a process give the samples, latency and tail of the plugins themselves',
  () => {
    for (const { name } of CASES) exportOnce(name, FORMATS);
    expectAsDirect(inChild, librariesOf);
  },
);

testUnderWine('so they do on Windows', () => {
  for (const { name } of CASES) expect(run([name, '--out-dir', 'windows', '--target', 'win-x64']).status).toBe(0);
  const inHost = (given, action) => underWine(given, action, { GLISSA_NODE: windowsPath(WINDOWS_NODE) });
  const libraries = (stem) => ['clap', 'dll', 'vst3'].map((ending) => windowsPath(path(`windows/${stem}.${ending}`)));
  expectAsDirect(inHost, libraries);
});

const NAME = 'Pro"be\\ %s $(é) ../ */';
const PROBE = `
  import { Plugin, PluginParameters } from 'glissa/plugin';
  class Words extends PluginParameters {
    format(key, value) { return key === 2 ? 'about ' + value : super.format(key, value); }
    parse(key, text) { return text === '2 pairs' ? 4 : super.parse(key, text); }
  }
  export default class extends Plugin {
    words = new Words(this);
    getParameterObject() { return this.words; }
    getInfo() {
      const parameters = [
        { id: 'hz', name: 'Cut', unit: 'Hz', min: 10, max: 100000, default: 1000, scale: 'log' },
        { id: 'a"b', name: 'Mode', min: 0, max: 2, default: 0, choices: ['low', 'mid', 'high'] },
        { id: 'n', name: 'Count', min: 0, max: 5, default: 1, step: 0.5 },
      ];
      return { name: ${JSON.stringify(NAME)}, inputs: 2, outputs: 1, parameters, presets: [{ name: 'High', parameters: { 'a"b': 2 } }] };
    }
    canDo(feature) { return feature === 'sendMidi' ? 'yes' : super.canDo(feature); }
    getInputInfo(index) { return { name: index ? 'Voice' : 'Key', isSideChain: index === 0 }; }
    processEvents(events) {
      this.host.sendEvents(events.map(({ offsetFrames, data }) => ({ offsetFrames: offsetFrames + 1, data })));
      this.host.automate('hz', 5000);
      this.heard = events.length;
    }
    processF64([key, voice], [out]) {
      const { isPlaying, positionFrames, positionBeats, bpm, beatsPerBar, beatUnit } = this.host.transport;
      out.set([voice[0] - key[0], +isPlaying, positionFrames, positionBeats, bpm, beatsPerBar, beatUnit, this.heard ?? 0]);
    }
    saveData() { return this.heard; }
    loadData(data) { this.heard = data; }
  }`;

testWithProgram('cc', 'text, programs, MIDI, automation, transport, side chains, 64 bits and state all cross', () => {
  writeFileSync(path('probe.js'), PROBE);
  exportOnce('probe.js', FORMATS);
  const [clap, vst2, vst3] = inChild(librariesOf('pro-be-s-é'), ({ Host, PluginInstance }, libraries) =>
    Promise.all(
      libraries.map(async (library) => {
        const [sent, moved] = [[], []];
        const source = await PluginInstance.open(library);
        const onEvents = (events) => sent.push(...events.map(({ offsetFrames, data }) => [offsetFrames, ...data]));
        const hosted = new Host({ onEvents, onAutomate: (id) => moved.push(id) }).load(source);
        const parameters = hosted.getParameterObject();
        const typed = (index, text) => {
          parameters.set(index, parameters.parse(index, text));
          return parameters.format(index);
        };
        const { presets } = parameters;
        const middle = parameters.get(0);
        if (presets.length > 0) parameters.loadPreset('High');
        const texts = [parameters.format(1), typed(0, '1.5 kHz'), typed(1, 'MID'), typed(2, '2.4')];
        const ownInputs = [0, 1].map((index) => hosted.getInputInfo(index));
        const inputs = ownInputs.map(({ name, isSideChain }) =>
          new Float64Array(8).fill(isSideChain || name === 'Key' ? 1e-12 : 1),
        );
        const [output, restored] = [new Float64Array(8), new Float64Array(8)];
        hosted.resume();
        texts.push(typed(2, '2 pairs'));
        Object.assign(hosted.host.transport, {
          isPlaying: true,
          positionFrames: 96_000,
          positionBeats: 3,
          bpm: 90,
          beatsPerBar: 6,
          beatUnit: 8,
        });
        hosted.processEvents([
          { offsetFrames: 2, data: [0xc0, 7] },
          { offsetFrames: 4, data: [0xf0, 1, 2, 3, 0xf7] },
        ]);
        hosted.processF64(inputs, [output]);
        const { data } = parameters.getState();
        const second = new Host().load(source);
        second.plugin.loadData(data);
        second.resume();
        second.processF64(inputs, [restored]);
        const state = JSON.parse(/\{"format.*\}/s.exec(Buffer.from(second.plugin.saveData(), 'base64').toString())[0]);
        return {
          name: hosted.getInfo().name,
          presets,
          middle,
          ownInputs,
          texts,
          sent,
          moved,
          output,
          heard: restored[7],
          state,
        };
      }),
    ),
  );
  for (const result of [clap, vst2, vst3]) {
    expect(result).toMatchObject({ name: NAME, moved: ['cut'], heard: 2 });
    expect(result.texts.slice(1)).toEqual(['1500 Hz', 'mid', expect.stringMatching(/^(about )?2.5$/), 'about 4']);
    expect(result.sent).toEqual([
      [3, 0xc0, 7],
      [5, 0xf0, 1, 2, 3, 0xf7],
    ]);
    expect([...result.output]).toEqual([1 - 1e-12, 1, 96_000, 3, 90, 6, 8, 2]);
    expect(result.state).toMatchObject({ plugin: NAME, parameters: { hz: 5000, 'a"b': 1, n: 4 }, data: 2 });
  }
  expect(clap.ownInputs.map(({ isSideChain }) => Boolean(isSideChain))).toEqual([false, true]);
  for (const { presets, texts } of [vst2, vst3]) expect([presets, texts[0]]).toEqual([['Default', 'High'], 'high']);
  expect([clap.middle, vst2.middle, vst3.middle]).toEqual([1000, 0.5, 1000]);
});
