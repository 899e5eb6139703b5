// The VST3 export under export-host-vst3.c, which also aborts if a block allocates.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { exportFolder, fromRoot } from '../../testing/exports.js';
import { testWithProgram } from '../../testing/programs.js';
import { MINGW, testUnderWine, underWine, WINDOWS_NODE, windowsPath } from '../../testing/wine.js';
import {
  VST3_IS_HIDDEN,
  VST3_IS_LIST,
  VST3_IS_PROGRAM,
  VST3_LATENCY_CHANGED,
  VST3_MONO,
  VST3_STEREO,
  VST3_VALUES_CHANGED,
} from '../generated/vst3.js';

const { path, run, exportOnce } = exportFolder();
const HOST = fromRoot('src/testing/export-host-vst3.c');
const [GAIN, SIDE, MODE, CUT, CLASH, PROGRAM, FIRST_CONTROL] = [0, 1, 2, 3, 4, 5, 6];
const START = 'activate 48000';
const BLOCK = 'block 64 0';
const level = (value) => Array(64).fill(value);

/** It mixes its inputs, adds 1000 for each step of its mode, and sends its MIDI back. */
const TRIM = `
  import { Plugin } from 'glissa/plugin';
  export default class extends Plugin {
    getInfo() {
      const parameters = [
        { id: 'gain', name: 'Gain', min: 0, max: 64, default: 0 },
        { id: 'side', name: 'Side', min: 0, max: 1, default: 0 },
        { id: 'mode', name: 'Mode', min: 0, max: 2, default: 0, choices: ['a', 'é−🎹', 'c'] },
        { id: 'cut', name: 'Cut 🎹', unit: 'Hz', min: 20, max: 2000, default: 20, scale: 'log' },
        { id: 'n63954', name: 'Clash', min: 0, max: 1, default: 0, step: 0.1 },
      ];
      const presets = [{ name: 'Loud', parameters: { gain: 32 } }];
      return { name: 'Trim', inputs: 2, outputs: 1, parameters, presets, latencyFrames: this.host.sampleRate / 100 };
    }
    getInputInfo(index) { return { name: 'In', isSideChain: index === 1 }; }
    canDo(feature) { return feature === 'sendMidi' ? 'yes' : super.canDo(feature); }
    processEvents(events) {
      this.host.sendEvents(events);
      if (events[0].data[1] === 61) this.host.automate('cut', 200);
    }
    processF64([main, side], [out]) {
      const values = this.getParameterObject();
      out.fill(main[0] * values.get('gain') + side[0] * values.get('side') + 1000 * values.get('mode'));
    }
  }`;

const parse = (output) =>
  String(output)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

function everything(commands, stem = 'trim') {
  writeFileSync(path('trim.js'), TRIM);
  exportOnce('trim.js', 'vst3');
  if (!existsSync(path('host'))) execFileSync('cc', [HOST, '-o', path('host'), '-ldl']);
  const library = path(`out/${stem}.vst3/Contents/x86_64-linux/${stem}.so`);
  return parse(execFileSync(path('host'), [library, ...commands], { timeout: 60_000 }));
}

const daw = (commands, stem = 'trim') => everything(commands, stem).slice(1, -1);
const samplesOf = (commands) => daw([START, ...commands]).map((result) => result.samples ?? result);

testWithProgram('cc', 'the class id follows from the id alone, and the last reference frees the plugin', () => {
  // FNV-1a of "Trim" in 128 bits, which saved sessions depend on.
  expect(everything([])).toEqual([['68E586B55F757277B806E94C340EC5D9', -1], 0]);
});

testWithProgram('cc', "the ids under which a DAW stores automation stay, the program's and MIDI's too", () => {
  const described = daw([GAIN, PROGRAM, FIRST_CONTROL, FIRST_CONTROL + 131].map((index) => `describe ${index}`));
  expect(described.map(({ id }) => id)).toEqual([0x1b54_26fe, 0x7f00_0830, 0x7f00_0000, 0x7f00_0083]);
});

testUnderWine('on Windows the class id is the same in the order of COM, and so is the sound', () => {
  writeFileSync(path('trim.js'), TRIM);
  expect(run(['trim.js', '--out-dir', 'windows', '--format', 'vst3', '--target', 'win-x64']).status).toBe(0);
  execFileSync(MINGW, [HOST, '-o', path('host.exe')]);
  const commands = ['activate 44100', `point ${GAIN} to 1 at 63`, 'note 61 at 9', BLOCK, `text ${MODE} at 0.5`, 'save'];
  const paths = ['host.exe', 'windows/trim.vst3/Contents/x86_64-win/trim.vst3'].map(path).map(windowsPath);
  const output = underWine(
    [...paths, ...commands],
    async ({ require }, [host, ...words]) => String(require('node:child_process').execFileSync(host, words)),
    { GLISSA_NODE: windowsPath(WINDOWS_NODE) },
  );
  expect(parse(output)).toEqual([['B586E568755F7772B806E94C340EC5D9', 0x80004002 | 0], ...daw(commands), 0]);
});

testWithProgram('cc', 'a line of automation is followed in steps, and a list changes on its point', () => {
  const stairs = level(1).fill(17, 16).fill(33, 32).fill(49, 48).fill(64, 63);
  expect(samplesOf([`point ${GAIN} to 1 at 63`, BLOCK, BLOCK])).toEqual([stairs, level(64)]);
  expect(samplesOf([`point ${MODE} to 1 at 50`, BLOCK])).toEqual([level(0).fill(2000, 50)]);
});

