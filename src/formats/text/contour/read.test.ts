import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newTrack } from '../../../analysis/pitch/track.js';
import { sandbox } from '../../../testing/cli.js';
import { assertRefused } from '../../../testing/errors.js';
import { buildMidi } from '../../../testing/midi.js';
import { testWithProgram } from '../../../testing/programs.js';
import { forAll } from '../../../testing/properties.js';
import { TEXT_SAVINGS, unlessRefused } from '../../../testing/text-files.js';
import { openCsv, openJson, openPitchTier, openTsv } from '../../track/text.js';
import { readContour } from './read.js';

/** Seconds and Hz in turn. */
function pointsIn(content) {
  const { seconds, hz } = readContour({ name: 'my.f0', bytes: Buffer.from(content) });
  return [...seconds].flatMap((time, index) => [time, hz[index]]);
}

const POINTS = [0.25, 110, 1, 220.5];
const HEAD = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n';
const LONG = `${HEAD}xmin = 0 \nxmax = 1.5 \npoints: size = 2 \npoints [1]:\n    number = 0.25 \n    value = 110 
points [2]:\n    number = 1 \n    value = 220.5 \n`;
const SHORT = `${HEAD}0\n1.5\n2\n0.25\n110\n1\n220.5\n`;
const SHEET = '"ooTextFile"\n"PitchTier"\n0 1.5 2\n0.25\t110\n1\t220.5\n';
const CSV = 'time,frequency,confidence,energy\n0.25,110,0.3,1.5e-7\n1,220.5,0.9,0.1\n';
const TSV = '0.25\t110\n1\t220.5\n';
const JSON_TEXT = '{\n"seconds": [0.25, 1],\n"hz": [110, 220.5]\n}\n';
/** As Praat 6.3 saves the same tier. */
const BINARY = Buffer.from(
  'b29CaW5hcnlGaWxlCVBpdGNoVGllcgAAAAAAAAAAP/gAAAAAAAAAAAACP9AAAAAAAABAW4AAAAAAAD/wAAAAAAAAQGuQAAAAAAA=',
  'base64',
);

test.each(Object.entries(TEXT_SAVINGS))('every text form reads the same %s', (_name, save) => {
  for (const text of [LONG, SHORT, SHEET, CSV, TSV, JSON_TEXT]) expect(pointsIn(save(text))).toEqual(POINTS);
});

test('semicolons, decimal commas and quotes change nothing', () => {
  for (const text of [LONG, SHORT, SHEET, CSV, TSV]) {
    const european = text.replace(/[,\t]/g, ';').replaceAll('.', ',');
    expect(pointsIn(european)).toEqual(POINTS);
    expect(pointsIn(european.replace(/[^;\n]+/g, (cell) => `"${cell.replaceAll('"', '""')}"`))).toEqual(POINTS);
  }
});

test.each([
  BINARY,
  Buffer.from(`${HEAD}0 1.5 2 ! café, 3 points\ntime=1 value=2.205e2\npoints [ 2 ]: .25 110`, 'latin1'),
  'File type = "ooTextFile short"\n"PitchTier"\n\n0 1.5 2 0.25 110 1 220.5',
  '0.250000 110.000000\n1.000000 220.500000',
  '1, 220.5\n0.25, 110\n0.25, 110',
  '0.25,110,first note\n1,220.5,',
  'TIME,VALUE,LABEL\n0.25,110,a\n1,220.5,',
  'Time_s   F0_Hz\n0.25   110\n1   220.5',
  'Take 2\nPitch (Hz),Time (s)\n110,0.25\n220.5,1',
  '# time f0 confidence\n0.25 110 0.9\n1 220.5 0.8',
])('the same points are found in form %#', (content) => {
  expect(pointsIn(content)).toEqual(POINTS);
});

test.each(['0', '-220', 'NaN', 'NA', '', '--undefined--'])('a frequency of %j is unvoiced', (mark) => {
  for (const text of [`0,${mark}\n1,220`, `0\t${mark}\n1\t220`, `time,f0\n0,${mark}\n1,220`]) {
    expect(pointsIn(text)).toEqual([0, 0, 1, 220]);
  }
});

test("CREPE's frames are unvoiced where its confidence is low", () => {
  expect(pointsIn('time,frequency,confidence\n0.000,1900.5,0.12\n0.010,220,0.91')).toEqual([0, 0, 0.01, 220]);
  expect(pointsIn('time,frequency,confidence\n0,0,0.1\n0.01,220,0.4')).toEqual([0, 0, 0.01, 220]);
});

