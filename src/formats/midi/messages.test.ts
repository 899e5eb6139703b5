import { expect, test } from 'vitest';
import { buildMidi } from '../../testing/midi.js';
import { readPerformance } from './messages.js';

const read = (...tracks) => readPerformance({ name: 'a.mid', bytes: buildMidi(tracks) });

test.each(['83 3c 11', '9f 3c 40', 'a1 3c 22', 'b2 40 7f', 'c3 05', 'd4 33', 'e5 00 00', 'e5 01 40', 'e5 7f 7f'])(
  'the message %s comes out as it went in',
  (hex) => {
    const data = hex.split(' ').map((byte) => Number.parseInt(byte, 16));
    expect(read(`64 ${hex}`)).toEqual({ messages: [data], messageSeconds: [0.5], seconds: 0.5 });
  },
);

test('tracks merge, only whole system-exclusive messages pass, and the last event of any kind gives the length', () => {
  expect(read('32 90 3c 40, 32 3c 00', '00 f0 03 7e 01 f7, 00 f0 01 7e, 81 48 ff 01 01 41')).toEqual({
    messages: [
      [0xf0, 0x7e, 0x01, 0xf7],
      [0x90, 0x3c, 0x40],
      [0x80, 0x3c, 0],
    ],
    messageSeconds: [0, 0.25, 0.5],
    seconds: 1,
  });
});
