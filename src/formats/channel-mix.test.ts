import fc from 'fast-check';
import { expect, test } from 'vitest';
import { forAll } from '../testing/properties.js';
import { mixToChannels } from './channel-mix.js';

const H = Math.SQRT1_2;

test.each([
  ['stereo to mono', { channels: 2 }, [[1, 1]]],
  [
    '5.1 to stereo',
    { channels: 6 },
    [
      [1, 0, H, 0, H, 0],
      [0, 1, H, 0, 0, H],
    ],
  ],
  ['5.1 to mono', { channels: 6 }, [[H, H, 1, 0, 0.5, 0.5]]],
  [
    '2.1 to stereo',
    { channels: 3, channelMask: 0xb },
    [
      [1, 0, 0],
      [0, 1, 0],
    ],
  ],
  [
    '4.0 to stereo',
    { channels: 4, channelMask: 0x107 },
    [
      [1, 0, H, 0.5],
      [0, 1, H, 0.5],
    ],
  ],
  [
    '5.1 with side speakers to quad',
    { channels: 6, channelMask: 0x60f },
    [
      [1, 0, H, 0, 0, 0],
      [0, 1, H, 0, 0, 0],
      [0, 0, 0, 0, 1, 0],
      [0, 0, 0, 0, 0, 1],
    ],
  ],
  ['ten unnamed channels to mono', { channels: 10 }, [Array(10).fill(1)]],
])('%s', (_, layout, rows) => {
  const sum = rows[0].reduce((total, gain) => total + gain);
  expect(mixToChannels(layout, rows.length).gains).toEqual(
    rows.map((row) => row.map((gain) => expect.closeTo(gain / sum, 9))),
  );
});

test('no layout can clip, and none loses a channel but the low-frequency effects', () => {
  const cases = fc.tuple(fc.integer({ min: 2, max: 32 }), fc.nat(2 ** 18 - 1), fc.integer({ min: 1, max: 8 }));
  forAll(cases, 300, ([channels, mask, count]) => {
    const { gains } = mixToChannels({ channels, channelMask: mask & ~8 }, Math.min(count, channels));
    for (const row of gains) expect(row.reduce((sum, gain) => sum + gain)).toBeLessThan(1 + 1e-9);
    for (let channel = 0; channel < channels; channel++) expect(gains.some((row) => row[channel] > 0)).toBe(true);
  });
});
