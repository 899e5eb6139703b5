// An export under a host that does not wait for it. That host also aborts if a block allocates.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { expect, vi } from 'vitest';
import { exportFolder, fromRoot } from '../../testing/exports.js';
import { testWithProgram } from '../../testing/programs.js';

const { path, exportOnce, daw: dawOf } = exportFolder();
const [KILL, STOP, GO_ON] = ['SIGKILL', 'SIGSTOP', 'SIGCONT'].map((name) => `signal ${constants.signals[name]}`);
const START = ['offline 1', 'activate'];
const level = (value) => Array(128).fill(value);
const stateOf = (parameters, rest = {}) => ({
  ...{ format: 'glissa-plugin-state', version: 1, plugin: 'Gain', stateVersion: 2, parameters },
  ...rest,
});
const load = (state) => `load ${JSON.stringify(state)}`;

/**
 * Each key adds its number to the output until the next `resume`. An input of 7 makes it throw. With 8 its Node hangs,
 * and after 9 it dies in the next `resume`.
 */
const GAIN = `
  import { Plugin } from 'glissa/plugin';
  console.log('Noise'); console.error('More noise');
  export default class extends Plugin {
    getInfo() {
      const parameters = ['gain', 'other'].map((id) => ({ id, name: id, min: 0, max: 4, default: 1 }));
      return { name: 'Gain', inputs: 2, outputs: 2, stateVersion: 2, parameters, presets: [{ name: 'Loud', parameters: { gain: 3 } }] };
    }
    resume() { if (this.isDoomed) process.exit(1); this.sum = 0; this.events = []; }
    processEvents(events) { this.events = [...events]; }
    process(inputs, outputs) {
      if (inputs[0][0] === 7) throw new Error('Unlucky');
      if (inputs[0][0] === 8) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      this.isDoomed ||= inputs[0][0] === 9;
      for (let frame = 0; frame < inputs[0].length; frame++) {
        while (this.events[0]?.offsetFrames === frame) this.sum += this.events.shift().data[1];
        for (const side of [0, 1]) outputs[side][frame] = inputs[side][frame] * this.getParameterObject().get(0) + this.sum;
      }
    }
    saveData() { return this.data; }
    loadData(data) { this.data = data; }
    migrateState(state) { return { ...state, stateVersion: 2, parameters: { gain: state.parameters.old } }; }
  }`;

function daw(commands, env = {}, library = 'out/gain.clap') {
  writeFileSync(path('gain.js'), GAIN);
  exportOnce('gain.js', 'clap');
  return dawOf(library, commands, env);
}

/** A copy whose recorded Node is gone. */
function moved() {
  daw([]);
  cpSync(path('out'), path('moved'), { recursive: true });
  const manifest = path('moved/gain.glissa/manifest');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace(process.execPath, path('no-node')));
  return 'moved/gain.clap';
}

testWithProgram('cc', 'a scan starts no Node, ids follow from names alone, and nothing is left afterwards', () => {
  const results = daw(['id 0', 'save', 'children', ...START, 'children', 'deactivate', 'destroy', 'children']);
  // FNV-1a of "gain", which saved sessions depend on.
  expect(results).toEqual([0x1b5426fe, stateOf({ gain: 1, other: 1 }), 0, 1, 0]);
});

testWithProgram('cc', 'automation and notes land on their frames, and a block that throws is silent and logged', () => {
  const events = ['set 0 to 2 at 10', 'note 60 at 50', 'set 0 to 99 at 100'];
  const [first, ...rest] = daw([...START, ...events, 'block 1', 'block 7', 'block 1', 'reset', 'block 1'], {
    GLISSA_EXPORT_LOG: path('log'),
  });
  expect(first).toEqual(level(1).fill(2, 10).fill(62, 50).fill(64, 100));
  expect(rest).toEqual([level(0), level(64), level(4)]);
  expect(readFileSync(path('log'), 'utf8')).toMatch(/Noise[\s\S]*Gain failed in process\(\): Unlucky/);
});

