import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { GlissaError } from '../../core/errors.js';
import { checkTimeMap } from '../../core/time-map.js';
import { checkPitchMap } from '../../stretch/pitch-map.js';
import { assertRefused } from '../../testing/errors.js';
import { forAll } from '../../testing/properties.js';
import { TEXT_SAVINGS } from '../../testing/text-files.js';
import { buildWav, steppedTones } from '../../testing/wav.js';
import { readPitchMap, readTimeMap } from './maps.js';

const TARGET = { sampleRate: 8000, frames: 80_000 };
const fileOf = (content) => ({ name: 'my.map', bytes: Buffer.from(content) });
const times = (content, target = TARGET) => [...readTimeMap(fileOf(content), target)].slice(1);
const shifts = (content) => [...readPitchMap(fileOf(content), TARGET)];

const CSV = 'inputSeconds,outputSeconds\n1.5,2\n3,3.25\n';
const FRAMES = '12000 16000\n24000 26000\n';
const POINTS = [
  [1.5, 2],
  [3, 3.25],
];

const SAVINGS = {
  ...TEXT_SAVINGS,
  'in Latin-1': (text) => Buffer.from(`# café\n${text}`, 'latin1'),
  'with tabs': (text) => text.replace(/[ ,]/g, '\t'),
  'with runs of spaces': (text) => text.replace(/[ ,]|^|$/gm, '   '),
  'with padded commas': (text) => text.replace(/[ ,]/g, ' , '),
  'with semicolons and decimal commas': (text) => text.replace(/[ ,]/g, ';').replaceAll('.', ','),
  'with quotes': (text) => text.replace(/[\w.]+/g, '"$&"'),
  'with comments and blank lines': (text) => `# 1, 2\n\n${text.replace(/\d$/gm, '$& # bar 2, beat 1\n\n#7 8')}`,
};

test.each(Object.entries(SAVINGS))('time maps in seconds and in frames read the same %s', (_name, save) => {
  assert.deepEqual(times(save(CSV)), POINTS);
  assert.deepEqual(times(save(FRAMES)), POINTS);
});

test.each([
  'Output (s),input_seconds\n2,1.5\n3.25,3',
  'Take 3\nsep=,\n,,\nInput Seconds,note,OUTPUT-SECONDS,\n1.5,"a ""b"",\n9,,9",2,\n,,\n3,12" mix,3.25,',
  '#,inputSeconds,outputSeconds\n#1,1.5,2\n#2,3,3.25',
  '# inputSeconds outputSeconds\n1.5e+00 2.0e+00\n3.0e+00 3.25e+00',
  '# made from inputSeconds and outputSeconds\n1.2e+04 16000.0\n24000 26000',
  'inputSeconds,outputSeconds\n0,0\n"1,5",2\ninputSeconds,outputSeconds\n15e-1,2\n3,"3,25"',
  '0 0\n12000 16000\n12000 16000\n0 0\n24000 26000',
])('the same points are found in %j', (text) => {
  assert.deepEqual(times(text), POINTS);
});

test("Rubber Band's pitch lines are steps, with no shift before the first", () => {
  assert.deepEqual(shifts('8000 2\n8000 2\n16000 −1,5').flat(), [1, 0, 1, 2, 2, 2, 2, -1.5]);
  assert.deepEqual(shifts('0 3').flat(), [0, 3]);
  assert.deepEqual(shifts('0 0\n0 3').at(-1), [0, 3]);
});

test('a pitch map in seconds keeps its start at 0,0, and its steps', () => {
  assert.deepEqual(shifts('seconds,semitones\n1,2').flat(), [1, 2]);
  assert.deepEqual(shifts('inputSeconds,semitones\n0,0\n1,+2\n1,2\n1,-3').flat(), [0, 0, 1, 2, 1, -3]);
});

