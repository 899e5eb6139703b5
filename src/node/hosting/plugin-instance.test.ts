import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { buildProbe, inChild } from '../../testing/native.js';
import { testWithProgram } from '../../testing/programs.js';

const SYSEX = [0xf0, 1, 2, 3, 4, 0xf7];

async function exercise({ Host, PluginInstance }, { path, sysex }) {
  const seen = { events: [], automation: [], heard: [] };
  const host = new Host({
    blockFrames: 8,
    onAutomate: (...move) => seen.automation.push(move),
    onEvents: (events) => seen.events.push(...events.map(({ offsetFrames, data }) => [offsetFrames, ...data])),
  });
  const plugin = await PluginInstance.load(path, { host });
  const parameters = plugin.getParameterObject();
  const block = (create, method, sample, frames = 6) => {
    const outputs = [new create(frames), new create(frames)];
    plugin[method]([new create(frames).fill(sample)], outputs);
    return outputs.map((samples) => [...samples]);
  };
  const refusal = (action) => {
    try {
      action();
    } catch ({ code }) {
      return code;
    }
  };
  parameters.subscribe((_, value) => seen.heard.push(value));
  parameters.set('gain', 0.5);
  seen.texts = [
    parameters.format(0),
    parameters.format(0, 0.75),
    parameters.parse(0, 'x0.25'),
    parameters.parse(0, '?'),
  ];
  seen.refusals = [refusal(() => block(Float32Array, 'process', 1))];
  plugin.resume();
  Object.assign(host.transport, { isPlaying: true, bpm: 90, positionBeats: 7.5, beatsPerBar: 6, beatUnit: 8 });
  [seen.narrow, seen.transport] = block(Float32Array, 'process', 1);
  [[seen.wide]] = block(Float64Array, 'processF64', 1 + 2 ** -40);
  const messages = [[0x91, 60, 100], [0xb0, 7, 32], [0xc0, 5], sysex];
  plugin.processEvents(messages.map((data, index) => ({ offsetFrames: index + 1, data })));
  block(Float32Array, 'process', 1);
  const events = seen.events.splice(0);
  plugin.processEvents(Array(3000).fill({ offsetFrames: 0, data: [0x80, 60, 0] }));
  block(Float32Array, 'process', 1);
  seen.flood = seen.events.length;
  parameters.set('gain', 0.375);
  const state = parameters.getState();
  const other = (await PluginInstance.load(path)).getParameterObject();
  other.setState({ ...state, parameters: {} });
  seen.states = [state, other.getState()];
  seen.facts = [plugin.getInfo().latencyFrames, plugin.getTailSize(), plugin.canDo('processF64')];
  seen.presets = other.presets.map((name) => {
    other.loadPreset(name);
    return [name, other.get(0)];
  });
  seen.refusals.push(
    refusal(() => block(Float32Array, 'process', 1, 9)),
    refusal(() => plugin.process([], [new Float32Array(4)])),
    refusal(() => parameters.set(0, Number.NaN)),
    refusal(() => parameters.setState({ ...state, data: 'not base64!' })),
  );
  plugin.close();
  plugin.close();
  seen.refusals.push(
    refusal(() => parameters.get(0)),
    refusal(() => plugin.resume()),
  );
  return { ...seen, events };
}

// Each has the other's file ending, since only the symbols count.
for (const [format, name] of [
  ['CLAP', 'probe.so'],
  ['VST2', 'probe.clap'],
] as const) {
  testWithProgram('cc', `parameters, MIDI, transport, 64 bits and state cross to a ${format} plugin and back`, () => {
    const seen = inChild({ path: buildProbe(sandbox().path(name), format), sysex: SYSEX }, exercise);
    expect(seen).toMatchObject({
      texts: ['x0.5', 'x0.75', 0.25, undefined],
      narrow: Array(6).fill(0.5),
      wide: 0.5 + 2 ** -41,
      transport: [90, 7.5, 6, 6, 8, 1],
      events: [
        [1, 0x91, 61, 100],
        [2, 0xb0, 7, 32],
        [3, 0xc0, 5],
        [4, ...SYSEX],
      ],
      flood: 3000,
      automation: [['gain', 0.25]],
      heard: [0.5, 0.25, 0.375],
      facts: [7, 1000, 'yes'],
      refusals: ['BAD_STATE', 'BAD_AUDIO', 'BAD_AUDIO', 'BAD_OPTION', 'BAD_FILE', 'BAD_STATE', 'BAD_STATE'],
    });
    expect(Object.fromEntries(seen.presets)).toEqual(format === 'VST2' ? { Full: 1, Quiet: 0.125 } : {});
    const [saved, restored] = seen.states;
    const data = Buffer.from(saved.data, 'base64');
    expect([data.readDoubleLE(0), data[8]]).toEqual([0.375, 60]);
    expect(restored).toEqual(saved);
  });
}

testWithProgram('cc', 'a VST2 plugin is told of each change between 32 and 64 bits, while it is suspended', () => {
  const heard = inChild(buildProbe(sandbox().path('probe.so'), 'VST2'), async ({ PluginInstance }, path) => {
    const plugin = await PluginInstance.load(path);
    const block = (create, method) => {
      const outputs = [new create(1), new create(1)];
      plugin[method]([create.of(0.5)], outputs);
      return outputs[0][0];
    };
    const narrow = () => block(Float32Array, 'process');
    const wide = () => block(Float64Array, 'processF64');
    plugin.resume();
    const before = [wide(), wide(), narrow(), wide()];
    plugin.suspend();
    plugin.resume();
    return [...before, narrow(), wide()];
  });
  expect(heard).toEqual(Array(6).fill(0.5));
});

