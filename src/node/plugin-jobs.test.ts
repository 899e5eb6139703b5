import { getEventListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { sandbox } from '../testing/cli.js';
import { buildProbe } from '../testing/native.js';
import { examplePlugin, pluginModule } from '../testing/plugin-modules.js';
import { testWithProgram } from '../testing/programs.js';
import { describePlugin, fxFile, readAudio, writeAudio } from './index.js';

const CLIPPER = examplePlugin('clipper.ts');
const SILENCE = { durationSeconds: 2, channels: 1 };

async function withInput(files = {}) {
  const box = sandbox(files);
  await writeAudio(box.path('in.wav'), { sampleRate: 48_000, channelData: [new Float32Array(4800).fill(0.5)] });
  return box;
}

test('fxFile writes what the command writes, and reports its progress', async () => {
  const { path, read, glissa } = await withInput();
  const fractions = [];
  const { signal } = new AbortController();
  const result = await fxFile(path('in.wav'), path('own.wav'), {
    plugins: [{ plugin: pathToFileURL(CLIPPER), parameters: { threshold: 0.25 } }, 'pitch-shift'],
    tailSeconds: 0.1,
    signal,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  glissa(`fx in.wav command.wav --plugin ${CLIPPER} --set threshold=0.25 --plugin pitch-shift --tail 0.1`);
  expect(read('own.wav').equals(read('command.wav'))).toBe(true);
  expect(result).toEqual({ durationSeconds: 0.2, peak: expect.any(Number), clippedSamples: 0, warnings: [] });
  expect(fractions.at(-1)).toBe(1);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('describePlugin gives what the command prints, and a state that fxFile starts from', async () => {
  const { path, glissa } = await withInput();
  const { state, ...description } = await describePlugin(CLIPPER, {
    parameters: { threshold: 0.125 },
    withState: true,
  });
  const printed = glissa(`plugin info ${CLIPPER} --set threshold=0.125 --json`).stdout.toString();
  expect(description).toEqual(JSON.parse(printed));
  await fxFile(path('in.wav'), path('out.wav'), { plugins: [{ plugin: CLIPPER, state }] });
  expect((await readAudio(path('out.wav'))).channelData[0].at(-1)).toBeCloseTo(0.125, 4);
});

test('a preset that is a string is a name, even if it is all digits', async () => {
  const parameters = [{ id: 'gain', name: 'Gain', min: 0, max: 9, default: 0 }];
  const presets = ['1', '0'].map((name) => ({ name, parameters: { gain: 5 + Number(name) } }));
  const plugin = sandbox({ 'drum.js': pluginModule('', { parameters, presets }) }).path('drum.js');
  const gainOf = async (preset) => (await describePlugin(plugin, { preset })).parameters[0].value;
  expect([await gainOf('1'), await gainOf(1)]).toEqual([6, 5]);
});

test('samples that are no sound come back as a warning, and a file of another origin is kept', async () => {
  const { path } = sandbox({ 'nan.js': pluginModule('process(_, [out]) { out.fill(NaN); }'), 'out.wav': 'mine' });
  const options = { ...SILENCE, plugins: [path('nan.js')] };
  await expect(fxFile('none', path('out.wav'), options)).rejects.toThrow('overwrite');
  const { warnings } = await fxFile('none', path('out.wav'), { ...options, overwrite: true });
  expect(warnings).toEqual([expect.stringContaining('nan.js gave NaN or infinity')]);
});

test.each([
  [{}, 'plugins'],
  [{ plugins: [] }, 'plugins'],
  [{ plugins: ['tune'], tail: 1 }, 'tail'],
  [{ plugins: ['tune'], timeoutSeconds: 0 }, 'timeoutSeconds'],
  [{ plugins: ['tune', class {}] }, 'plugins[1]'],
  [{ plugins: [{ id: 'x' }] }, 'plugins[0].plugin'],
  [{ plugins: [{ plugin: 'tune', set: {} }] }, 'set'],
  [{ plugins: [{ plugin: 'tune', id: 1 }] }, 'plugins[0].id'],
  [{ plugins: [{ plugin: 'tune', preset: 0.5 }] }, 'plugins[0].preset'],
  [{ plugins: [{ plugin: 'tune', state: { data: 1n } }] }, 'plugins[0].state'],
  [{ plugins: [{ plugin: 'tune', parameters: new Map() }] }, 'plugins[0].parameters'],
  [{ plugins: [{ plugin: 'tune', parameters: { key: Number.NaN } }] }, 'plugins[0].parameters.key'],
  [{ plugins: [{ plugin: 'tune', parameters: { loudness: 1 } }] }, 'loudness'],
])('fxFile refuses %o by its option', async (options, option) => {
  const { path, list } = sandbox();
  const job = fxFile('none', path('out.wav'), { ...SILENCE, ...options });
  await expect(job).rejects.toMatchObject({ code: 'BAD_OPTION', option });
  expect(list()).toEqual([]);
});

for (const [flag, timeoutSeconds, message] of [
  ['-DCRASHES', undefined, /bad.clap crashed \(SIG\w+\) while processing/],
  ['-DHANGS', 2, /bad.clap hung while processing.* raise timeoutSeconds/],
] as const) {
  testWithProgram('cc', `a plugin built with ${flag} rejects fxFile, and the program goes on`, async () => {
    const { path, list } = sandbox();
    const plugins = [buildProbe(path('bad.clap'), 'CLAP', flag)];
    const job = fxFile('none', path('out.wav'), { ...SILENCE, plugins, timeoutSeconds });
    await expect(job).rejects.toMatchObject({ code: 'PLUGIN', message: expect.stringMatching(message) });
    expect(list()).toEqual(['bad.clap']);
    await fxFile('none', path('out.wav'), { ...SILENCE, plugins: ['tune'] });
    expect(list()).toEqual(['bad.clap', 'out.wav']);
  });
}

test.each([
  ['fxFile', (plugin, options) => fxFile('none', `${plugin}.wav`, { ...SILENCE, plugins: [plugin], ...options })],
  ['describePlugin', describePlugin],
])('an abort of %s ends the process of a plugin that hangs', async (_, run) => {
  const hang = `import { renameSync, writeFileSync } from 'node:fs';
    writeFileSync(new URL('part', import.meta.url), String(process.pid));
    renameSync(new URL('part', import.meta.url), new URL('pid', import.meta.url));
    for (;;);`;
  const { path, read, list } = sandbox({ 'stuck.js': hang });
  const controller = new AbortController();
  const job = run(path('stuck.js'), { signal: controller.signal, timeoutSeconds: 86_400 });
  await expect.poll(() => existsSync(path('pid')), { timeout: 20_000 }).toBe(true);
  const isAlive = (): boolean => {
    try {
      return process.kill(Number(read('pid')), 0);
    } catch {
      return false;
    }
  };
  expect(isAlive()).toBe(true);
  controller.abort('enough');
  await expect(job).rejects.toBe('enough');
  await expect.poll(isAlive, { timeout: 20_000 }).toBe(false);
  expect(list()).toEqual(['pid', 'stuck.js']);
});
