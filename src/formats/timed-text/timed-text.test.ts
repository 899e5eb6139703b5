import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TimeMap } from '../../core/time-map.js';
import { retimeLrc } from './lrc.js';
import { retimeText } from './retime-text.js';

const mapOf = (...pairs: number[][]) =>
  new TimeMap(pairs.map(([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds })));
const DOUBLE = new TimeMap([], 2);
const HALF = new TimeMap([], 0.5);
const CUT_2_TO_6 = mapOf([2, 2], [6, 2]);
const BACK_FROM_10 = mapOf([10, 0], [0, 10]);
const retimed = async (text: string, map: TimeMap) => Buffer.from(await retimeText(Buffer.from(text), map)).toString();
const srt = (...cues: string[]) => cues.map((cue, index) => `${index + 1}\n${cue}\n`).join('\n');

describe('SubRip', () => {
  test('times keep their manner, and words that look like times stay', async () => {
    const words = 'At 00:00:04,000\n00:00:04,000 --> 00:00:05,000\n\n42\n\nmore';
    const file = (a: string, b: string) => srt(`${a}  X1:10 X2:20\n${words}`, `${b}\n<i>b</i>`);
    expect(await retimed(file('00:00:01,000 --> 00:00:03,500', '0:59:00.50-->1:00:00.00'), HALF)).toBe(
      file('00:00:02,000 --> 00:00:07,000', '1:58:01.00-->2:00:00.00'),
    );
  });

  test('a cue in a cut shrinks, and one beside a silence does not take it in', async () => {
    const file = srt('00:00:01,000 --> 00:00:03,000\na', '00:00:03,000 --> 00:00:05,000\nb');
    expect(await retimed(file, CUT_2_TO_6)).toBe(
      srt('00:00:01,000 --> 00:00:02,000\na', '00:00:02,000 --> 00:00:02,000\nb'),
    );
    expect(await retimed(file, mapOf([3, 3], [3, 4]))).toBe(
      srt('00:00:01,000 --> 00:00:03,000\na', '00:00:04,000 --> 00:00:06,000\nb'),
    );
  });

  test('an end with fewer decimals is not rounded to before its start', async () => {
    expect(await retimed('00:00:02,800 --> 00:00:03\na', mapOf([2.8, 1.4], [3, 1.4]))).toBe(
      '00:00:01,400 --> 00:00:02\na',
    );
  });

  test('cues without blank lines between them are found', async () => {
    const file = (a: number, b: number) =>
      `1\n00:00:0${a},000 --> 00:00:0${a},000\na\n2\n00:00:0${b},000 --> 00:00:0${b},000\nb`;
    expect(await retimed(file(2, 4), DOUBLE)).toBe(file(1, 2));
  });

  test('backwards, cues change places under their numbers', async () => {
    const file = srt('00:00:01,000 --> 00:00:02,000\na\nb', '00:00:03,000 --> 00:00:05,000\n7');
    expect(await retimed(file, BACK_FROM_10)).toBe(
      srt('00:00:05,000 --> 00:00:07,000\n7', '00:00:08,000 --> 00:00:09,000\na\nb'),
    );
  });
});

