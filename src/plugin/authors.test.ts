// Plugins as people really write them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { test } from 'vitest';
import Synth from '../../examples/plugins/synth.js';
import { assertSameSamples } from '../testing/measures.js';
import { examplePlugin } from '../testing/plugin-modules.js';
import { forAll } from '../testing/properties.js';
import { busySignal, silence } from '../testing/signals.js';
import { play } from '../testing/streams.js';
import { Host, Plugin, PluginChain, PluginParameters } from './index.js';

const chainOf = (plugins, channels = 1, options = {}) =>
  new PluginChain({ sampleRate: 16_000, channels, plugins, ...options });
const firstSound = (samples) => samples.findIndex((sample) => sample !== 0);
const NOTE = [0x90, 69, 127];

class Mono extends Plugin {
  getInfo() {
    const parameters = [{ id: 'gain', name: 'Gain', min: 0, max: 2, default: 0 }];
    return { name: 'Mono', inputs: 1, outputs: 1, parameters, presets: [{ name: 'Plain' }] };
  }
}

test('a constructor that does not pass its host on still gets it, and a plugin within gets another', () => {
  class Own extends Plugin {
    channels = this.host.channels;
    constructor() {
      super();
      this.inner = new Mono();
    }
    getInfo = () => ({ name: 'Own', inputs: this.channels, outputs: this.channels });
  }
  for (const source of [Own, () => new Own()]) {
    const host = new Host({ channels: 6 });
    const { plugin } = host.load(source);
    assert.equal(plugin.host, host);
    assert.notEqual(plugin.inner.host, host);
    assert.equal(chainOf([source], 1).outputChannels, 1);
  }
});

test('the host that loads an instance hears it, and gives it the tempo', () => {
  const heard = [];
  const plugin = new Mono();
  new Host({ bpm: 90, onAutomate: (id) => heard.push(id), onEvents: ([{ data }]) => heard.push(data) }).load(plugin);
  plugin.host.automate('gain', 1);
  plugin.host.sendEvents([{ offsetFrames: 0, data: NOTE }]);
  assert.deepEqual([heard, plugin.host.transport.bpm], [['gain', NOTE], 90]);
});

test('a plugin that automates a parameter has moved it, within its range, and no other plugin has', () => {
  class Mover extends Mono {
    process(_, [output]) {
      this.host.automate('gain', 5);
      output.fill(this.getParameterObject().get('gain'));
    }
  }
  assert.equal(play(chainOf([Mover]), silence(1, 10))[0][0], 2);
  const host = new Host();
  const both = [host.load(Mono), host.load(Mono)];
  const heard = [];
  host.onAutomate = (_, value) => heard.push(value);
  both[0].host.automate('gain', 5);
  both[1].host.automate('gain', 1);
  assert.deepEqual(
    [heard, both.map((hosted) => hosted.getParameterObject().get('gain'))],
    [
      [2, 1],
      [2, 1],
    ],
  );
  assert.throws(() => host.automate('gian', 1), /Mono has no parameter "gian"/);
});

test('a subclass of the parameters may name its fields as it likes', () => {
  class Own extends PluginParameters {
    values = 'mine';
    info = 'mine';
  }
  const parameters = new Own(new Mono());
  parameters.set('gain', 1);
  assert.deepEqual([parameters.getState().parameters, parameters.values], [{ gain: 1 }, 'mine']);
});

test('audio passes a plugin without outputs whole and in its place, whatever its latency', () => {
  const input = [busySignal(700, 1), busySignal(700, 2)];
  forAll(fc.tuple(fc.nat(900), fc.constantFrom(1, 50, 128)), 12, ([latencyFrames, blockFrames]) => {
    class Meter extends Plugin {
      getInfo = () => ({ name: 'Meter', inputs: 2, outputs: 0, latencyFrames });
    }
    const chain = chainOf([Meter], 2, { blockFrames });
    assertSameSamples(play(chain, input), input);
    chain.reset();
    assertSameSamples(play(chain, input), input);
  });
});

test('a plugin without channels is shown the length of its block, and is not heard', () => {
  class Clock extends Plugin {
    getInfo = () => ({ name: 'Clock', inputs: 0, outputs: 0 });
    process(_, [output]) {
      const offsetFrames = 300 - this.host.transport.positionFrames;
      if (offsetFrames >= 0 && offsetFrames < output.length) this.host.sendEvents([{ offsetFrames, data: NOTE }]);
      output.fill(1);
    }
  }
  assert.equal(firstSound(play(chainOf([Clock, Synth]), silence(1, 500))[0]), 300);
  const input = [busySignal(500, 3)];
  assertSameSamples(play(chainOf([Clock]), input), input);
});

test('one instance is refused for two channels or two places, since they would share its memory', () => {
  const mono = new Mono();
  for (const source of [mono, () => mono]) assert.throws(() => chainOf([source], 2), /Mono is mono.*Give its class/);
  assert.throws(() => chainOf([mono, { plugin: mono }]), /one instance twice/);
  assert.equal(chainOf([mono]).plugins[0].plugin, mono);
});

test('a preset may leave out all parameters', () => {
  assert.equal(chainOf([{ plugin: Mono, preset: 'Plain' }]).outputChannels, 1);
});

test.each([[[0x90, 300, 1]], [[0x90, 60.5, 1]], [[0x90, '60', 1]], [[0x90, -1, 1]]])('MIDI %j is refused', (data) => {
  assert.throws(() => chainOf([Synth]).sendEvents([{ offsetFrames: 0, data }]), /bytes that start with a status/);
});

test('the synthesiser lets go of its keys when told that all notes are off', () => {
  const chain = chainOf([{ plugin: Synth, parameters: { release: 1 } }]);
  chain.sendEvents([
    { offsetFrames: 0, data: NOTE },
    { offsetFrames: 200, data: [0xb0, 123, 0] },
  ]);
  const [output] = play(chain, silence(1, 500));
  assert.deepEqual([firstSound(output), firstSound(output.subarray(220))], [0, -1]);
});

test('the examples compile under the checks of a new TypeScript project', () => {
  const tsc = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));
  const checks = '--strict --noUncheckedIndexedAccess --exactOptionalPropertyTypes --verbatimModuleSyntax';
  const flags = `--ignoreConfig --noEmit --module nodenext --lib es2023 --skipLibCheck ${checks}`.split(' ');
  const { status, stdout } = spawnSync(process.execPath, [
    tsc,
    ...flags,
    ...['clipper.ts', 'synth.ts'].map(examplePlugin),
  ]);
  assert.deepEqual([status, String(stdout)], [0, '']);
});
