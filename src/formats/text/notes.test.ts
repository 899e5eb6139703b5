import { expect, test } from 'vitest';
import { findNotes, trackPitch, tune } from '../../index.js';
import { sing } from '../../testing/singer.js';
import { decodeNotes, encodeTrack } from '../index.js';

const HEADER = 'startSeconds,endSeconds,midi,name,cents';
const TAKE = {
  sampleRate: 16_000,
  channelData: [sing({ notes: [{ midi: 57.3, seconds: 0.6 }], driftCents: 0 }, 16_000)],
};
const notesIn = async (text: string) => (await decodeNotes(Buffer.from(text))).notes;

test('the table holds the notes that findNotes finds', async () => {
  const track = trackPitch(TAKE);
  const [{ startSeconds, endSeconds, midi }] = findNotes(track);
  const bytes = await encodeTrack(track, { format: 'notes' });
  expect(Buffer.from(bytes).toString()).toMatch(new RegExp(`^${HEADER}\\n[\\d.,]+,A3,\\d\\d\\n$`));
  expect((await decodeNotes(bytes)).notes).toEqual([
    { startSeconds, endSeconds: expect.closeTo(endSeconds, 5), midi: expect.closeTo(midi, 2) },
  ]);
});

test.each([
  ['nothing', '57.3,A3,30', 57.3],
  ['midi', '60,A3,30', 60],
  ['midi, to put it in tune', '57,A3,30', 57],
  ['midi, by a fraction', '57.1,A3,30', 57.1],
  ['midi, by adding 1', '58.3,A3,30', 58.3],
  ['midi, by taking 1 away', '56.3,A3,30', 56.3],
  ['name', '57.3,Bb3,30', 58],
  ['name and cents', '57.3,c4,-20', 59.8],
  ['cents', '57.3,A3,0', 57],
  ['midi and name alike', '60,C4,30', 60],
  ['name, with midi emptied', ',G♯3,', 56],
])('after an edit of %s, the note is where it was meant', async (_, cells, midi) => {
  const notes = await notesIn(`${HEADER}\n0.1,0.7,${cells}\n`);
  expect(findNotes(trackPitch(tune(TAKE, { notes })))[0].midi).toBeCloseTo(midi, 1);
});

test('midi and name that were both changed, and disagree, are refused by line', async () => {
  const notes = await notesIn(`${HEADER}\n0.1,0.7,60,D4,30\n`);
  expect(() => tune(TAKE, { notes })).toThrow(/line 2: .*C4 and D4, where A3 is sung/);
});

test("a spreadsheet's semicolons, decimal commas and further columns are read", async () => {
  const text =
    '\ufeffStart (s);End (s);Note;Lyric;retuneMs;amount\r\n0,5;1,25;C#4;la;0;\r\n;;;;;\r\n2;3;Db4;di;;0,5\r\n';
  expect(await notesIn(text)).toEqual([
    { startSeconds: 0.5, endSeconds: 1.25, midi: 61, retuneMs: 0 },
    { startSeconds: 2, endSeconds: 3, midi: 61, amount: 0.5 },
  ]);
  expect(await notesIn(`${HEADER}\n`)).toEqual([]);
});

test.each([
  ['0,1,57.3,C,30', /line 2: name must be a note with its octave/],
  ['0,1,C4,A3,30', /line 2: midi must be a plain number/],
  ['0,1,440,A3,30', /line 2: midi must be from 0 to 127/],
  ['0,1,,,30', /line 2: .*neither midi nor name/],
  ['2,1,57,A3,0', /line 2: .*must end after its start/],
])('the line %s is refused', async (line, message) => {
  await expect(notesIn(`${HEADER}\n${line}\n`)).rejects.toThrow(message);
});

test.each(['time,frequency\n0,220\n', '0,220\n', ''])('%j is no table of notes', async (text) => {
  await expect(notesIn(text)).rejects.toThrow(/a header that names startSeconds/);
});