/** What is left out is a wildcard. */
const note = (word, { id = -1, channel = -1, key = -1, at = 0 } = {}) =>
  `${word} id ${id} channel ${channel} key ${key} at ${at}`;
const [LOW, HIGH, APART] = [
  { id: 1, channel: 0, key: 60 },
  { id: 2, channel: 0, key: 67 },
  { id: 3, channel: 5, key: 72 },
];

/** The example's results, from the block after the one in which those notes start. Its release takes 200 ms. */
function synth(notes, commands) {
  exportOnce(fromRoot('examples/plugins/synth.ts'), 'clap');
  const starts = notes.map((each) => (typeof each === 'string' ? each : note('on', each)));
  return dawOf('out/synth.clap', [...START, ...starts, 'block 0', ...commands]).slice(1);
}

testWithProgram('cc', 'a note-off ends just the notes that it names, by id or by wildcards', () => {
  const after = (...commands) => synth([LOW, HIGH, APART], [...commands, 'block 0'])[0];
  const low = after('midi 128 60 0');
  expect(low).not.toEqual(after());
  expect(after(note('off', { id: LOW.id }))).toEqual(low);
  expect(after(note('off', { key: LOW.key }), note('off', { ...HIGH, id: 9 }))).toEqual(low);
  expect(after(note('off', { channel: 0 }))).toEqual(after('midi 176 123 0'));
});

testWithProgram('cc', 'the late note-off of a key that was struck again leaves the new note alone', () => {
  const again = [note('on', { ...LOW, id: 7 }), 'block 0', 'ends'];
  const results = synth([LOW], [...again, note('off', LOW), 'block 0']);
  expect(results).toEqual(synth([LOW], [...again, 'block 0']));
  expect(results[1]).toEqual([[1, 0, 60]]);
});

testWithProgram('cc', 'a choke silences its note on the very frame, and no other', () => {
  // The other note comes as MIDI, and keeps its release.
  const others = ['midi 144 67 127', APART];
  const rest = ['block 0', 'midi 128 67 0', 'block 0'];
  const [alone, released] = synth(others, rest);
  for (const before of [[], [note('off', LOW)]]) {
    const [first, second] = synth([LOW, ...others], [...before, note('choke', { id: LOW.id, at: 40 }), ...rest]);
    expect(first[39]).not.toBe(alone[39]);
    expect([first.slice(40), second]).toEqual([alone.slice(40), released]);
  }
  expect(synth([LOW, APART], [note('choke', LOW), 'block 0'])).toEqual(synth([APART], ['block 0']));
  expect(synth([LOW, HIGH, APART], [note('off', LOW), note('choke'), 'block 0'])).toEqual([level(0)]);
});

testWithProgram(
  'cc',
  'the host hears of the end of a note after its release and its pedal, or a choke or reset',
  () => {
    const step = (...commands) => [...commands, 'block 0', 'ends'];
    const results = synth(
      // A release of 192 frames.
      ['set 1 to 4 at 0', LOW, HIGH, APART, { id: 4, channel: 6, key: 50 }, 'midi 144 40 100'],
      [
        ...step('midi 181 64 127', note('off', LOW), note('off', APART), note('choke', HIGH)),
        ...step(),
        ...step('midi 181 64 0'),
        ...step(),
        ...step('reset'),
      ],
    );
    const ends = results.filter((_, index) => index % 2 === 1);
    expect(ends).toEqual([[[2, 0, 67]], [[1, 0, 60]], [], [[3, 5, 72]], [[4, 6, 50]]]);
  },
);

testWithProgram('cc', 'a stopped Node gives silence, and is in step again with nothing lost when it goes on', () => {
  const stopped = ['offline 0', STOP, 'block 1', 'note 60 at 5', 'set 0 to 2 at 9', 'block 2', 'block 3', 'save'];
  const results = daw([...START, 'block 1', ...stopped, GO_ON, 'offline 1', 'block 4', 'block 5', 'save']);
  const state = stateOf({ gain: 2, other: 1 });
  // The signal takes a moment, so the first block after it may still come back.
  expect(results.toSpliced(1, 1)).toEqual([level(1), level(0), level(0), state, level(68), level(70), state]);
});

