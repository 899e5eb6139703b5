import { chmodSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { corpus } from '../testing/batch.js';
import { skipOnWindows } from '../testing/programs.js';
import { buildWav, steppedTones } from '../testing/wav.js';
import { stretchFile } from './index.js';

const SONG = buildWav({ channelData: steppedTones(1, 8000) });
const modeOf = (path: string): string => (statSync(path).mode & 0o777).toString(8);

test.each([
  ['600', 'glissa stretch a.wav b.flac', 'b.flac', '600'],
  ['400', 'glissa stretch a.wav b.wav', 'b.wav', '600'],
  ['640', 'glissa stretch a.wav b.wav', 'b.wav', '640'],
  ['444', 'glissa stretch a.wav b.wav', 'b.wav', '644'],
  ['644', 'umask 077; glissa stretch a.wav b.wav', 'b.wav', '600'],
  ['600', 'glissa stretch - b.wav < a.wav', 'b.wav', '600'],
  ['644', 'cat a.wav | glissa stretch - b.wav', 'b.wav', '644'],
  ['644', 'glissa stretch a.wav b.wav; chmod 600 a.wav; glissa stretch a.wav b.wav', 'b.wav', '600'],
  ['600', 'glissa pitch a.wav b.csv', 'b.csv', '600'],
  ['600', 'glissa rubberband -q -t 2 a.wav b.wav', 'b.wav', '600'],
  ['600', 'glissa batch stretch a.wav --out-dir out --tempo 1,2; mv out/*2/a.wav b.wav', 'b.wav', '600'],
  ['600', 'glissa batch info a.wav --out-dir out', 'out/a.json', '600'],
  ['600', 'glissa batch info a.wav --out-dir out', 'out/glissa-report.jsonl', '600'],
  ['644', 'glissa batch info a.wav --out-dir out', 'out/glissa-report.jsonl', '644'],
  [
    '644',
    'glissa batch info a.wav --out-dir out; touch a.wav; chmod 600 a.wav; glissa batch info a.wav --out-dir out',
    'out/glissa-report.jsonl',
    '600',
  ],
])('from an input of mode %s, "%s" gives %s the mode %s', (inputMode, script, output, outputMode) => {
  const box = corpus({ 'a.wav': SONG });
  const { status, stderr } = box.shell(`umask 022; chmod ${inputMode} a.wav; ${script}`);
  expect(status, stderr).toBe(0);
  expect(modeOf(box.path(output))).toBe(outputMode);
});

test('the output of a private input is private while it is being written', async () => {
  skipOnWindows('file modes');
  const box = corpus({ 'a.wav': SONG });
  chmodSync(box.path('a.wav'), 0o600);
  const modes = new Set<string>();
  const onProgress = (): void => {
    for (const name of box.list()) if (name.endsWith('.partial')) modes.add(modeOf(box.path(name)));
  };
  await stretchFile(box.path('a.wav'), box.path('b.wav'), { onProgress });
  expect([...modes]).toEqual(['600']);
});
