// Plugins in a page, as nodes and as Web Audio Modules. How they are loaded is in plugin-loading.test.ts.
import { expect } from 'vitest';
import Clipper from '../../examples/plugins/clipper.js';
import Synth from '../../examples/plugins/synth.js';
import { Host, PitchShiftPlugin, TunePlugin } from '../../src/plugin/index.js';
import { assertSameSamples, peak } from '../../src/testing/measures.js';
import { busySignal, silence } from '../../src/testing/signals.js';
import { sampleRate } from './page.js';
import { moduleOf, PROBE, SDK_PATH, testWithPlugins } from './plugin-kit.js';

const BLOCK_FRAMES = 128;
const FRAMES = 150 * BLOCK_FRAMES;
const INPUT = [1, 2].map((seed) => busySignal(FRAMES, seed));
const NOTES = [
  { frame: 1001, data: [0x90, 64, 100] },
  { frame: 1001, data: [0x90, 67, 80] },
  { frame: 9000, data: [0x80, 64, 0] },
];

function renderInNode(source, parameters, notes) {
  const hosted = new Host({ sampleRate }).load(source);
  for (const id in parameters) hosted.getParameterObject().set(id, parameters[id]);
  hosted.resume();
  const sound = silence(2, FRAMES);
  for (let start = 0; start < FRAMES; start += BLOCK_FRAMES) {
    const cut = (channels) => channels.map((samples) => samples.subarray(start, start + BLOCK_FRAMES));
    const due = notes.filter(({ frame }) => frame >= start && frame < start + BLOCK_FRAMES);
    hosted.processEvents(due.map(({ frame, data }) => ({ offsetFrames: frame - start, data })));
    hosted.process(hosted.getInfo().inputs > 0 ? cut(INPUT) : [], cut(sound));
  }
  return { sound, latencyFrames: hosted.getInfo().latencyFrames ?? 0 };
}

async function renderInPage({ plugin, parameters, notes, input, sdkPath }) {
  const context = new OfflineAudioContext(2, input[0].length, kit.sampleRate);
  const timed = notes.map(({ frame, data }) => ({ time: frame / kit.sampleRate, data }));
  let node;
  let latencyFrames;
  if (sdkPath) {
    const [groupId] = await (await kit.load(sdkPath)).initializeWamHost(context);
    node = (await glissa.toWebAudioModule({ plugin }).createInstance(groupId, context)).audioNode;
    const values = Object.entries(parameters).map(([id, value]) => [id, { id, value, normalized: false }]);
    await node.setParameterValues(Object.fromEntries(values));
    node.scheduleEvents(...timed.map(({ time, data }) => ({ type: 'wam-midi', time, data: { bytes: data } })));
    latencyFrames = await node.getCompensationDelay();
  } else {
    node = await glissa.PluginNode.create(context, { plugin, parameters });
    for (const { time, data } of timed) node.sendMidi(data, time);
    latencyFrames = Math.round(node.latencySeconds * kit.sampleRate);
  }
  const buffer = context.createBuffer(2, input[0].length, kit.sampleRate);
  for (const channel of [0, 1]) buffer.copyToChannel(input[channel], channel);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(node).connect(context.destination);
  source.start();
  const rendered = await context.startRendering();
  return { sound: [0, 1].map((channel) => rendered.getChannelData(channel)), latencyFrames };
}

for (const [plugin, source, parameters, notes] of [
  ['/clipper.js', Clipper, { threshold: 0.1 }, []],
  ['/synth.js', Synth, { gain: -7.3, release: 33.3 }, NOTES],
  ['pitch-shift', PitchShiftPlugin, { semitones: 3.3, preserveFormants: 1 }, NOTES],
  ['tune', TunePlugin, { retuneMs: 0, shiftDegrees: 3 }, NOTES],
]) {
  testWithPlugins(`${plugin} gives the same samples in Node, as a node and as a WAM`, {}, async (page) => {
    const direct = renderInNode(source, parameters, notes);
    const asNode = await page.evaluate(renderInPage, { plugin, parameters, notes, input: INPUT });
    const asWam = await page.evaluate(renderInPage, { plugin, parameters, notes, input: INPUT, sdkPath: SDK_PATH });
    expect(peak(direct.sound[1])).toBeGreaterThan(0.09);
    expect([asNode.latencyFrames, asWam.latencyFrames]).toEqual([direct.latencyFrames, direct.latencyFrames]);
    assertSameSamples(asNode.sound, direct.sound, 'the node');
    assertSameSamples(asWam.sound, direct.sound, 'the WAM');
  });
}

const FILES = { '/probe.js': PROBE };

