import { expect, test } from 'vitest';
import { MidiFeed } from './midi-feed.js';

test('each message comes once, and the end of the input lets go of keys and pedal and drops the rest', () => {
  const [on, off, pedalDown, pedalUp] = [0x903c40, 0x803c00, 0xb0407f, 0xb04000].map((word) => [
    word >> 16,
    (word >> 8) & 0xff,
    word & 0xff,
  ]);
  const messages = [on, pedalDown, off, on, off, pedalUp];
  const feed = new MidiFeed({ messages, messageSeconds: [0, 1, 2, 3, 4, 5], seconds: 5 }, 10);
  expect(feed.take(10, Infinity)).toEqual([{ frame: 0, data: on }]);
  expect(feed.take(15, Infinity)).toEqual([{ frame: 10, data: pedalDown }]);
  expect(feed.take(40, 15)).toEqual([off, pedalUp].map((data) => ({ frame: 15, data })));
  expect(feed.take(100, 15)).toEqual([]);
});