test.each([
  [times, '0 0\n1.5 2', 'line 2', '1.5', 'frames', 'inputSeconds,outputSeconds'],
  [times, '1 2\n\n4 5', 'line 3', 'looks like seconds'],
  [times, '44.000 88.000\n90000 99000', 'line 1', '44.000', 'frames'],
  [times, '44,000 88,000', 'line 1', 'thousands'],
  [times, '8000 8000\r\n# c\r\n7000 9000', 'line 3', 'line 1', 'backwards', 'frames'],
  [times, '8000 0\n4000 4000\n6000 8000', 'line 3', 'turns round'],
  [times, '8000 8000 1', 'line 1', 'an output frame'],
  [times, 'input,output\n1,2', 'line 1', 'inputSeconds,outputSeconds'],
  [times, `8000,8000\n${CSV}`, 'line 2'],
  [times, `${CSV}4,3`, 'line 4', 'backwards', 'seconds'],
  [times, `${CSV}4,103.25`, 'line 4', 'tempo is 0.01', '0.02 to 50', 'seconds'],
  [times, `${CSV}4,`, 'line 4', 'outputSeconds', 'nothing'],
  [times, `${CSV}0:04,5`, 'line 4', 'inputSeconds', '0:04'],
  [times, `${CSV}4,5,6,5`, 'line 4', 'semicolons'],
  [times, `${CSV}"1,500",1600`, 'line 4', 'thousands'],
  [times, `${CSV}1e999,5`, 'line 4', '1e999 seconds'],
  [times, 'inputSeconds,outputSeconds,x\n1,1,"a\nb"\n-2,2', 'line 4', '-2 seconds'],
  [times, 'inputSeconds,outputSeconds,input_s\n1,2,3', 'line 1', 'two columns'],
  [times, `${CSV}#DIV/0!,5`, 'line 4', '#DIV/0!'],
  [times, `${FRAMES}#N/A 30000`, 'line 3', '#N/A'],
  [times, '#,inputSeconds,outputSeconds\n#1,1,', 'line 2', 'outputSeconds'],
  [times, `${CSV}4\0,5`, 'not a text file'],
  [times, '# nothing\n', 'no points'],
  [times, buildWav({ channelData: steppedTones(1, 100) }), 'not a text file'],
  [shifts, CSV, 'line 1', 'inputSeconds,semitones'],
  [shifts, '0.5 2', 'line 1', 'frames', 'inputSeconds,semitones'],
  [shifts, '8000 200', 'line 1', '-48 to 48', '200'],
  [shifts, '8000 1\n4000 2', 'line 2', 'backwards', '4000 frames'],
  [shifts, '8000 1\n8000 2', 'line 2', 'another shift'],
  [shifts, 'inputSeconds,semitones\n1,1\n1,2\n1,3', 'line 4', 'another shift', '1 seconds'],
])('bad map %# is refused with its name, its line and the cause', (read, content, ...words) => {
  assertRefused(() => read(content), 'BAD_FILE', 'my.map', ...words);
});

test('a very short input may have a very short map', () => {
  assert.deepEqual(times('80 160', { sampleRate: 8000, frames: 80 }), [[0.01, 0.02]]);
});

test('any text gives a map that the stretcher takes, or an error of ours', () => {
  const pieces = fc.constantFrom(...'0|1|8000|16000|.5|-|,|;| |\t|\n|\n|"|#|e9'.split('|'));
  const heads = fc.constantFrom('', '8000 9000\n', CSV, 'inputSeconds;semitones\n1;2\n');
  forAll(fc.tuple(heads, fc.array(pieces, { maxLength: 8 })), 1000, ([head, body]) => {
    for (const [read, check, key] of [
      [readTimeMap, checkTimeMap, 'outputSeconds'],
      [readPitchMap, checkPitchMap, 'semitones'],
    ]) {
      try {
        check(
          Array.from(read(fileOf(head + body.join('')), TARGET), ([inputSeconds, y]) => ({ inputSeconds, [key]: y })),
        );
      } catch (error) {
        assert.ok(error instanceof GlissaError && error.code === 'BAD_FILE', error);
      }
    }
  });
});
