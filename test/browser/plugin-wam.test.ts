// What a host of Web Audio Modules can ask of a plugin.
import { mkdirSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { sandbox } from '../../src/testing/cli.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { assertPitch, openPage, openSite, span } from './page.js';
import { exampleText, moduleOf, PROBE, SDK_PATH, testWithPlugins } from './plugin-kit.js';

const FILES = { '/probe.js': PROBE };

testWithPlugins('a WAM describes itself, and obeys automation and the transport to the frame', FILES, async (page) => {
  const result = await page.evaluate(async (sdkPath) => {
    const context = kit.offline(0.1);
    const Module = glissa.toWebAudioModule({ plugin: '/probe.js' });
    const hostless = await kit.failure(() => Module.createInstance('none', context));
    const [groupId] = await (await kit.load(sdkPath)).initializeWamHost(context);
    const { audioNode: node, descriptor } = await Module.createInstance(groupId, context);
    const move = (frame, data) => ({ type: 'wam-automation', time: frame / 48_000, data });
    node.scheduleEvents(move(10, { id: 'level', value: -1 }));
    node.clearEvents();
    const bar = { currentBar: 2, currentBarStarted: 0, timeSigNumerator: 6, timeSigDenominator: 8 };
    node.scheduleEvents(
      move(1001, { id: 'level', value: 0.75, normalized: true }),
      move(1500, { id: 'of another plugin', value: 1 }),
      move(3000, { id: 'mode', value: 1 }),
      { type: 'wam-transport', data: { ...bar, tempo: 240, playing: true } },
    );
    const seen = [];
    node.addEventListener('wam-automation', ({ detail }) => seen.push(detail.data.id));
    node.connect(context.destination);
    const sound = (await context.startRendering()).getChannelData(0);
    const { level, mode } = await node.getParameterInfo();
    return {
      ...{ hostless, descriptor, seen, levels: [1000, 1001, 2999, 3000].map((frame) => sound[frame]) },
      info: [level.type, level.normalize(1), level.denormalize(1), level.valueString(2), mode.type, mode.choices],
      values: await node.getParameterValues(true, 'level'),
    };
  }, SDK_PATH);
  expect(result).toMatchObject({
    hostless: expect.stringContaining('Call initializeWamHost'),
    descriptor: { name: 'Probe', vendor: 'Us', isInstrument: true, hasAudioInput: false, hasMidiOutput: true },
    seen: ['level', 'mode'],
    levels: [0.5, 2, 2, 6.25],
    info: ['float', 0.5, 3, '2 V', 'choice', ['a', 'b']],
    values: { level: { id: 'level', value: 0.75, normalized: true } },
  });
});

testWithPlugins("events pass between our WAMs and one built on the SDK's classes", FILES, async (page) => {
  const result = await page.evaluate(async (sdkPath) => {
    const sdk = await kit.load(sdkPath);
    const context = kit.offline(0.2);
    const [groupId] = await sdk.initializeWamHost(context);
    await sdk.WamNode.addModules(context, 'thru');
    await sdk.addFunctionModule(context.audioWorklet, () => {
      class Thru extends webAudioModules.getModuleScope('thru').WamProcessor {
        _process() {}
        _onMidi(data) {
          this.emitEvents({ type: 'wam-midi', data });
        }
      }
      registerProcessor('thru', Thru);
    });
    const thru = new sdk.WamNode({ audioContext: context, groupId, moduleId: 'thru', instanceId: 'thru' }, {});
    await thru._initialize();
    const Module = glissa.toWebAudioModule({ plugin: '/probe.js' });
    const first = await Module.createInstance(groupId, context);
    const state = { ...(await first.audioNode.getState()), data: 10 };
    const last = await Module.createInstance(groupId, context, state);
    first.audioNode.connect(thru).connect(last.audioNode).connect(context.destination);
    first.audioNode.connectEvents('thru');
    thru.connectEvents(last.instanceId);
    await thru.getState();
    const keys = [];
    last.audioNode.addEventListener('wam-midi', ({ detail }) => keys.push(detail.data.bytes[1]));
    for (const [key, time] of [
      [40, 0.01],
      [50, 0.15],
    ])
      first.audioNode.scheduleEvents({ type: 'wam-midi', time, data: { bytes: [0x90, key, 1] } });
    kit.at(context, 0.1, () => first.audioNode.disconnectEvents());
    await context.startRendering();
    const gui = await last.createGui();
    const children = [gui.children.length];
    last.destroyGui(gui);
    const notes = (await last.audioNode.getState()).data;
    last.audioNode.destroy();
    const destroyed = await kit.failure(() => last.audioNode.getState());
    return { keys, notes, destroyed, children: [...children, gui.children.length] };
  }, SDK_PATH);
  expect(result).toEqual({ keys: [52], notes: 11, children: [1, 0], destroyed: expect.stringContaining('closed') });
});

testWithProgram('chromium', 'exported folders play side by side, in a host of another origin', async () => {
  const { glissa, path, read } = sandbox({ 'synth.ts': exampleText('synth') });
  // The second of a plugin replaces the first.
  for (const plugin of ['synth.ts', 'synth.ts', 'pitch-shift'])
    expect(glissa(`plugin export ${plugin} --format wam --out-dir out`)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/copy \S+.wam to a web server/),
    });
  expect(readdirSync(path('out')).sort()).toEqual(['pitch-shift.wam', 'synth.wam']);
  mkdirSync(path('other/synth.wam'), { recursive: true });
  expect(glissa('plugin export synth.ts --format wam --out-dir other').stderr).toContain('no export of this plugin');
  // It holds no kernels, since it uses none.
  expect(read('out/synth.wam/index.js').length).toBeLessThan(50_000);
  const folders = ['synth.wam', 'pitch-shift.wam'];
  const headers = { 'access-control-allow-origin': '*' };
  const files = folders.map((folder) => [`/${folder}/index.js`, { body: read(`out/${folder}/index.js`), headers }]);
  const { origin } = await openSite(Object.fromEntries(files));
  const page = await openPage((await openSite({ '/index.html': { body: '<!doctype html>' } })).origin);
  const { descriptors, sound } = await page.evaluate(`(async () => {
    const context = new OfflineAudioContext(1, 48000, 48000);
    const [groupId] = await (await import('${SDK_PATH}')).initializeWamHost(context);
    const open = async (folder) => (await import('${origin}/' + folder + '/index.js')).default.createInstance(groupId, context);
    const [synth, shifter] = await Promise.all(${JSON.stringify(folders)}.map(open));
    synth.audioNode.connect(shifter.audioNode).connect(context.destination);
    synth.audioNode.scheduleEvents({ type: 'wam-midi', data: { bytes: [0x90, 69, 100] } });
    await shifter.audioNode.setParameterValues({ semitones: { id: 'semitones', value: 12, normalized: false } });
    const sound = (await context.startRendering()).getChannelData(0);
    return { descriptors: [synth.descriptor, shifter.descriptor], sound };
  })()`);
  expect(descriptors).toEqual(folders.map((folder) => JSON.parse(read(`out/${folder}/descriptor.json`))));
  assertPitch(span(sound, 0.4), 880);
});

const FILTER = moduleOf(`
  getInfo() {
    const parameters = [{ id: 'hz', name: 'Cut', min: 20, max: 2000, default: 20, scale: 'log' }];
    return { name: 'Filter', inputs: 1, outputs: 1, parameters };
  }`);

testWithPlugins('the middle of a logarithmic slider is the geometric mean', { '/filter.js': FILTER }, async (page) => {
  await page.evaluate(async () => {
    globalThis.node = await glissa.PluginNode.create(kit.offline(1), { plugin: '/filter.js' });
    node.getEditor().mount(document.body);
  });
  await page.getByRole('slider').fill('0.5');
  expect(await page.getByLabel('Cut value').inputValue()).toBe('200');
  await page.getByLabel('Cut value').fill('2000');
  await page.keyboard.press('Enter');
  expect(await page.getByRole('slider').inputValue()).toBe('1');
});
