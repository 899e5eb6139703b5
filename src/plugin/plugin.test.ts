import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { between, forAll } from '../testing/properties.js';
import { Host, Plugin } from './index.js';

const PARAMETERS = [
  { id: 'gain', name: 'Gain', unit: 'dB', min: -60, max: 12, default: 0 },
  { id: 'cutoff', name: 'Cutoff', unit: 'Hz', min: 20, max: 20_000, default: 1000 },
  { id: 'shape', name: 'Shape', min: 1, max: 3, default: 1, choices: ['Soft', 'Hard', 'Fold'] },
];

class Bare extends Plugin {
  getInfo() {
    return {
      name: 'Bare',
      inputs: 1,
      outputs: 1,
      parameters: PARAMETERS,
      presets: [{ name: 'Loud', parameters: { gain: 9 } }],
    };
  }
}

const blocks = (Kind = Float32Array) => [[Kind.of(0.1, 0.2)], [new Kind(2)]];
const refusal = (code, message) => (error) => {
  assert.match(error.message, message);
  return error.code === code;
};
function resumed(source) {
  const hosted = new Host().load(source);
  hosted.resume();
  return hosted;
}

describe('states', () => {
  test('a plugin with only getInfo copies its input, in 32 and in 64 bits', () => {
    const hosted = resumed(Bare);
    for (const [method, Kind] of [
      ['process', Float32Array],
      ['processF64', Float64Array],
    ]) {
      const [inputs, outputs] = blocks(Kind);
      hosted[method](inputs, outputs);
      assert.deepEqual(outputs, inputs);
    }
    assert.equal(hosted.host.version, manifest.version);
  });

  test.each(['process', 'processF64'])('one that writes only %s serves both', (written) => {
    class Doubler extends Bare {
      [written]([input], [output]) {
        output.set(input.map((sample) => 2 * sample));
      }
    }
    for (const [method, Kind] of [
      ['process', Float32Array],
      ['processF64', Float64Array],
    ]) {
      const [inputs, outputs] = blocks(Kind);
      resumed(Doubler)[method](inputs, outputs);
      assert.deepEqual(
        [...outputs[0]],
        method === 'processF64' && written === method ? [0.2, 0.4] : [0.2, 0.4].map(Math.fround),
      );
    }
  });

  test('loading calls init, then gives the rate and the block size, and leaves it suspended', () => {
    const calls = [];
    class Logger extends Bare {
      init = () => calls.push('init');
      setSampleRate = (rate) => calls.push(rate, this.host.sampleRate);
      setBlockSize = (frames) => calls.push(frames);
    }
    const hosted = new Host({ sampleRate: 8000, blockFrames: 64 }).load(Logger);
    assert.deepEqual([calls, hosted.isResumed], [['init', 8000, 8000, 64], false]);
  });

  test.each([
    ['startProcess'],
    ['stopProcess'],
    ['processEvents', []],
    ['process', ...blocks()],
    ['processF64', ...blocks(Float64Array)],
    ['suspend'],
  ])('%s is refused by name while it is suspended', (call, ...values) => {
    const hosted = new Host().load(Bare);
    assert.throws(() => hosted[call](...values), refusal('BAD_STATE', new RegExp(`^${call}\\(\\).*Bare is suspended`)));
    hosted.resume();
    hosted[call](...values);
  });

  test.each([['init'], ['setSampleRate', 44_100], ['setBlockSize', 64], ['canDo', 'receiveMidi'], ['resume']])(
    '%s is refused by name while it is resumed',
    (call, ...values) => {
      const hosted = resumed(Bare);
      assert.throws(() => hosted[call](...values), refusal('BAD_STATE', new RegExp(`^${call}\\(\\).*Bare is resumed`)));
      hosted.suspend();
      hosted[call](...values);
    },
  );

  test('a block that is too long, and events out of order or past their block, are refused', () => {
    const hosted = resumed(Bare);
    const note = (offsetFrames) => ({ offsetFrames, data: [0x90, 60, 1] });
    assert.throws(() => hosted.process([new Float32Array(129)], [new Float32Array(129)]), /block size of 128/);
    assert.throws(() => hosted.processEvents([note(5), note(4)]), /must rise/);
    assert.throws(() => hosted.processEvents([{ offsetFrames: 0, data: [60] }]), /status/);
    hosted.processEvents([note(2)]);
    assert.throws(() => hosted.process(...blocks()), /event waits at offset 2/);
  });

  test('what a plugin throws, or gets wrong about itself, is told with its name', () => {
    class Thrower extends Bare {
      process() {
        throw new TypeError('oops');
      }
    }
    class Wrong extends Plugin {
      getInfo = () => ({ name: 'Wrong', inputs: 1, outputs: 1, parameters: [{ ...PARAMETERS[0], default: 99 }] });
    }
    assert.throws(() => resumed(Thrower).process(...blocks()), refusal('PLUGIN', /Bare failed in process\(\): oops/));
    assert.throws(() => resumed(Wrong), refusal('PLUGIN', /Wrong.*parameters\[0\].default.*-60 to 12, got 99/));
    assert.throws(() => resumed(class {}), refusal('BAD_OPTION', /extends Plugin/));
  });

  test('the host keeps the first editor, and hears of automation and MIDI', () => {
    const heard = [];
    class Busy extends Bare {
      getEditor = () => ({ mount() {} });
      process() {
        this.host.automate('gain', 3);
        this.host.sendEvents([{ offsetFrames: 1, data: [0xf8] }]);
      }
    }
    const hosted = new Host({
      onAutomate: (...change) => heard.push(change),
      onEvents: (events) => heard.push(events),
    }).load(Busy);
    hosted.resume();
    hosted.process(...blocks());
    assert.equal(hosted.getEditor(), hosted.getEditor());
    assert.deepEqual(heard, [['gain', 3], [{ offsetFrames: 1, data: [0xf8] }]]);
  });
});