test.each([
  ['CSV', openCsv, [0, 110, 0.5, 0, 1, 220.5]],
  ['TSV', openTsv, [0, 110, 0.5, 0, 1, 220.5]],
  ['JSON', openJson, [0, 110, 0.5, 0, 1, 220.5]],
  ['PitchTier', openPitchTier, [0, 110, 1, 220.5]],
])('our own %s is read back, even of an empty input', async (_name, open, points) => {
  const track = { ...newTrack(3), seconds: Float64Array.of(0, 0.5, 1), hz: Float32Array.of(110, 0, 220.5) };
  for (const count of [3, 0]) {
    const written = [];
    const writer = open({ write: async (bytes) => written.push(bytes) }, { hopMs: 500 });
    await writer.write(track, count);
    await writer.end(count / 2);
    expect(pointsIn(Buffer.concat(written))).toEqual(count ? points : []);
  }
});

testWithProgram('praat', 'every form that Praat saves is read', () => {
  const forms = ['text', 'short text', 'binary', 'PitchTier spreadsheet', 'headerless spreadsheet'];
  const script = `Create PitchTier: "a", 0, 1.5\nAdd point: 0.25, 110\nAdd point: 1, 220.5
    ${forms.map((form) => `Save as ${form} file: "${form}"`).join('\n')}`;
  const box = sandbox({ 'save.praat': script });
  box.run('praat', ['--no-pref-files', `--pref-dir=${box.path('')}`, '--run', 'save.praat']);
  for (const form of forms) expect(pointsIn(box.read(form))).toEqual(POINTS);
});

test.each([
  [LONG.replace('size = 2', 'size = 3'), 'BAD_FILE', 'line 6', 'announces 3', 'holds 2'],
  [LONG.replace('size = 2', 'size = 1'), 'BAD_FILE', 'line 6', 'line 11 holds more'],
  [LONG.replace('110', '--undefined--'), 'BAD_FILE', 'line 9', 'plain number'],
  [LONG.replace('110', '-3'), 'BAD_FILE', 'line 9', 'in Hz', '-3'],
  [SHORT.replace('110\n', ''), 'BAD_FILE', 'line 6', 'missing'],
  [HEAD, 'BAD_FILE', 'ends before'],
  [LONG.replace('PitchTier', 'Pitch 1'), 'UNSUPPORTED', 'Down to PitchTier'],
  [LONG.replace('PitchTier', 'DurationTier'), 'UNSUPPORTED', 'DurationTier'],
  [BINARY.subarray(0, -1), 'BAD_FILE', 'cut short'],
  [BINARY.subarray(0, 12), 'BAD_FILE', 'cut short'],
  [`${CSV}2,A4,1,1`, 'BAD_FILE', 'line 4', 'frequency', 'A4'],
  [`${CSV},220,1,1`, 'BAD_FILE', 'line 4', 'time', 'nothing'],
  [`${TSV}1\t330`, 'BAD_FILE', 'line 3', 'line 2', 'another pitch'],
  [`${TSV}2\t1e999`, 'BAD_FILE', 'line 3', 'in Hz'],
  ['0,25,110\n1,220,5', 'BAD_FILE', 'line 1', 'seconds and Hz'],
  ['time (ms),frequency\n250,110', 'BAD_FILE', 'line 1', 'seconds and Hz'],
  [JSON_TEXT.replace('],', ']'), 'BAD_FILE', 'line 3', 'not valid JSON'],
  [JSON_TEXT.replace('110, ', ''), 'BAD_FILE', 'of one length'],
  [JSON_TEXT.replace('110', '"A2"'), 'BAD_FILE', 'point 1', 'A2'],
  ['{"version": 2}', 'UNSUPPORTED', 'version 2'],
  ['0,'.repeat(6000), 'BAD_FILE', 'line 1', 'its own line'],
  [buildMidi(['']), 'BAD_FILE', 'Give it to midi'],
  [SHORT.replace('\n2\n', '\n1000001\n'), 'UNSUPPORTED', '1 million points'],
  ['0 0\n'.repeat(1_000_002), 'UNSUPPORTED', '1 million lines'],
])('bad contour %# is refused with its name, its line and the cause', (content, code, ...words) => {
  assertRefused(() => pointsIn(content), code, 'my.f0', ...words);
});

test('any edit gives rising times and real pitches, or an error of ours', () => {
  const pieces = fc.constantFrom(...'|0|.5|-|,|;| |\t|\n|"|#|!|e999|nan|[|null'.split('|'));
  const texts = fc.constantFrom(LONG, SHORT, SHEET, CSV, TSV, JSON_TEXT);
  forAll(fc.tuple(texts, fc.nat(60), fc.nat(4), pieces), 1000, ([text, fromEnd, cut, piece]) => {
    const at = Math.max(0, text.length - fromEnd);
    const points = unlessRefused(() => pointsIn(text.slice(0, at) + piece + text.slice(at + cut))) ?? [];
    assert.ok(points.every(Number.isFinite));
    assert.ok(points.every((value, index) => (index % 2 ? value >= 0 : value > (points[index - 2] ?? -Infinity))));
  });
});