describe('WebVTT', () => {
  const HEAD = 'WEBVTT 00:01.000\n\nSTYLE\n::cue { color: red }\n\nREGION\nid:r\n\nNOTE at <00:02.000>\n\n';

  test('times of words move, and hours appear only where needed', async () => {
    const file = (a: string, b: string, c: string) => `${HEAD}00:09\n${a} --> ${c} line:10%\n \nat 00:03.000 <${b}>b\n`;
    expect(await retimed(file('29:00.000', '29:30.000', '31:00.000'), HALF)).toBe(
      file('58:00.000', '59:00.000', '01:02:00.000'),
    );
  });

  test.each([
    ['LOCAL:00:00:00.000,MPEGTS:900000', '00:30:01.000'],
    ['MPEGTS:324000000,LOCAL:01:00:00.000', '00:30:01.000'],
    ['LOCAL:01:00:00.000,MPEGTS:900000', '01:00:01.000'],
  ])('under X-TIMESTAMP-MAP=%s, times count from the start of the recording', async (anchor, expected) => {
    const file = (time: string) => `WEBVTT\nX-TIMESTAMP-MAP=${anchor}\n\n${time} --> ${time}\na\n`;
    expect(await retimed(file('01:00:02.000'), DOUBLE)).toBe(file(expected));
  });

  test('backwards, a cue takes its name along, and its inner times rise', async () => {
    const file = `${HEAD}one\n00:01.000 --> 00:04.000\na<00:02.000>b<00:03.500>c\n\n00:05.000 --> 00:06.000\nd\n`;
    expect(await retimed(file, BACK_FROM_10)).toBe(
      `${HEAD}00:04.000 --> 00:05.000\nd\n\none\n00:06.000 --> 00:09.000\na<00:06.500>b<00:08.000>c\n`,
    );
  });
});

describe('LRC', () => {
  test.each([
    ['[ti:At 01:00]\n[length: 3:20]\n[00:10.00][59:00.000]a', '[ti:At 01:00]\n[length: 6:40]\n[00:20.00][118:00.000]a'],
    ['[00:01.00]<00:01.00>a <00:01.25>b', '[00:02.00]<00:02.00>a <00:02.50>b'],
    ['[00:01.00]a[00:01.50]b[00:02.00]', '[00:02.00]a[00:03.00]b[00:04.00]'],
    ['[0:01] [10:30] is [00:05.00] late', '[0:02] [10:30] is [00:05.00] late'],
    ['[00:01:25]a\n[01:00:00.00]b', '[00:02:50]a\n[02:00:00.00]b'],
    ['[offset:+500]\n[00:00.20]a\n[00:02.00]b', '[offset:+1000]\n[00:00.40]a\n[00:04.00]b'],
    ['[Chorus]\nNo times at 10:30', '[Chorus]\nNo times at 10:30'],
  ])('at half speed, %j', (text, expected) => {
    expect(retimeLrc(text, HALF)).toBe(expected);
  });

  test('a line follows the map from where its offset puts it', () => {
    // Heard at 6.5 s, which the cut moves to 2.5 s.
    expect(retimeLrc('[offset:-1000]\n[00:05.50]a', CUT_2_TO_6)).toBe('[offset:-1000]\n[00:01.50]a');
  });

  test('backwards, a line starts where it ended', () => {
    expect(retimeLrc('[ar:x]\n[00:01.00]a\n[00:03.00]b\n[00:08.00]c\n', BACK_FROM_10)).toBe(
      '[ar:x]\n[00:00.00]c\n[00:02.00]b\n[00:07.00]a\n',
    );
  });
});

test('ASS: events move, with their syllables, fades and animations', async () => {
  const file = (n: number) =>
    '[Script Info]\n[Events]\nFormat: Layer, Start, End, Style, Text\n' +
    `Dialogue: 0,0:00:0${n}.00,0:00:0${3 * n}.00,Main,{\\k${20 * n}\\fad(${100 * n},${200 * n})\\pos(8,8)}0:00:01.00, \\k20` +
    `{\\kf${30 * n}\\t(${10 * n},${50 * n},2,\\fs20)\\t(2,\\fs9)\\move(1,2,3,4,${10 * n},${90 * n})\\move(1,2,3,4)}` +
    `{\\fade(255,0,255,${n},${2 * n},${3 * n},${4 * n})\\t(0,${8 * n},\\fs20)}\n`;
  expect(await retimed(file(1), HALF)).toBe(file(2));
});

