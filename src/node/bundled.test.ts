import { mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { expect, test } from 'vitest';
import { sandbox } from '../testing/cli.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SERVER = `
  import { pitchFile, readAudio, runBatch, writeAudio } from ${JSON.stringify(`${ROOT}dist/node.js`)};
  const show = (work) => work.then(console.log, (error) => console.log(error.message));
  (async () => {
    await writeAudio('a.opus', { sampleRate: 48000, channelData: [new Float32Array(9000).map((_, i) => Math.sin(i / 9) / 2)] });
    await show(readAudio('a.opus').then(({ channelData }) => channelData[0].length));
    await show(pitchFile('a.opus', 'a.png').then(() => 'drawn'));
    await show(runBatch({ command: 'stretch', inputs: ['a.opus'], outDir: 'out', jobs: 1 }).then(({ done }) => done));
  })();`;

test.each([
  ['esm', 'bundle.mjs'],
  ['cjs', 'bundle.cjs'],
])('a server bundled as %s writes Opus by itself, and plots and batches beside the package', async (format, name) => {
  const { path, run } = sandbox({ 'server.mjs': SERVER });
  await build({
    input: path('server.mjs'),
    platform: 'node',
    external: ['koffi', 'bullmq', 'ioredis', 'rolldown'],
    // As esbuild leaves it.
    transform: { define: format === 'cjs' ? { 'import.meta.url': 'undefined' } : {} },
    output: { file: path(name), format, codeSplitting: false },
  });
  const printed = () => run(process.execPath, [name]).stdout.toString();
  expect(printed()).toMatch(/^9000\n(.*need glissa installed.*\n){2}$/);
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/glissa'));
  expect(printed()).toBe('9000\ndrawn\n1\n');
});
