import { expect, test } from 'vitest';
import { assertRefused } from '../../testing/errors.js';
import { parseSwitches } from './soundstretch-switches.js';

test.each([
  ['a b -T=50 -p=1.5 -RATE=10%', { outputPath: 'b', tempoPercent: 50, semitones: 1.5, ratePercent: 10 }],
  ['a b -tempo=5 -tempo=+15 -pitch=-.5', { tempoPercent: 15, semitones: -0.5 }],
  ['stdin stdout -bpm=90', { inputPath: '-', outputPath: '-', detectsBpm: true, targetBpm: 90 }],
  ['stdin -bpm', { outputPath: undefined, detectsBpm: true, targetBpm: undefined }],
  ['a b -quick -naa -speech', { quick: true, noAntiAlias: true, speech: true }],
])('%s', (line, switches) => {
  expect(parseSwitches(line.split(' '))).toMatchObject(switches);
});

test.each(['--tempo=50', '-tempo', '-tempo=abc', '-pitch=1,5', '-bpm=', '-x', 'third.wav'])('%s is refused', (word) => {
  assertRefused(() => parseSwitches(['a', 'b', word]), 'BAD_OPTION', word);
});
