import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { sing } from '../../testing/singer.js';
import { buildWav } from '../../testing/wav.js';

const notes = [62, 64, 65, 67, 69, 70, 69, 65, 64, 62].map((midi) => ({ midi, cents: -32, seconds: 0.35 }));
const TAKE = buildWav({ sampleRate: 16_000, channelData: [sing({ notes }, 16_000)] });

test('info --key gives the key and the tuning, of a file or a pipe, with the tempo or without', () => {
  const box = sandbox({ 'take.wav': TAKE, 'rest.wav': buildWav({ channelData: [new Float32Array(8000)] }) });
  const expected = { key: 'D minor', referenceHz: expect.closeTo(432, -0.4), keyConfidence: expect.closeTo(0.9, 0) };
  expect(JSON.parse(box.glissa('info take.wav --key --json').stdout)).toMatchObject(expected);
  expect(JSON.parse(box.glissa('info - --key --bpm --json', TAKE).stdout)).toMatchObject(expected);
  expect(box.glissa('info take.wav --key').stdout.toString()).toMatch(/key +D minor, A4 = 43\d/);
  expect(JSON.parse(box.glissa('info rest.wav --key --json').stdout).key).toBeNull();
});