testWithPlugins('whoever moves a parameter, the sound, the mirror and the AudioParam follow', FILES, async (page) => {
  const { steps, seen, sound } = await page.evaluate(async () => {
    const context = kit.offline(1);
    const node = await glissa.PluginNode.create(context, { plugin: '/probe.js', preset: 'Two' });
    node.connect(context.destination);
    const [mirror, level] = [node.getParameterObject(), node.parameters.get('level')];
    const [steps, seen] = [[], []];
    node.addEventListener('automate', ({ detail }) => seen.push(detail));
    const actions = [
      () => {
        mirror.set('level', 0.25);
        seen.push(level.value);
      },
      () => level.setValueAtTime(1.5, context.currentTime),
      () => node.sendMidi([0xb0, 1, 75]),
      () => {},
      // Where it stood before the plugin moved it.
      () => level.setValueAtTime(1.5, context.currentTime),
      () => mirror.loadPreset('Two'),
      () => level.linearRampToValueAtTime(0, 0.8),
      () => {},
    ];
    for (const [index, action] of actions.entries()) {
      kit.at(context, (index + 1) / 10, () => {
        steps.push([mirror.get('level'), level.value]);
        action();
      });
    }
    const sound = (await context.startRendering()).getChannelData(0);
    return { steps, seen, sound };
  });
  expect(steps.slice(0, 7).map(([mirrored]) => mirrored)).toEqual([2, 0.25, 1.5, 0.75, 0.75, 1.5, 2]);
  expect([0, 1, 2, 4, 5, 6].map((step) => steps[step][1])).toEqual([2, 0.25, 1.5, 0.75, 1.5, 2]);
  expect(seen).toEqual([0.25, { id: 'level', value: 0.75 }]);
  const heard = [0, 1, 2, 3, 4, 5, 7, 9].map((step) => sound[(step + 0.5) * 4800]);
  expect(heard).toEqual([2, 0.25, 1.5, 0.75, 0.75, 1.5, expect.closeTo(0.5, 1), 0]);
});

const RISING = moduleOf(`
  getInfo() {
    return { name: 'Rising', inputs: 0, outputs: 1, parameters: [{ id: 'n', name: 'N', min: 0, max: 1e6, default: 0 }] };
  }
  process(_, [output]) {
    const blocks = (this.blocks ?? 0) + 1;
    if (this.getParameterObject().get('n') !== blocks - 1) throw new Error('an old value came back');
    this.host.automate('n', (this.blocks = blocks));
  }`);

testWithPlugins('in real time, a move of the plugin never comes back to it', { '/up.js': RISING }, async (page) => {
  const result = await page.evaluate(async () => {
    const context = new AudioContext();
    const node = await glissa.PluginNode.create(context, { plugin: '/up.js' });
    node.connect(context.destination);
    const followed = (async () => {
      while (node.parameters.get('n').value < 100 && context.state !== 'closed') await kit.sleep(5);
      return 'followed';
    })();
    const outcome = await Promise.race([followed, kit.next(node, 'error').then(({ message }) => message)]);
    await context.close();
    return outcome;
  });
  expect(result).toBe('followed');
});

testWithPlugins('MIDI comes out at its frame, and a state holds what the audio thread keeps', FILES, async (page) => {
  const { midi, state, copy, refusal } = await page.evaluate(async () => {
    const context = kit.offline(0.1);
    const node = await glissa.PluginNode.create(context, { plugin: '/probe.js', parameters: { level: 0.1 } });
    const midi = [];
    node.addEventListener('midi', ({ detail }) => midi.push([Math.round(detail.seconds * 48_000), ...detail.data]));
    node.sendMidi([0x90, 62, 1], 2000 / 48_000);
    node.sendMidi([0x90, 60, 1], 777 / 48_000);
    await context.startRendering();
    const state = await node.getState();
    const other = await glissa.PluginNode.create(kit.offline(1), { plugin: '/probe.js' });
    await other.setState(state);
    const refusal = await kit.failure(() => other.setState({ ...state, plugin: 'Other' }));
    return { midi, state, refusal, copy: await other.getState() };
  });
  expect(midi).toEqual([
    [780, 0x90, 72, 1],
    [2003, 0x90, 74, 1],
  ]);
  expect(state).toMatchObject({ parameters: { level: 0.1 }, data: 2 });
  expect(copy).toEqual(state);
  expect(refusal).toMatch(/BAD_FILE: Probe cannot take this state/);
});

const DUCKER = moduleOf(`
  getInfo() { return { name: 'Ducker', inputs: 3, outputs: 2 }; }
  getInputInfo(index) { return { name: 'In', isSideChain: index === 2 }; }
  process(inputs, outputs) {
    for (const channel of [0, 1]) outputs[channel].set(inputs[channel].map((x, i) => x * (1 - inputs[2][i])));
  }`);

testWithPlugins('the second input is the side chain', { '/ducker.js': DUCKER }, async (page) => {
  const levels = await page.evaluate(async () => {
    const context = kit.offline(0.1, 2);
    const node = await glissa.PluginNode.create(context, { plugin: '/ducker.js' });
    const [main, side] = [0.5, 0.75].map((offset) => new ConstantSourceNode(context, { offset }));
    main.connect(node).connect(context.destination);
    side.connect(node, 0, 1);
    main.start();
    side.start(0.05);
    const sound = await context.startRendering();
    return [sound.getChannelData(0)[1000], sound.getChannelData(1)[4000]];
  });
  expect(levels).toEqual([0.5, 0.125]);
});

