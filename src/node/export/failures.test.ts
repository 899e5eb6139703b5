// A file is never rendered as silence in place of an export that cannot run.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { exportFolder } from '../../testing/exports.js';
import { inChild } from '../../testing/native.js';
import { pluginModule } from '../../testing/plugin-modules.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav } from '../../testing/wav.js';

const { path, run } = exportFolder();
const parameters = [{ id: 'gain', name: 'Gain', min: 0, max: 1, default: 1 }];

function exported(folder: string, failure: string): string[] {
  const body = `blocks = 0; process([input], [output]) { output.set(input); if (++this.blocks === 20) { ${failure} } }`;
  writeFileSync(path('probe.js'), pluginModule(body, { parameters }));
  const { status, stderr } = run(['probe.js', '--out-dir', folder, '--format', 'clap,vst2,vst3']);
  expect(status, stderr).toBe(0);
  return ['clap', 'so', 'vst3'].map((ending) => path(`${folder}/probe.${ending}`));
}

function expectFailures(libraries: readonly string[]): void {
  writeFileSync(path('in.wav'), buildWav({ sampleRate: 8000, channelData: [new Float32Array(8000).fill(0.5)] }));
  const given = { libraries, input: path('in.wav'), output: `${libraries[0]}.wav` };
  const results = inChild(
    given,
    async ({ fxFile }, { libraries, input, output }) => {
      const results = [];
      for (const library of libraries)
        results.push(await fxFile(input, output, { plugins: [library] }).catch(({ code, message }) => [code, message]));
      return results;
    },
    { PATH: '/none' },
  );
  expect(results).toEqual(Array(3).fill(['PLUGIN', expect.stringMatching(/Probe failed to process.*GLISSA_NODE/)]));
  expect(existsSync(given.output)).toBe(false);
}

testWithProgram('cc', 'in every format, a Node that dies is an error', () => {
  expectFailures(exported('dies', 'process.exit(1);'));
});

testWithProgram('cc', 'in every format, a block that throws is an error', () => {
  expectFailures(exported('throws', "throw new Error('Unlucky');"));
});

testWithProgram('cc', 'in every format, a missing Node is an error, and a state can still be saved', () => {
  const libraries = exported('moved', '');
  for (const folder of ['probe.glissa', 'probe.vst3/Contents/Resources']) {
    const manifest = path(`moved/${folder}/manifest`);
    writeFileSync(manifest, readFileSync(manifest, 'utf8').replace(process.execPath, path('no-node')));
  }
  expectFailures(libraries);
  const states = inChild(
    libraries,
    ({ describePlugin }, libraries) =>
      Promise.all(libraries.map((library) => describePlugin(library, { parameters: { gain: 0.25 }, withState: true }))),
    { PATH: '/none' },
  );
  for (const { state } of states) expect(Buffer.from(state.data, 'base64').toString()).toContain('"gain":0.25');
});