describe('parameters', () => {
  test('they keep to their ranges and steps, by id or by index, and tell their listeners', () => {
    const parameters = new Bare().getParameterObject();
    const heard = [];
    const unsubscribe = parameters.subscribe((...change) => heard.push(change));
    parameters.set('gain', 99);
    parameters.set(2, 2.4);
    unsubscribe();
    parameters.loadPreset('loud');
    assert.deepEqual(heard, [
      ['gain', 12],
      ['shape', 2],
    ]);
    assert.deepEqual(
      [0, 1, 2].map((index) => parameters.format(index)),
      ['9 dB', '1000 Hz', 'Soft'],
    );
    assert.throws(() => parameters.get('gian'), /no parameter "gian".*gain, cutoff, shape/);
    assert.throws(() => parameters.set('gain', Number.NaN), /gain must be a number/);
  });

  test('text is read as people type it, and as it is written', () => {
    const parameters = new Bare().getParameterObject();
    const texts = [
      ['gain', ' −6,5 DB'],
      ['cutoff', '2.5kHz'],
      ['shape', 'fold'],
      ['gain', '3 Hz'],
      ['gain', 'loud'],
      ['gain', ''],
    ];
    assert.deepEqual(
      texts.map(([id, text]) => parameters.parse(id, text)),
      [-6.5, 2500, 3, undefined, undefined, undefined],
    );
    forAll(fc.tuple(fc.nat(1), between(0, 1)), 100, ([index, share]) => {
      const { min, max } = PARAMETERS[index];
      const value = min + share * (max - min);
      assert.ok(Math.abs(parameters.parse(index, parameters.format(index, value)) - value) <= Math.abs(value) / 1000);
    });
  });

  test('a state goes through JSON whole, and an older one is migrated', () => {
    class Sampler extends Bare {
      saveData = () => this.file;
      loadData(data) {
        this.file = data;
      }
    }
    class Later extends Sampler {
      getInfo = () => ({ ...super.getInfo(), stateVersion: 2 });
      migrateState = (state) => ({ ...state, parameters: { gain: state.parameters.gain / 2 } });
    }
    const [first, second, later] = [new Sampler(), new Sampler(), new Later()];
    first.file = { name: 'kick' };
    first.getParameterObject().set('gain', -1 / 3);
    first.getParameterObject().set('shape', 3);
    const stored = JSON.parse(JSON.stringify(first.getParameterObject().getState()));
    for (const plugin of [second, later]) plugin.getParameterObject().setState(stored);
    assert.deepEqual(second.getParameterObject().getState(), stored);
    assert.deepEqual(later.getParameterObject().getState(), {
      ...stored,
      stateVersion: 2,
      parameters: { gain: -1 / 6, cutoff: 1000, shape: 1 },
    });
    assert.throws(
      () => first.getParameterObject().setState(later.getParameterObject().getState()),
      /newer version of the plugin/,
    );
  });

  test.each([
    [{ format: 'other' }, /format must be/],
    [{ version: 2 }, /Update glissa/],
    [{ plugin: 'Other' }, /belongs to "Other"/],
    [{ parameters: { cutoff: 50, gain: '3' } }, /gain must be a number/],
  ])('a state with %j is refused, and changes nothing', (change, message) => {
    const parameters = new Bare().getParameterObject();
    const state = parameters.getState();
    assert.throws(() => parameters.setState({ ...state, ...change }), refusal('BAD_FILE', message));
    assert.deepEqual(parameters.getState(), state);
  });
});

test('a parameter with an unknown field, or a scale that it cannot have, is refused by name', () => {
  const loading = (fields) => () => {
    class Filter extends Bare {
      getInfo = () => ({ name: 'Filter', inputs: 1, outputs: 1, parameters: [{ ...PARAMETERS[1], ...fields }] });
    }
    new Host().load(Filter);
  };
  assert.doesNotThrow(loading({ scale: 'log' }));
  assert.throws(loading({ skew: 2 }), /parameters\[0\] has no option skew.*scale/);
  assert.throws(loading({ scale: 'exp' }), /parameters\[0\].scale must be .*linear.*log/);
  assert.throws(loading({ scale: 'log', min: 0 }), /parameters\[0\].min .*above 0/);
});
