import { linkSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { trackPitch, tune } from '../../index.js';
import { sandbox } from '../../testing/cli.js';
import { assertNear, assertSameSamples } from '../../testing/measures.js';
import { buildMidi } from '../../testing/midi.js';
import { harmonicTone, joined } from '../../testing/signals.js';
import { centsBetween } from '../../testing/spectrum.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const sampleRate = 16_000;
/** Half a second of each pitch. */
const sung = (...pitches) => ({
  sampleRate,
  channelData: [joined(pitches.map((hz) => harmonicTone({ hz, seconds: 0.5, sampleRate })))],
});
const TAKE = sung(224, 257);
const FILES = {
  'in.wav': buildWav({ ...TAKE, format: 'f32' }),
  'my.scl': 'fifths\n2\n350.0\n700.0\n',
  'band.mid': buildMidi(['00 90 39 40, 64 39 00', '00 ff 03 04 4c656164, 64 91 3b 40, 64 3b 00']),
  'line.csv': 'time,frequency\n0,200\n1,250\n',
};
const DONE = { status: 0, stderr: '' };

test.each([
  ['', {}],
  [
    '--scale A-minor --retune-ms 20 --amount 0.8 --shift-degrees -2 --reference-hz 432 --latency low',
    { scale: 'A minor', retuneMs: 20, amount: 0.8, shiftDegrees: -2, referenceHz: 432, latency: 'low' },
  ],
  ['--scale my.scl --root-hz 215', { scale: [0, 350], periodCents: 700, rootHz: 215 }],
  ['--midi band.mid --midi-track lead', { notes: [{ startSeconds: 0.5, endSeconds: 1, midi: 59 }] }],
])('tune %s gives what the library gives', (flags, options) => {
  const box = sandbox(FILES);
  expect(box.glissa(`tune in.wav out.wav ${flags}`)).toMatchObject(DONE);
  assertSameSamples(parseWav(box.read('out.wav')).channelData, tune(TAKE, options).channelData);
});

test.each([
  ['csv', '--target'],
  ['tsv', '--target'],
  ['json', '--target'],
  ['PitchTier', '--target'],
  ['mid', '--midi'],
])('the %s that glissa pitch writes of a guide puts a take on its notes', (format, flag) => {
  const box = sandbox({ ...FILES, 'guide.wav': buildWav(sung(196, 293.66)) });
  const script = `glissa tune in.wav out.wav ${flag} <(glissa pitch guide.wav --format ${format})`;
  expect(box.shell(script)).toMatchObject(DONE);
  const { hz } = trackPitch({ sampleRate, channelData: parseWav(box.read('out.wav')).channelData });
  assertNear(centsBetween(196, hz[30]), 0, 5, 'the first note');
  assertNear(centsBetween(293.66, hz[80]), 0, 5, 'the second note');
});

test.each([
  ['--midi', buildMidi(['']), /holds no pitch/],
  ['--target', '0 0\n', /holds no pitch/],
  ['--target', '0 220\n1000 230\n', /reaches to 1000.000 s, past the end of the input at 1.000 s/],
  ['--midi', buildMidi(['32 90 39 40, 00 3c 40, 64 39 00, 00 3c 00']), /sound together, first at 0.250 s/],
])('a doubtful file for %s gets one warning (%#)', (flag, doubtful, words) => {
  const { status, stderr } = sandbox({ ...FILES, doubtful }).glissa(`tune in.wav out.wav ${flag} doubtful --normalize`);
  expect(status).toBe(0);
  expect(stderr).toMatch(/^glissa: warning: doubtful .*\n$/);
  expect(stderr).toMatch(words);
});

test.each([
  ['--scale H-moll', 2, /--scale must be a key and a mode.*\.scl file.*dorian/],
  ['--scale my.scl --midi band.mid', 2, /--scale and --midi cannot/],
  ['--root-hz 220', 2, /--root-hz is only for a .scl file/],
  ['--target line.csv --reference-hz 442', 2, /--reference-hz and --target cannot/],
  ['--midi-channel 2', 2, /Name it with --midi/],
  ['--midi band.mid', 2, /--midi-track or --midi-channel must choose.*band.mid.*track 2 "Lead", channel 2/s],
  ['--scale line.csv', 1, /line.csv, line 2: expected the number of pitches/],
])('tune %s is refused, and nothing is written', (flags, status, message) => {
  const box = sandbox(FILES);
  expect(box.glissa(`tune in.wav out.wav ${flags}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(Object.keys(FILES).sort());
});

test.each([
  ['--scale', 'my.scl', 1],
  ['--midi', 'band.mid', 4],
  ['--target', 'line.csv', 64],
])('the file of %s is never replaced, and has a size limit', (flag, name, megabytes) => {
  const box = sandbox(FILES);
  linkSync(box.path(name), box.path('link.wav'));
  const sameFile = { status: 2, stderr: expect.stringContaining('link.wav is the same file as the') };
  expect(box.glissa(`tune in.wav link.wav ${flag} ${name}`)).toMatchObject(sameFile);
  expect(box.read('link.wav')).toEqual(Buffer.from(FILES[name]));
  truncateSync(box.path(name), megabytes * 1e6 + 1);
  const tooLarge = { status: 1, stderr: expect.stringContaining(`larger than ${megabytes} MB`) };
  expect(box.glissa(`tune in.wav out.wav ${flag} ${name}`)).toMatchObject(tooLarge);
});