const SILENT = {
  '/meter.js': moduleOf(`getInfo() { return { name: 'Meter', inputs: 2, outputs: 0, latencyFrames: 300 }; }`),
  '/clock.js': moduleOf(`
    getInfo() { return { name: 'Clock', inputs: 0, outputs: 0 }; }
    process(_, [lent]) { lent.fill(1); }`),
};

testWithPlugins('a plugin without outputs passes audio as late as it states, and adds none', SILENT, async (page) => {
  const job = { plugin: '/meter.js', parameters: {}, notes: [], input: INPUT };
  const { sound, latencyFrames } = await page.evaluate(renderInPage, job);
  expect(latencyFrames).toBe(300);
  const delayed = INPUT.map((samples) => samples.map((_, frame) => samples[frame - latencyFrames] ?? 0));
  assertSameSamples(sound, delayed);
  const alone = await page.evaluate(async () => {
    const context = kit.offline(0.1);
    (await glissa.PluginNode.create(context, { plugin: '/clock.js' })).connect(context.destination);
    return (await context.startRendering()).getChannelData(0);
  });
  expect(peak(alone)).toBe(0);
});

testWithPlugins('a failure names the plugin, and silences only its node', FILES, async (page) => {
  const { message, levels, failures } = await page.evaluate(async () => {
    const context = kit.offline(0.1);
    const create = (options) => glissa.PluginNode.create(context, { plugin: '/probe.js', ...options });
    const nodes = [await create(), await create(), await create()];
    for (const node of nodes) node.connect(context.destination);
    nodes[0].sendMidi([0x90, 0, 1], 0.05);
    const asked = kit.failure(() => nodes[1].getState());
    nodes[1].close();
    const mistakes = [() => create({ parameters: { level: 9 } }), () => nodes[2].sendMidi([0x90, 300, 1])];
    const failures = await Promise.all([asked, ...mistakes.map(kit.failure)]);
    const [{ error }, sound] = await Promise.all([kit.next(nodes[0], 'error'), context.startRendering()]);
    const levels = [1000, 4000].map((frame) => sound.getChannelData(0)[frame]);
    return { message: `${error.code}: ${error.message}`, levels, failures };
  });
  expect(message).toBe('PLUGIN: The plugin Probe failed in processEvents(): out of tune');
  expect(levels).toEqual([1, 0.5]);
  const expected = [/closed before it answered/, /level must be a number from -1 to 3/, /MIDI message must be bytes/];
  expect(failures).toEqual(expected.map((text) => expect.stringMatching(text)));
});

const MARKUP = '<img src=x onerror="throw 1">';
const EDITED = {
  '/marked.js': moduleOf(`getInfo() {
    const name = ${JSON.stringify(MARKUP)};
    const parameters = [{ id: name, name, min: 0, max: 0, default: 0, choices: [name] }];
    return { name, inputs: 1, outputs: 1, parameters, presets: [{ name, parameters: {} }] };
  }`),
  '/own.js': {
    body: `import Probe from './probe.js';
    export default class extends Probe {
      getEditor() {
        const button = Object.assign(document.createElement('button'), { onclick: () => this.host.automate('level', 3) });
        return { mount: (element) => element.append(button) };
      }
    }`,
  },
};

testWithPlugins('editors steer the audio thread, by keyboard too', { ...FILES, ...EDITED }, async (page) => {
  await page.evaluate(async () => {
    globalThis.nodes = [];
    for (const plugin of ['pitch-shift', '/marked.js', '/own.js']) {
      nodes.push(await glissa.PluginNode.create(kit.offline(1), { plugin }));
      nodes.at(-1).getEditor().mount(document.body);
    }
  });
  const valuesOf = (index) => page.evaluate(async (index) => (await nodes[index].getState()).parameters, index);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('Tab', 'ArrowDown');
  expect(await page.getByLabel('Semitones value', { exact: true }).inputValue()).toBe('-12 st');
  await press('Tab', 'End');
  expect(await valuesOf(0)).toMatchObject({ semitones: 24 });
  await press('Tab', '3', ',', '5', 'Tab', 'ArrowDown', 'Tab', 'Tab', 'x', 'Enter');
  expect(await valuesOf(0)).toEqual({ semitones: 3.5, preserveFormants: 1, formantSemitones: 0 });
  expect(await page.getByLabel('Formant semitones value').inputValue()).toBe('0 st');
  const slider = page.getByRole('slider', { name: 'Semitones', exact: true });
  expect(await slider.getAttribute('aria-valuetext')).toBe('3.5 st');

  expect(await page.getByRole('combobox', { name: MARKUP }).textContent()).toBe(MARKUP);
  expect(await page.locator('img').count()).toBe(0);
  await page.getByRole('button').click();
  expect(await valuesOf(2)).toMatchObject({ level: 3 });

  const paper = () => page.getByRole('group', { name: 'pitch-shift' }).evaluate((e) => getComputedStyle(e).background);
  const light = await paper();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await paper()).not.toBe(light);
  await page.emulateMedia({ colorScheme: null });
});