testWithProgram('cc', 'vendorSpecific reaches a VST2 plugin, and its answer and bytes come back', () => {
  const { path } = sandbox();
  const paths = [buildProbe(path('probe.so'), 'VST2'), buildProbe(path('probe.clap'), 'CLAP')];
  const seen = inChild(paths, async ({ Host, PluginInstance }, [vst2, clap]) => {
    const plugin = await PluginInstance.load(vst2);
    const data = Uint8Array.of(7, 9);
    const answers = [
      plugin.vendorSpecific(3, 2 ** 40, data, 0.5),
      new Host().load(await PluginInstance.open(vst2)).vendorSpecific(-4),
      (await PluginInstance.load(clap)).vendorSpecific('anything'),
    ];
    const refusal = (values) => {
      try {
        plugin.vendorSpecific(...values);
      } catch ({ code, option }) {
        return option ?? code;
      }
    };
    const refusals = [['x'], [0, 0.5], [0, 0, 1234], [0, 0, null, Number.NaN]].map(refusal);
    plugin.close();
    return { answers, data: [...data], refusals: [...refusals, refusal([])] };
  });
  expect(seen).toEqual({
    answers: [2 ** 40 + 53, -4, undefined],
    data: [8, 9],
    refusals: ['index', 'value', 'data', 'opt', 'BAD_STATE'],
  });
});

testWithProgram('cc', 'an id picks a plugin of a CLAP file, and one that takes no MIDI gets notes', () => {
  const seen = inChild(buildProbe(sandbox().path('two.clap'), 'CLAP'), async ({ Host, PluginInstance }, path) => {
    const events = [];
    const host = new Host({ onEvents: (sent) => events.push(...sent) });
    const plugin = host.load(await PluginInstance.open(path, { id: 'probe.notes' }));
    plugin.resume();
    plugin.processEvents([
      { offsetFrames: 1, data: [0x92, 60, 100] },
      { offsetFrames: 2, data: [0xb0, 7, 0] },
      { offsetFrames: 3, data: [0x92, 60, 0] },
    ]);
    plugin.process([new Float32Array(4)], [new Float32Array(4), new Float32Array(4)]);
    const ids = [(await PluginInstance.load(path)).getInfo().id, plugin.getInfo().id];
    return { events, ids, refusal: await PluginInstance.open(path, { id: 'x' }).catch(({ message }) => message) };
  });
  expect(seen.ids).toEqual(['probe.midi', 'probe.notes']);
  expect(seen.events).toEqual([
    { offsetFrames: 1, data: [0x92, 61, 100] },
    { offsetFrames: 3, data: [0x82, 61, 0] },
  ]);
  expect(seen.refusal).toContain('no plugin with the id "x". It has probe.midi (Probe), probe.notes (Note Probe).');
});

testWithProgram('cc', 'a file that cannot be hosted is refused with the reason', () => {
  const { path } = sandbox({ 'text.so': 'INPUT(libc.so.6)', 'empty.clap': '', 'windows.dll': 'MZ'.padEnd(100) });
  const library = readFileSync(buildProbe(path('plain.so'), 'NONE'));
  const patched = (offset, byte) => Uint8Array.from(library).fill(byte, offset, offset + 1);
  writeFileSync(path('foreign.so'), patched(18, process.arch === 'x64' ? 183 : 62));
  writeFileSync(path('narrow.so'), patched(4, 1));
  writeFileSync(path('cut.so'), library.subarray(0, 2000));
  mkdirSync(path('Reverb.vst3'));
  mkdirSync(path('folder'));
  const expected = {
    'missing.so': /^IO Cannot read .*missing.so: no such file/,
    'text.so': /^BAD_FILE .* is not a shared library/,
    'empty.clap': /^BAD_FILE .* is not a shared library/,
    'plain.so': /^BAD_FILE .* is a library, but no plugin/,
    'cut.so': /^BAD_FILE .* is cut short/,
    folder: /^BAD_FILE .* is a folder/,
    'Reverb.vst3': /^BAD_FILE .* lacks its library, Contents.*Reverb.so/,
    'windows.dll': /^UNSUPPORTED .* built for Windows/,
    'foreign.so': /^UNSUPPORTED .* built for (arm64|x64)\. Get its build for Linux/,
    'narrow.so': /^UNSUPPORTED .* built for a 32-bit processor/,
  };
  const messages = inChild(Object.keys(expected).map(path), ({ PluginInstance }, paths) =>
    Promise.all(paths.map((each) => PluginInstance.open(each).catch(({ code, message }) => `${code} ${message}`))),
  );
  expect(messages).toEqual(Object.values(expected).map((pattern) => expect.stringMatching(pattern)));
});

testWithProgram('cc', 'without koffi, the error says to install it', () => {
  const program = `import { PluginInstance } from './dist/node.js';
    await PluginInstance.open('probe.so').catch((error) => console.log(error.code, error.message));`;
  const { path, run } = sandbox({ 'package.json': '{ "type": "module" }', 'main.js': program });
  const root = fileURLToPath(new URL('../../..', import.meta.url));
  cpSync(`${root}dist`, path('dist'), { recursive: true, filter: (source) => !/dist\/(types|studio)/.test(source) });
  mkdirSync(path('node_modules'));
  const { dependencies } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
  for (const name of new Set(Object.keys(dependencies).map((each) => each.split('/')[0])))
    symlinkSync(`${root}node_modules/${name}`, path(`node_modules/${name}`));
  buildProbe(path('probe.so'), 'VST2');
  expect(run(process.execPath, ['main.js']).stdout.toString()).toMatch(/^UNSUPPORTED .*npm install koffi/);
});