testWithProgram('cc', 'the points of several queues land on their frames', () => {
  const jump = (index, share, frame) => [
    `point ${index} to 0 at ${frame - 1}`,
    `point ${index} to ${share} at ${frame}`,
  ];
  const [samples] = samplesOf([...jump(GAIN, 0.5, 41), ...jump(SIDE, 1, 7), BLOCK]);
  expect(samples).toEqual(level(0).fill(100, 7).fill(132, 41));
});

testWithProgram('cc', 'a call without frames sets values, and a late word to the controller does not undo them', () => {
  const commands = [
    `point ${GAIN} to 0.5 at 0`,
    'block 0 0',
    `get ${GAIN}`,
    `show ${GAIN} as 0.25`,
    `get ${GAIN}`,
    BLOCK,
  ];
  expect(samplesOf(commands)).toEqual([0.5, 0.25, level(32)]);
});

testWithProgram('cc', 'a state has a value that only the controller has heard of yet', () => {
  expect(daw([START, `show ${GAIN} as 0.25`, 'save'])).toMatchObject([{ parameters: { gain: 16, cut: 20 } }]);
});

testWithProgram('cc', 'parameters have their steps, units and scales, and text both ways in UTF-16', () => {
  const texts = [MODE, CUT].map((index) => `text ${index} at 0.5`);
  const described = [MODE, CUT, CLASH, PROGRAM].map((index) => `describe ${index}`);
  expect(daw([...texts, `text ${PROGRAM} at 1`, ...described])).toMatchObject([
    ['é−🎹', 0.5],
    ['200', 0.5],
    ['Loud', 1],
    { steps: 2, flags: 1 | VST3_IS_LIST },
    { steps: 0, name: 'Cut 🎹', unit: 'Hz' },
    { steps: 10 },
    { steps: 1, flags: VST3_IS_PROGRAM | VST3_IS_LIST },
  ]);
});

testWithProgram('cc', 'MIDI crosses both ways in the order of time, and the plugin moves a parameter', () => {
  const controls = ['control 129 of 2 to 0.5 at 30', 'control 128 of 0 to 1 at 20', 'control 130 of 15 to 1 at 9'];
  const commands = [...controls, 'note 61 at 3', 'note 60 at 9', 'sysex at 25', `point ${MODE} to 1 at 22`];
  const [{ id }, { events, moves }] = daw([`describe ${CUT}`, START, ...commands, BLOCK]);
  expect(events).toEqual([
    [3, 'on', 61, 1],
    [9, 15, 130, 127, 0],
    [9, 'on', 60, 1],
    [20, 0, 128, 127, 0],
    [25, 'sysex', 0xf0, 4],
    [30, 2, 129, 0, 64],
  ]);
  expect(moves).toEqual([[id, 0.5]]);
});

testWithProgram(
  'cc',
  "MIDI's hidden parameters give way to the plugin's ids, and need a plugin that takes MIDI",
  () => {
    // The number for Clash's id is the one that this controller would have.
    const [channel, controller] = [13, 113];
    const place = channel * 131 + controller;
    const commands = [
      `describe ${CLASH}`,
      `describe ${FIRST_CONTROL + place}`,
      START,
      `control ${controller} of ${channel} to 1 at 0`,
    ];
    const [own, hidden, { events }, share] = daw([...commands, BLOCK, `get ${CLASH}`]);
    expect([own.id, hidden.flags, events, share]).toEqual([
      0x7f000000 + place,
      VST3_IS_HIDDEN,
      [[0, channel, controller, 127, 0]],
      0,
    ]);
    expect(hidden.id).not.toBe(own.id);
    exportOnce(fromRoot('examples/plugins/clipper.ts'), 'vst3');
    expect(daw(['count'], 'clipper')).toEqual([1]);
  },
);

testWithProgram('cc', 'a preset is chosen in a block or at the controller, and does not undo a loaded state', () => {
  const choose = (share) => `point ${PROGRAM} to ${share} at 8`;
  expect(samplesOf([choose(1), BLOCK])).toEqual([level(0).fill(32, 8)]);
  const edit = [`show ${PROGRAM} as 1`, `get ${GAIN}`, `point ${GAIN} to 0.25 at 0`, 'block 0 0', 'save'];
  expect(samplesOf([...edit, choose(0), BLOCK, 'load', choose(1), BLOCK])).toMatchObject([
    { restart: VST3_VALUES_CHANGED },
    0.5,
    { format: 'glissa-plugin-state', parameters: { gain: 16 } },
    level(16).fill(0, 8),
    0,
    level(16),
  ]);
});

testWithProgram('cc', "the controller's state in a DAW's project stays the program's number, in four bytes", () => {
  expect(daw([`show ${PROGRAM} as 1`, 'save', 'saved-controller']).at(-1)).toBe('01000000');
});

testWithProgram('cc', 'the host is told once when the latency changes with the sample rate', () => {
  const results = daw([START, 'latency', 'activate 44100', 'activate 44100', 'latency']);
  expect(results).toEqual([480, { restart: VST3_LATENCY_CHANGED }, 441]);
});

testWithProgram('cc', 'arrangements and silence are answered truthfully', () => {
  const LEFT = 1;
  const asked = [`arrange ${VST3_STEREO} ${VST3_STEREO}`, `arrange ${LEFT} ${LEFT}`];
  expect(daw([...asked, START, `point ${GAIN} to 1 at 0`, BLOCK, 'block 64 1'])).toMatchObject([
    [1, VST3_MONO],
    [0, LEFT],
    { silence: 0, samples: level(64) },
    { silence: 1, samples: level(0) },
  ]);
});
