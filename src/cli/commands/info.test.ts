import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { buildWav, infoList, steppedTones } from '../../testing/wav.js';

const SONG = buildWav({ channelData: steppedTones(2, 12_000), before: [infoList({ INAM: 'Café\x1b[2J' })] });

test('info shows a table, with no control characters from the file', () => {
  expect(sandbox({ 'in.wav': SONG }).glissa('info in.wav').stdout.toString().split('\n')).toEqual([
    'format       wav, pcm_s16le, 16 bits',
    'sample rate  8000 Hz',
    'channels     2',
    'duration     0:01.500 (12000 frames)',
    'title        Café [2J',
    '',
  ]);
});

test('info --json counts the frames that a pipe really holds', () => {
  const { status, stdout, stderr } = sandbox().glissa('info - --json', SONG.subarray(0, -16_000));
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ sampleRate: 8000, channels: 2, frames: 8000, codec: 'pcm_s16le' });
  expect(stderr).toContain('cut short');
});

test('info --json gives the depth of floats as --bit-depth takes it', () => {
  const { stdout } = sandbox().glissa('info - --json --raw f32le:8000:1', new Uint8Array(8));
  expect(JSON.parse(stdout)).toMatchObject({ bitDepth: 'float', codec: 'pcm_f32le' });
});
