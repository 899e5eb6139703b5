import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TimeMap } from '../../core/time-map.js';
import { sandbox } from '../../testing/cli.js';
import { testWithProgram } from '../../testing/programs.js';
import { retimeText } from './retime-text.js';
import { retimeTextGrid } from './textgrid.js';

const retimed = (text, map) => [...retimeTextGrid(text, map)].join('');

const mapOf = (...pairs: number[][]) =>
  new TimeMap(pairs.map(([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds })));

const WRITE = `Create TextGrid: -1, 10, "words tones", "tones"
for n to 6
  Insert boundary: 1, n
endfor
Set interval text: 1, 2, "ʃ ""3.5"" ! 4"
Set interval text: 1, 3, "two" + newline$ + "xmin = 2"
Set interval text: 1, 4, "c"
Set interval text: 1, 5, "d"
Set interval text: 1, 6, "e"
Insert point: 2, 3.25, "H"
Insert point: 2, 4.5, "L"
Save as text file: "long.TextGrid"
Save as short text file: "short.TextGrid"`;
const READ = `Read from file: "out.TextGrid"
count = Get number of intervals: 1
for n to count
  start = Get start time of interval: 1, n
  end = Get end time of interval: 1, n
  label$ = Get label of interval: 1, n
  appendInfo: start, "|", end, "|", label$, "#"
endfor
count = Get number of points: 2
for n to count
  time = Get time of point: 2, n
  label$ = Get label of point: 2, n
  appendInfo: time, "|", time, "|", label$, "#"
endfor`;
const LABELS = ['', 'ʃ "3.5" ! 4', 'two\nxmin = 2', 'c', 'd', 'e', ''];

const CASES = [
  { what: 'tempo 2', map: new TimeMap([], 2), edges: [-0.5, 0.5, 1, 1.5, 2, 2.5, 3, 5], points: [1.625, 2.25] },
  { what: 'a cut', map: mapOf([2.5, 2.5], [5.5, 2.5]), edges: [-1, 1, 2, 2.5, 2.5, 2.5, 3, 7], points: [2.5, 2.5] },
  { what: 'a cut end', map: mapOf([3, 3], [10, 3]), edges: [-1, 1, 2, 3, 3, 3, 3, 3], points: [3, 3] },
  {
    what: 'silences',
    map: mapOf([1, 1], [1, 2], [3, 4], [3, 5], [6, 8], [6, 9]),
    edges: [-1, 2, 3, 5, 6, 7, 8, 13],
    points: [5.25, 6.5],
  },
  { what: 'a backward map', map: mapOf([10, 0], [0, 10]), edges: [0, 4, 5, 6, 7, 8, 9, 11], points: [5.5, 6.75] },
];

for (const { what, map, edges, points } of CASES) {
  testWithProgram('praat', `after ${what}, Praat finds every label in its place, and no gap`, async () => {
    const box = sandbox({ 'write.praat': WRITE });
    const praat = (folder: typeof box, script: string) => {
      const { status, stdout, stderr } = folder.run('praat', [
        '--no-pref-files',
        `--pref-dir=${box.path('')}`,
        '--run',
        script,
      ]);
      expect(status, stderr).toBe(0);
      return stdout.toString();
    };
    praat(box, 'write.praat');
    const heard = (labels: string[]) => (map.direction < 0 ? [...labels].reverse() : labels);

    for (const form of ['long', 'short']) {
      const out = await retimeText(box.read(`${form}.TextGrid`), map);
      const printed = praat(sandbox({ 'out.TextGrid': out, 'read.praat': READ }), 'read.praat');
      const rows = printed
        .split('#')
        .slice(0, -1)
        .map((row) => row.split('|'));

      expect(rows.map(([, , label]) => label)).toEqual([...heard(LABELS), ...heard(['H', 'L'])]);
      const intervals = rows.slice(0, LABELS.length);
      expect(intervals.slice(1).map(([start]) => start)).toEqual(intervals.slice(0, -1).map(([, end]) => end));
      const times = [rows[0][0], ...rows.map(([, end]) => end)].map(Number);
      // To within 50 µs, which is a sample or two.
      expect(times).toEqual([...edges, ...points].map((seconds) => expect.closeTo(seconds, 4)));
    }
  });
}

const gridOf = (edges: readonly (number | string)[]) => {
  const domain = `${edges[0]} ${edges.at(-1)}`;
  const intervals = edges.slice(1).map((end, index) => `${edges[index]} ${end} "w"\n`);
  return `"ooTextFile"\n"TextGrid"\n${domain} <exists> 1 ! 2 "x\n"IntervalTier" "1" ${domain} ${intervals.length}\n${intervals.join('')}`;
};

test('times keep their padding and lose no precision', () => {
  expect(retimed(gridOf(['0.00', 1.2, '1.500', '2.00']), new TimeMap([], 1.5))).toBe(
    gridOf(['0.00', 0.8, '1.000', 1.333333333333]),
  );
  const noisy = gridOf([0, 0.3, 0.1 + 0.2, '1e1']);
  expect(retimed(noisy, new TimeMap())).toBe(noisy);
});

test('under any map, intervals touch, have a length, and fill their tier', () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(3)), { maxLength: 8 });
  const times = fc.uniqueArray(fc.integer({ min: -4, max: 40 }), { minLength: 2 });
  fc.assert(
    fc.property(steps, times, fc.boolean(), (moves, halves, isBackward) => {
      let [input, output] = [isBackward ? 24 : 0, 0];
      const pairs = [[input, output]];
      for (const [inputStep, outputStep] of moves) {
        input += isBackward ? -inputStep : inputStep;
        output += outputStep;
        pairs.push([input, output]);
      }
      const edges = halves.map((half) => half / 2).sort((a, b) => a - b);

      const lines = retimed(gridOf(edges), mapOf(...pairs))
        .trim()
        .split('\n');

      const [tierStart, tierEnd] = lines[3].split(' ').slice(2).map(Number);
      let reached = tierStart;
      for (const [start, end] of lines.slice(4).map((line) => line.split(' ').map(Number))) {
        expect(start).toBe(reached);
        expect(end).toBeGreaterThan(start);
        reached = end;
      }
      expect(reached).toBe(tierEnd);
    }),
  );
});
