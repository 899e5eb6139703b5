import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { CLI_PATH, sandbox } from '../../testing/cli.js';
import { blocksOf } from '../../testing/manual.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

testWithProgram('bash', 'the steps of docs/drop-ins.md put glissa behind both old names', () => {
  const box = sandbox({ 'song.wav': buildWav({ channelData: steppedTones(2, 8000) }) });
  mkdirSync(box.path('installed'));
  symlinkSync(CLI_PATH, box.path('installed/glissa'));
  const steps = blocksOf('docs/drop-ins.md', 'sh').join('');
  const installed = `unset -f glissa; HOME=$PWD; PATH="$PWD/installed:${dirname(process.execPath)}:$PATH"`;

  const { status, stderr } = box.shell(`${installed}\n${steps}\nsoundstretch -license`);
  expect(stderr).toMatch(/\(glissa \d.*This is glissa/s);
  expect(status).toBe(0);
  expect(parseWav(box.read('faster.wav')).frames).toBe(6400);
  expect(parseWav(box.read('slower.wav')).frames).toBe(12_000);
});
