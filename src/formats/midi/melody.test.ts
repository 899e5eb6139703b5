import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assertRefused } from '../../testing/errors.js';
import { buildMidi, midiChunk } from '../../testing/midi.js';
import { forAll } from '../../testing/properties.js';
import { unlessRefused } from '../../testing/text-files.js';
import { readMidi } from './events.js';
import { readMelody } from './melody.js';

const fileOf = (bytes) => ({ name: 'my.mid', bytes });
const rounded = (value) => Math.round(value * 1e6) / 1e6;
/** Each note as "start-end:key". A beat is 0x64 ticks, and half a second unless a tempo is set. */
const played = (bytes, choice) =>
  [...readMelody(fileOf(bytes), choice)]
    .map(({ startSeconds, endSeconds, midi }) => `${rounded(startSeconds)}-${rounded(endSeconds)}:${midi}`)
    .join(' ');

const TWO_NOTES = '00 90 3c 40, 64 80 3c 00, 00 90 3e 40, 64 80 3e 00';
const PLAIN = buildMidi([TWO_NOTES]);
const BAND = buildMidi([
  '00 ff 51 03 07a120',
  `00 ff 03 05 566f6978e9, ${TWO_NOTES}`,
  '00 91 30 40, 00 92 37 40, 64 81 30 00, 00 82 37 00',
  '00 99 24 40, 64 89 24 00',
]);

test.each([
  ['format 0', buildMidi([TWO_NOTES], { format: 0 })],
  ['running status and velocity 0', buildMidi(['00 90 3c 40, 64 3c 00, 00 3e 40, 64 3e 00'])],
  ['other events between', buildMidi(['00 f0 02 7e f7, 00 90 3c 40, 32 e0 00 40, 32 90 3e 40, 00 3c 00, 64 3e 00'])],
  ['drums beside it', buildMidi([`00 99 60 40, ${TWO_NOTES}`, '00 99 24 40, 64 89 24 00'])],
  ['a chunk of another kind', Buffer.concat([PLAIN.subarray(0, 14), midiChunk('XFIH', [1, 2]), PLAIN.subarray(14)])],
  ['padding at the end', Buffer.concat([PLAIN, Buffer.alloc(9, 0x1a)])],
  ['an empty sequence number', buildMidi([`00 ff 00 00, ${TWO_NOTES}`])],
  ['padding in its track', Buffer.concat([PLAIN.subarray(0, 14), midiChunk('MTrk', [...PLAIN.subarray(22), 0])])],
  ['an RMID wrapper', Buffer.concat([Buffer.from('RIFF....RMIDdata....'), PLAIN])],
  ['time code, which no tempo changes', buildMidi([`00 ff 51 03 0f4240, ${TWO_NOTES}`], { division: 0xe708 })],
  ['a last note that is never released', buildMidi(['00 90 3c 40, 64 80 3c 00, 00 90 3e 40, 64 ff 01 00'])],
  ['"all notes off"', buildMidi(['00 90 3c 40, 64 80 3c 00, 00 90 3e 40, 64 b0 7b 00, 64 ff 01 00'])],
])('the same melody is read with %s', (_name, bytes) => {
  expect(played(bytes)).toBe('0-0.5:60 0.5-1:62');
});

test('a tempo in one track times the others, also in the middle of a note', () => {
  const bytes = buildMidi([TWO_NOTES, '32 ff 51 03 0f4240, 64 ff 51 03 03d090']);
  expect(played(bytes)).toBe('0-0.75:60 0.75-1.375:62');
  const notes = [...readMidi(fileOf(bytes))].filter(({ event }) => event.type === 'noteOn');
  expect(notes.map(({ seconds, track, event }) => [seconds, track, event.velocity])).toEqual([
    [0, 1, 64],
    [0.75, 1, 64],
  ]);
});

test('time code at "29" frames runs at 29.97', () => {
  expect(played(buildMidi(['00 90 3c 40, 78 80 3c 00'], { division: 0xe304 }))).toBe('0-1.001:60');
});

test.each([
  ['a legato', '00 90 40 40, 64 3c 40, 0a 40 00, 5a 3c 00', '0-0.55:64 0.5-1:60'],
  ['a key struck again before its release', '00 90 3c 40, 64 3c 40, 00 3c 00, 64 3c 00', '0-0.5:60 0.5-1:60'],
  ['a lost release', '00 90 3c 40, 64 3c 40, 64 3c 00, 64 3c 40, 64 3c 00', '0-0.5:60 0.5-1:60 1.5-2:60'],
  ['a note of no length', '00 90 3c 40, 32 48 40, 00 48 00, 32 3c 00', '0-0.5:60'],
  ['a release without a note', '00 80 3c 00', ''],
])('in %s, each release finds its note', (_name, track, notes) => {
  expect(played(buildMidi([track]))).toBe(notes);
});

test('a part is chosen by track, name or channel', () => {
  for (const choice of [{ midiTrack: 2 }, { midiTrack: 'VOIXÉ' }, { midiChannel: 1 }]) {
    expect(played(BAND, choice)).toBe('0-0.5:60 0.5-1:62');
  }
  expect(played(BAND, { midiTrack: 3, midiChannel: 3 })).toBe('0-0.5:55');
  expect(played(BAND, { midiChannel: 10 })).toBe('0-0.5:36');
});

test('a choice that leaves several parts, or none, is refused with a list', () => {
  assertRefused(() => played(BAND), 'BAD_OPTION', 'my.mid', '3 parts', 'track 2 "Voixé", channel 1: 2 notes');
  assertRefused(() => played(BAND, { midiTrack: 3 }), 'BAD_OPTION', '2 parts', 'track 3, channel 3');
  assertRefused(() => played(BAND, { midiTrack: 4 }), 'BAD_OPTION', 'track 4, channel 10 (drums');
});

test.each([
  [Buffer.from('time,frequency\n'), 'BAD_FILE', 'not a MIDI file'],
  [BAND.subarray(0, 10), 'BAD_FILE', 'cut short'],
  [BAND.subarray(0, -3), 'BAD_FILE', 'after 3 of its 4 tracks'],
  [buildMidi([TWO_NOTES], { division: 0 }), 'BAD_FILE', 'unit of time'],
  [buildMidi(['00 3c 40']), 'BAD_FILE', 'damaged'],
  [buildMidi(['00 90 3c 90']), 'BAD_FILE', 'damaged'],
  // A length that comes out as −7, and so leads back to its own event.
  [buildMidi(['00 f0 8f ff ff ff 79']), 'BAD_FILE', 'damaged'],
  [buildMidi(['00 ff 51 03 ffffff, ff ff ff 7f 90 3c 40'], { division: 1 }), 'BAD_FILE', 'years'],
  [buildMidi([TWO_NOTES, TWO_NOTES], { format: 2 }), 'UNSUPPORTED', 'format 0 or 1'],
])('bad file %# is refused with its name and the cause', (bytes, code, words) => {
  assertRefused(() => played(bytes), code, 'my.mid', words);
});

test('a file with any bytes changed gives notes that can be sung, or an error of ours', () => {
  const change = fc.tuple(fc.noBias(fc.nat(BAND.length - 1)), fc.noBias(fc.nat(255)));
  forAll(fc.array(change, { maxLength: 3 }), 1000, (changes) => {
    const bytes = Uint8Array.from(BAND);
    for (const [at, byte] of changes) bytes[at] = byte;
    for (const note of unlessRefused(() => readMelody(fileOf(bytes), { midiChannel: 1 })) ?? []) {
      assert.ok(note.startSeconds >= 0 && note.endSeconds > note.startSeconds && note.midi < 128);
    }
  });
});