testWithProgram('cc', 'a killed Node gives silence, keeps its state, and comes back with the next activation', () => {
  const data = { text: '}"\\é', parameters: [{}] };
  const dead = [KILL, 'block 1', 'set 1 to 3 at 0', 'block 1', 'save', 'deactivate', 'activate', 'block 1', 'save'];
  const results = daw([load(stateOf({ old: 2 }, { stateVersion: 1, data })), ...START, 'block 1', ...dead, 'children']);
  const state = stateOf({ gain: 2, other: 3 }, { data });
  expect(results).toEqual([true, level(2), level(0), level(0), state, level(2), state, 1]);
});

testWithProgram('cc', 'a new Node is not told to end the notes of one that died between two blocks', () => {
  const results = daw([...START, 'block 1', KILL, 'outlive', 'block 1', 'deactivate', 'activate', 'block 1']);
  expect(results).toEqual([level(1), level(0), level(1)]);
});

for (const [when, input] of [
  ['hangs at', 8],
  ['dies during', 9],
]) {
  testWithProgram('cc', `a Node that ${when} an activation gives way to a new one`, () => {
    const again = ['deactivate', 'activate', 'block 1', 'children'];
    const results = daw([load(stateOf({ gain: 2 })), ...START, 'offline 0', `block ${input}`, 'offline 1', ...again]);
    expect(results.slice(2)).toEqual([level(2), 1]);
  });
}

testWithProgram('cc', 'a state that is longer than the shared memory for texts crosses whole', () => {
  const state = stateOf({ gain: 3, other: 0 }, { data: Array.from({ length: 13_000 }, (_, index) => `é${index}`) });
  expect(daw([load(state), 'children', 'save'])).toEqual([true, 1, state]);
});

testWithProgram('cc', 'a state that is damaged, foreign or too new is refused, and changes nothing', () => {
  const state = stateOf({ gain: 3, other: 0 }, { data: 5 });
  const bad = [
    'load ',
    load(state).slice(0, -1),
    load({ ...state, plugin: 'Other' }),
    load({ ...state, stateVersion: 3 }),
  ];
  expect(daw([load(state), ...bad, 'save'])).toEqual([true, false, false, false, false, state]);
  expect(daw([load(state), ...bad.slice(0, 3), 'save'], { PATH: '/none' }, moved())).toEqual([
    true,
    false,
    false,
    false,
    state,
  ]);
});

testWithProgram('cc', 'without Node it is silent, and keeps a state that it could not even migrate', () => {
  const old = stateOf({ old: 2 }, { stateVersion: 1, data: [1] });
  const results = daw([load(old), ...START, 'block 1', 'save', 'children'], { PATH: '/none' }, moved());
  expect(results).toEqual([true, level(0), old, 0]);
});

testWithProgram('cc', 'a moved export finds Node by GLISSA_NODE or the PATH, whatever NODE_OPTIONS says', () => {
  for (const env of [{ PATH: '/none', GLISSA_NODE: process.execPath }, { PATH: dirname(process.execPath) }])
    expect(daw([...START, 'block 1'], { ...env, NODE_OPTIONS: '--nonsense' }, moved())).toEqual([level(1)]);
});

testWithProgram('cc', 'a CLAP host finds the presets and loads them', () => {
  expect(daw(['presets', 'children', ...START, 'block 1'])).toEqual(['Default', 'Loud', 0, level(3)]);
});

testWithProgram('cc', 'states are saved and loaded on one thread while another processes', () => {
  expect(daw([...START, 'race 2000'])).toEqual([[0, 0]]);
});

testWithProgram('cc', 'even a stopped Node ends when the DAW crashes', async () => {
  const [pid] = daw([...START, 'pid', STOP, 'crash']);
  expect(pid).toBeGreaterThan(0);
  const isAlive = () => existsSync(`/proc/${pid}`) && !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z');
  await vi.waitFor(() => expect(isAlive()).toBe(false), 30_000);
});
