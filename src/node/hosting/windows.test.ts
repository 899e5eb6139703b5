import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { PROBE_SOURCE } from '../../testing/native.js';
import { pluginModule } from '../../testing/plugin-modules.js';
import { MINGW, testUnderWine, underWine, windowsPath } from '../../testing/wine.js';
import { readAudio, writeAudio } from '../index.js';

const FORMATS = [
  ['CLAP', 'probe.clap'],
  ['VST2', 'probe.dll'],
] as const;
/** No code page holds both. */
const FOLDER = 'Größe 音';

function buildDll(path: string, ...words: string[]): string {
  execFileSync(MINGW, ['-shared', '-w', '-o', path, ...words]);
  return path;
}

/** Runs each command line in the sandbox, in Windows's Node. */
function glissaUnderWine(box, ...lines: (string | string[])[]) {
  const given = { cwd: windowsPath(box.path('.')), lines: lines.map((line) => line.split?.(' ') ?? line) };
  return underWine(given, async ({ require, cliPath }, { cwd, lines }) =>
    lines.map((words) => {
      const { spawnSync } = require('node:child_process');
      const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath, ...words], { cwd, encoding: 'utf8' });
      return { status, stdout, stderr };
    }),
  );
}

async function withInput() {
  const box = sandbox();
  mkdirSync(box.path(FOLDER));
  await writeAudio(box.path('in.wav'), { sampleRate: 48_000, channelData: [new Float32Array(4800).fill(0.5)] });
  return box;
}

for (const [format, name] of FORMATS) {
  testUnderWine(`on Windows, parameters, MIDI, transport, 64 bits and state cross to a ${format} plugin`, () => {
    const path = windowsPath(buildDll(sandbox().path(name), `-D${format}`, PROBE_SOURCE));
    const seen = underWine(path, async ({ Host, PluginInstance }, path) => {
      const [events, automation] = [[], []];
      const host = new Host({
        onEvents: (sent) => events.push(...sent.map(({ offsetFrames, data }) => [offsetFrames, ...data])),
        onAutomate: (...move) => automation.push(move),
      });
      const plugin = await PluginInstance.load(path, { host });
      const parameters = plugin.getParameterObject();
      const block = (create, method, sample) => {
        const outputs = [new create(6), new create(6)];
        plugin[method]([new create(6).fill(sample)], outputs);
        return outputs.map((samples) => [...samples]);
      };
      parameters.set('gain', parameters.parse(0, 'x0.5'));
      plugin.resume();
      Object.assign(host.transport, { isPlaying: true, bpm: 90, positionBeats: 7.5, beatsPerBar: 6, beatUnit: 8 });
      const [[narrow], transport] = block(Float32Array, 'process', 1);
      const [[wide]] = block(Float64Array, 'processF64', 1 + 2 ** -40);
      plugin.processEvents([
        { offsetFrames: 1, data: [0x91, 60, 100] },
        { offsetFrames: 2, data: [0xb0, 7, 32] },
      ]);
      block(Float32Array, 'process', 1);
      const other = (await PluginInstance.load(path)).getParameterObject();
      other.setState({ ...parameters.getState(), parameters: {} });
      const facts = [plugin.getInfo().latencyFrames, plugin.getTailSize()];
      plugin.close();
      return { narrow, wide, transport, events, automation, facts, restored: other.format(0) };
    });
    expect(seen).toEqual({
      narrow: 0.5,
      wide: 0.5 + 2 ** -41,
      transport: [90, 7.5, 6, 6, 8, 1],
      events: [
        [1, 0x91, 61, 100],
        [2, 0xb0, 7, 32],
      ],
      automation: [['gain', 0.25]],
      facts: [7, 1000],
      restored: 'x0.25',
    });
  });

  testUnderWine(`on Windows, fx and plugin info take a ${format} plugin`, async () => {
    const box = await withInput();
    const plugin = windowsPath(buildDll(box.path(`${FOLDER}/${name}`), `-D${format}`, PROBE_SOURCE));
    const [info, fx] = glissaUnderWine(
      box,
      ['plugin', 'info', plugin, '--json', '--set', 'gain=0.25', '--save-state', 'state.json'],
      ['fx', 'in.wav', 'out.wav', '--plugin', plugin, '--state', 'state.json', '--channel', '1'],
    );
    expect([info, fx]).toMatchObject(Array(2).fill({ status: 0, stderr: '' }));
    expect(JSON.parse(info.stdout)).toMatchObject({ name: 'Probe', kind: 'native', latencyFrames: 7 });
    const [samples] = (await readAudio(box.path('out.wav'))).channelData;
    expect(samples).toHaveLength(4800 + 1000);
    expect(samples[2400]).toBeCloseTo(0.125, 4);
  });

  testUnderWine(`on Windows, a ${format} plugin that crashes or hangs is named, and no output is left`, () => {
    const box = sandbox();
    for (const fault of ['CRASHES', 'HANGS'])
      buildDll(box.path(`${fault}-${name}`), `-D${format}`, `-D${fault}`, PROBE_SOURCE);
    const before = box.list();
    const line = 'fx none out.wav --duration 2 --channels 1 --plugin';
    expect(glissaUnderWine(box, `${line} CRASHES-${name}`, `${line} HANGS-${name} --timeout 5`)).toMatchObject([
      { status: 1, stderr: expect.stringContaining(`CRASHES-${name} crashed (0xC0000005) while processing`) },
      { status: 1, stderr: expect.stringContaining(`HANGS-${name} hung while processing`) },
    ]);
    expect(box.list()).toEqual(before);
  });
}

