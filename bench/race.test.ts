import assert from 'node:assert/strict';
import { test } from 'vitest';
import { deadlineRow, raceRow } from './race.js';

test('rivals take turns, the best time of each counts, and a missing peer is named', () => {
  const order = [];
  const rival = (name, times) => ({
    name,
    run() {
      order.push(name);
      return { cpuMs: times.shift(), peakBytes: 1e6 * order.length };
    },
  });
  const peers = [{ name: 'absent', missing: 'a package' }, rival('peer', [60, 90])];

  const lines = raceRow({ title: 'job', inputSeconds: 10, ours: rival('ours', [30, 20]), peers }, 2);

  assert.deepEqual(order, ['ours', 'peer', 'ours', 'peer']);
  assert.deepEqual(
    lines.map((line) => line.trim().replace(/ +/g, ' ')),
    [
      'job',
      'ours 2.000 ms/s 3 MB',
      'peer 6.000 ms/s 4 MB glissa is 3.00× as fast',
      'absent is skipped: it needs a package',
    ],
  );
});

test('a deadline passes over the slowest block in a thousand, and the best round counts', () => {
  const slowMs = [3, 1, 2];
  const run = () => [50, slowMs.shift(), ...Array(998).fill(0.1)];
  const [, line] = deadlineRow({ title: 'live', blockMs: 4, run }, 3);
  assert.match(line, /1\.000 ms .* 25\.0%/);
});
