import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { sandbox } from '../../../testing/cli.js';
import { buildProbe, inChild } from '../../../testing/native.js';
import { testWithProgram } from '../../../testing/programs.js';
import { MINGW, testUnderWine, underWine, windowsPath } from '../../../testing/wine.js';

const SOURCE = fileURLToPath(new URL('../../../testing/vst3-probe.c', import.meta.url));
const SPLIT = '01020304050607080A0B0C0D00000000';
const WHOLE = '01020304050607080A0B0C0D00000002';
const LINUX_LIBRARY = 'Probe.vst3/Contents/x86_64-linux/Probe.so';
const WINDOWS_LIBRARY = 'Probe.vst3/Contents/x86_64-win/Probe.vst3';
const MIDI = [
  [0x93, 60, 100],
  [0xa3, 60, 31],
  [0xf0, 1, 2, 3, 0xf7],
  [0xb2, 1, 10],
  [0xb2, 1, 127],
  [0xd2, 77],
  [0xe2, 5, 99],
  [0xf0, 9, 0xf7],
  [0x83, 60, 64],
].map((data, index) => ({ offsetFrames: index, data }));

function build(compiler, path, ...flags) {
  mkdirSync(dirname(path), { recursive: true });
  execFileSync(compiler, ['-shared', '-fPIC', '-w', ...flags, '-o', path, SOURCE]);
  return path;
}

/** Runs in the child, on each class. */
async function exercise({ Host, PluginInstance }, { path, ids, midi }) {
  const results = [];
  for (const id of ids) {
    const source = await PluginInstance.open(path, { id });
    const [sent, moves] = [[], []];
    const onEvents = (events) => sent.push(...events.map((event) => ({ ...event, data: Array.from(event.data) })));
    const host = new Host({ bpm: 90, onEvents, onAutomate: (...move) => moves.push(move) });
    const plugin = source(host);
    const parameters = plugin.getParameterObject();
    const run = (instance, events = [], Samples = Float32Array, level = 1) => {
      const outputs = [new Samples(16), new Samples(16)];
      instance.processEvents(events);
      const inputs = [level, 0.25].map((value) => new Samples(16).fill(value));
      instance[Samples === Float32Array ? 'process' : 'processF64'](inputs, outputs);
      return [outputs[0][15], ...outputs[1].subarray(0, 3)];
    };
    const gainAfter = (...data) => [
      run(plugin, data.length ? [{ offsetFrames: 3, data }] : [])[0] - 0.25,
      parameters.get('gain'),
    ];
    const seen = { info: plugin.getInfo(), key: plugin.getInputInfo(1), first: parameters.get('gain') };
    seen.texts = [parameters.format('gain', 1.5), parameters.parse('gain', '2.5 x'), parameters.parse('gain', 'much')];
    parameters.set('gain', 2);
    parameters.set('mode', 0.6);
    parameters.set('delay', 48);
    const state = parameters.getState();
    plugin.resume();
    host.transport.positionBeats = 6;
    seen.narrow = run(plugin);
    seen.wide = run(plugin, [], Float64Array, 1 + 2 ** -40);
    run(plugin, midi);
    seen.echoes = sent.toSorted((first, second) => first.offsetFrames - second.offsetFrames);
    seen.gains = { byProcessor: gainAfter(0x90, 127, 1), byControl: gainAfter(0xb2, 7, 0) };
    parameters.set('mode', 2);
    seen.gains.byController = gainAfter();
    parameters.loadPreset('loud');
    seen.gains.byPreset = gainAfter();
    seen.gains.byProgramChange = gainAfter(0xc2, 0);
    seen.moves = moves;

    const copy = source(new Host());
    const copied = copy.getParameterObject();
    copied.setState({ ...state, parameters: {} });
    copy.resume();
    seen.copy = [copied.get('gain'), copied.get('mode'), copy.getInfo().latencyFrames, run(copy)[0]];
    seen.modeText = copied.format('mode');
    try {
      copied.setState({ ...state, data: 'AQAAAAE=' });
    } catch (error) {
      seen.refusal = error.code;
    }
    const fresh = source(new Host());
    fresh.getParameterObject().set('delay', 7);
    fresh.resume();
    seen.latencyFrames = fresh.getInfo().latencyFrames;
    plugin.close();
    copy.close();
    seen.objectsAlive = fresh.getTailSize();
    source.close();
    results.push(seen);
  }
  return results;
}

function expectExercised([split, whole]) {
  for (const seen of [split, whole]) {
    expect(seen.info).toMatchObject({ vendor: 'Probes', inputs: 2, outputs: 2 });
    expect(seen.info.presets.map(({ name }) => name)).toEqual(['Plain', 'Loud']);
    expect(seen.info.parameters).toEqual([
      { id: 'gain', name: 'Gain', unit: 'x', min: 0, max: 4, default: 1 },
      { id: 'mode', name: 'Mode', min: 0, max: 2, default: 0, step: 0.5 },
      { id: 'delay', name: 'Delay', min: 0, max: 64, default: 0, step: 1 },
    ]);
    expect(seen).toMatchObject({
      key: { name: 'Key', isSideChain: true },
      first: 1,
      texts: ['1.50 x', 2.5, undefined],
      narrow: [2.25, 90, 6, 32],
      wide: [2.25 + 2 ** -39, 90, 6, 64],
      echoes: MIDI,
      // As heard, and as shown.
      gains: {
        byProcessor: [3, 3],
        byControl: [0, 0],
        byController: [0.5, 0.5],
        byPreset: [4, 4],
        byProgramChange: [1, 1],
      },
      moves: [3, 0, 0.5].map((value) => ['gain', value]),
      copy: [2, 0.5, 48, 2.25],
      refusal: 'BAD_FILE',
      latencyFrames: 7,
    });
  }
  const modeText = '1 edits, hello -1 0.5 wide raw';
  expect(split).toMatchObject({ info: { id: SPLIT, name: 'Split' }, modeText, objectsAlive: 2 });
  expect(whole).toMatchObject({ info: { id: WHOLE, name: 'Whole' }, modeText: '1 edits', objectsAlive: 1 });
}