describe('every other byte stays', () => {
  const FILES = [
    (n: number, words: string) => `1\n00:00:0${n},000 --> 00:00:0${2 * n},000\nx${words}\n`,
    (n: number, words: string) => `WEBVTT\n\n00:0${n}.000 --> 00:0${2 * n}.000\nx${words}`,
    (n: number, words: string) => `[ti:x]\n[00:0${n}.00]x${words}\n`,
    (n: number, words: string) =>
      `"ooTextFile"\n"TextGrid"\n0 ${n} <exists> 1 "TextTier" "t" 0 ${n} 1 ${n} "${words}"\n`,
  ];
  const SAVERS = [
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(text, 'latin1'),
    (text: string) => Buffer.from(`\xef\xbb\xbf${text}`, 'latin1'),
    (text: string) => Buffer.from(text, 'utf16le'),
    (text: string) => Buffer.from(text, 'utf16le').swap16(),
    (text: string) => Buffer.from(`\ufeff${text}\ud800`, 'utf16le'),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  ];

  test('in any encoding, with any line ends', async () => {
    // The bytes of which Shift-JIS, GBK and the Windows code pages make their letters.
    const words = fc.array(fc.integer({ min: 0x40, max: 0xff })).map((codes) => String.fromCharCode(...codes));
    const ends = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n');
    await fc.assert(
      fc.asyncProperty(words, ends, async (text, end) => {
        for (const file of FILES) {
          for (const save of SAVERS) {
            const saved = (n: number) => save(file(n, text).replaceAll('\n', end));
            expect(Buffer.from(await retimeText(saved(2), { tempo: 2 })).toString('hex')).toBe(
              saved(1).toString('hex'),
            );
          }
        }
      }),
    );
  });
});

test.each([
  [srt('00:00:01,000 --> 00:00:02,000\na', '00:00:03,000 -> 00:00:04,000\nb'), /line 6: expected times such as/],
  [srt('00:00:01,000 --> 00:00:02,000\na', 'b'), /line 6: expected times/],
  [srt('00:00:01,000 --> 00:61:02,000\na'), /line 2: expected times/],
  [srt('00:00:01,000 --> 00:00:02,0x0\na'), /line 2: expected times/],
  ['WEBVTT\r\n\r\nname\r\n00:01.000 --> soon\r\na', /line 4: expected times/],
  ['[00:01.00]a\n[00:7x.00]b', /line 2: expected a time/],
  ['[00:01.00]a\n[00:02.00 b', /line 2: expected a time/],
  ['[offset:soon]\n[00:01.00]a', /line 1: expected milliseconds/],
  ['[Events]\nDialogue: 0,soon,0:00:01.00,a', /line 2: expected a start/],
  ['"ooTextFile"\n"PitchTier"', /line 2: expected the class TextGrid/],
  ['"ooTextFile"\n"TextGrid"\n0\n1,5', /line 4: expected a time/],
  ['"ooTextFile"\n"TextGrid"\n0 1 <exists>\n2', /line 4: the file ends before/],
  ['"ooTextFile"\n"TextGrid"\n0 1 <exists>\n99999999999', /limit of 1000000/],
  ['"ooTextFile"\n"TextGrid"\n0 1 <exists> 1\n"TextTier" "t" 0 1 0\n0.5 "a"', /line 5: there is more/],
  ['"Praat chronological TextGrid text file"\n0 1', /Save as text file/],
  ['ooBinaryFile\bTextGrid', /Save as text file/],
  ['ID3\x04\0\0\n[00:01.00]a', /is not text/],
  ['', /holds no times/],
])('%j is refused', async (text, message) => {
  await expect(retimed(text, DOUBLE)).rejects.toThrow(message);
});

test('a file past the limit, and a call without a timing, are refused', async () => {
  await expect(retimeText(new Uint8Array(32_000_001), DOUBLE)).rejects.toThrow(/limit of 32 MB/);
  expect(() => retimeLrc('[0:0]'.repeat(200_001), DOUBLE)).toThrow(/limit of 200000/);
  await expect(retimeText(new Uint8Array(1), {})).rejects.toThrow(/Give tempo or timeMap/);
});