testUnderWine('on Windows, a plugin gets the DLL beside it, and cannot leave denormals flushed', () => {
  const { path } = sandbox({
    'helper.c': 'int answer(void) { return ANSWER; }',
    'start.c': `#include <stdlib.h>
      #include <xmmintrin.h>
      int answer(void);
      __attribute__((constructor)) static void start(void) {
        if (answer() != 1) exit(9);
        _mm_setcsr(_mm_getcsr() | 0x8040);
      }`,
  });
  for (const [answer, folder] of ['other', FOLDER].entries()) {
    mkdirSync(path(folder));
    buildDll(path(`${folder}/helper.dll`), `-DANSWER=${answer}`, path('helper.c'));
  }
  const plugin = buildDll(
    path(`${FOLDER}/probe.dll`),
    '-DVST2',
    PROBE_SOURCE,
    path('start.c'),
    path(`${FOLDER}/helper.dll`),
  );
  const given = { plugin: windowsPath(plugin), least: Number.MIN_VALUE };
  const twice = underWine(
    given,
    async ({ PluginInstance }, given) => {
      await PluginInstance.load(given.plugin);
      return 2 * given.least;
    },
    { WINEPATH: windowsPath(path('other')) },
  );
  expect(twice).toBe(2 * Number.MIN_VALUE);
});

testUnderWine('on Windows, a module is taken by its path, and a throw in it gives its line', async () => {
  const box = await withInput();
  const halve = 'process([input], [output]) { output.set(input.map((sample) => sample / 2)); }';
  writeFileSync(box.path(`${FOLDER}/half.js`), pluginModule(halve));
  writeFileSync(box.path(`${FOLDER}/bad.ts`), pluginModule("resume(): void { throw new Error('no'); }"));
  const outcomes = glissaUnderWine(
    box,
    ['fx', 'in.wav', 'out.wav', '--plugin', windowsPath(box.path(`${FOLDER}/half.js`))],
    ['plugin', 'info', `.\\${FOLDER}\\bad.ts`],
  );
  expect(outcomes).toMatchObject([
    { status: 0, stderr: '' },
    { status: 1, stderr: expect.stringContaining('no (bad.ts, line 4)') },
  ]);
  expect((await readAudio(box.path('out.wav'))).channelData[0][2400]).toBeCloseTo(0.25, 4);
});

testUnderWine('on Windows, a plugin that hangs ends with a killed command', () => {
  const { path } = sandbox({ 'stuck.js': 'console.log(process.pid); for (;;);' });
  const wasAlive = underWine(windowsPath(path('stuck.js')), async ({ require, cliPath }, plugin) => {
    const command = require('node:child_process').spawn(process.execPath, [cliPath, 'plugin', 'info', plugin]);
    const pid = Number(await require('node:events').once(command.stderr, 'data'));
    const isAlive = (): boolean => {
      try {
        return process.kill(pid, 0);
      } catch {
        return false;
      }
    };
    const before = isAlive();
    command.kill('SIGKILL');
    for (let tries = 0; tries < 400 && isAlive(); tries++) await new Promise((resolve) => setTimeout(resolve, 50));
    return [before, isAlive()];
  });
  expect(wasAlive).toEqual([true, false]);
});