/** Runs in the child. */
async function tryEach({ PluginInstance }, choices) {
  const outcome = ([path, id]) =>
    PluginInstance.load(path, { id }).then(
      (plugin) => plugin.getInfo().name,
      ({ code, message }) => `${code} ${message}`,
    );
  return Promise.all(choices.map(outcome));
}

testWithProgram('cc', 'audio, parameters, MIDI and state cross to a VST3 plugin in one part or in two', () => {
  const { path } = sandbox();
  build('cc', path(LINUX_LIBRARY));
  expectExercised(inChild({ path: path('Probe.vst3'), ids: [undefined, WHOLE], midi: MIDI }, exercise));
});

testUnderWine('the same crosses on Windows', () => {
  const { path } = sandbox();
  build(MINGW, path(WINDOWS_LIBRARY));
  expectExercised(underWine({ path: windowsPath(path('Probe.vst3')), ids: [undefined, WHOLE], midi: MIDI }, exercise));
});

testWithProgram('cc', "a stored state brings back both the component's bytes and the controller's", () => {
  const { path } = sandbox();
  build('cc', path(LINUX_LIBRARY));
  const stored = readFileSync(new URL('../../../../test/fixtures/plugin-state-1-vst3.json', import.meta.url), 'utf8');
  const given = { path: path('Probe.vst3'), state: { ...JSON.parse(stored), parameters: {} } };
  const seen = inChild(given, async ({ PluginInstance }, { path, state }) => {
    const parameters = (await PluginInstance.load(path)).getParameterObject();
    parameters.setState(state);
    return [parameters.get('gain'), parameters.get('delay'), parameters.format('mode')];
  });
  expect(seen).toEqual([2, 48, expect.stringMatching(/^1 edits/)]);
});

testWithProgram('cc', 'a bundle is found by any of its names, and a wrong one is refused with the reason', () => {
  const { path } = sandbox();
  build('cc', path(LINUX_LIBRARY));
  build('cc', path('Renamed.vst3/Contents/x86_64-linux/Probe.so'));
  for (const folder of ['MacOS', 'x86_64-win']) mkdirSync(path(`Other.vst3/Contents/${folder}`), { recursive: true });
  const names = ['Probe.vst3/', LINUX_LIBRARY, 'Renamed.vst3', 'Other.vst3'];
  const choices = [
    ...names.map((name) => [path(name)]),
    ...[WHOLE.toLowerCase(), 'x'].map((id) => [path(names[0]), id]),
  ];
  expect(inChild(choices, tryEach)).toEqual([
    ...['Split', 'Split', 'Split'],
    expect.stringMatching(/^UNSUPPORTED .* built for macOS and Windows\. Get its build for Linux/),
    'Whole',
    expect.stringContaining(`no plugin with the id "x". It has ${SPLIT} (Split), ${WHOLE} (Whole).`),
  ]);
});

testUnderWine('Windows loads a single file, and refuses a wrong library with the reason', () => {
  const { path } = sandbox({ 'text.dll': 'MZ is no library' });
  const library = readFileSync(build(MINGW, path('Single.vst3'), '-s'));
  const patched = (offset, value) => {
    const copy = Buffer.from(library);
    copy.writeUInt16LE(value, library.readUInt32LE(60) + offset);
    return copy;
  };
  writeFileSync(path('narrow.dll'), patched(24, 0x10b));
  writeFileSync(path('arm.clap'), patched(4, 0xaa64));
  writeFileSync(path('cut.vst3'), library.subarray(0, -600));
  renameSync(buildProbe(path('linux.so'), 'CLAP'), path('linux.clap'));
  const expected = {
    'Single.vst3': /^Split$/,
    'narrow.dll': /^UNSUPPORTED .* built for a 32-bit processor\. Get its build for Windows x64/,
    'arm.clap': /^UNSUPPORTED .* built for arm64/,
    'linux.clap': /^UNSUPPORTED .* built for Linux/,
    'cut.vst3': /^BAD_FILE .* is cut short/,
    'text.dll': /^BAD_FILE .* is not a shared library.*\.dll/,
  };
  const choices = Object.keys(expected).map((name) => [windowsPath(path(name))]);
  expect(underWine(choices, tryEach)).toEqual(Object.values(expected).map((pattern) => expect.stringMatching(pattern)));
});

testWithProgram('cc', 'the command describes a bundle, names one that crashes, and leaves no output', () => {
  const box = sandbox();
  const library = readFileSync(build('cc', box.path(LINUX_LIBRARY), '-DCRASHES'));
  expect(box.glissa(`plugin info Probe.vst3/ --id ${WHOLE}`).stdout.toString()).toMatch(/^name +Whole$/m);
  const { status, stderr } = box.glissa('fx none out.wav --duration 10 --channels 1 --plugin Probe.vst3');
  expect(stderr).toMatch(/Probe.vst3 crashed \(SIG\w+\) while processing/);
  expect(status).toBe(1);
  expect(box.list()).toEqual(['Probe.vst3']);
  const overwrite = box.glissa(`plugin info Probe.vst3 --save-state ${LINUX_LIBRARY} --overwrite`);
  expect(overwrite.stderr).toContain('the plugin');
  expect(box.read(LINUX_LIBRARY)).toEqual(library);
});
