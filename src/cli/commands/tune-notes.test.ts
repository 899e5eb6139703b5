// From `glissa pitch --format notes`, through an edit, to `glissa tune` and a plot of the change.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findNotes, trackPitch } from '../../index.js';
import { tuneFile } from '../../node/index.js';
import { sandbox } from '../../testing/cli.js';
import { assertSameSamples } from '../../testing/measures.js';
import { silence } from '../../testing/signals.js';
import { sing } from '../../testing/singer.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const sampleRate = 16_000;
const TUNE = [60, 62, 64, 65, 67, 64, 59, 60];
const VOICE = sing({ notes: TUNE.map((midi) => ({ midi, cents: 25, seconds: 0.4, restSeconds: 0.1 })) }, sampleRate);
const wavOf = (...channelData) => buildWav({ sampleRate, channelData, format: 'f32' });
const FILES = { 'in.wav': wavOf(VOICE), 'quiet.wav': wavOf(silence({ sampleRate, seconds: 1 })) };
const DONE = { status: 0, stderr: '' };
const samplesOf = (box, name) => parseWav(box.read(name)).channelData;
const midisOf = (box, name) =>
  findNotes(trackPitch({ sampleRate, channelData: samplesOf(box, name) })).map(({ midi }) => midi);
const near = (midis) => midis.map((midi) => expect.closeTo(midi, 1));

function withNotes() {
  const box = sandbox(FILES);
  expect(box.glissa('pitch in.wav notes.csv --format notes')).toMatchObject(DONE);
  return { box, lines: `${box.read('notes.csv')}`.split('\n') };
}

test('an unedited table changes nothing, and says so beside a scale', () => {
  const { box } = withNotes();
  expect(box.glissa('tune in.wav out.wav --notes notes.csv')).toMatchObject(DONE);
  assertSameSamples(samplesOf(box, 'out.wav'), [VOICE]);
  expect(box.glissa('tune in.wav out.wav --notes notes.csv --scale C-major').stderr).toMatch(/--scale corrects none/);
});

test('an edited note wins, deleted ones go to the scale, and times are those of the whole input', () => {
  const { box, lines } = withNotes();
  writeFileSync(box.path('notes.csv'), `${lines[0]}\n${lines[2].replace('D4', 'Eb4')}\n`);
  expect(box.glissa('tune in.wav out.wav --notes notes.csv --scale C-major --start 0.55')).toMatchObject(DONE);
  expect(midisOf(box, 'out.wav')).toEqual(near([63, ...TUNE.slice(2)]));
});

test('pitch replaces its table of notes only while that is unedited', () => {
  const { box, lines } = withNotes();
  const again = 'pitch in.wav notes.csv --format notes';
  expect(box.glissa(again)).toMatchObject(DONE);
  const without = (index) => lines.filter((_, at) => at !== index).join('\n');
  for (const edited of [lines.join('\n').replace('D4', 'E4'), without(3), without(TUNE.length)]) {
    writeFileSync(box.path('notes.csv'), edited);
    expect(box.glissa(again)).toMatchObject({ status: 2, stderr: expect.stringContaining('--overwrite') });
    expect(`${box.read('notes.csv')}`).toBe(edited);
  }
});

test('--scale auto says what it found, or that it found nothing', async () => {
  const box = sandbox(FILES);
  expect(box.glissa('tune in.wav out.wav --scale auto').stderr).toMatch(/detected C major, with A4 at 44[5-7]\.\d Hz/);
  const { detectedKey } = await tuneFile(box.path('in.wav'), box.path('out.wav'), { shiftDegrees: 2 });
  expect(detectedKey?.key).toBe('C major');
  const none = { status: 0, stderr: expect.stringMatching(/no key in quiet.wav, so the scale is chromatic/) };
  expect(box.glissa('tune quiet.wav out.wav --scale auto')).toMatchObject(none);
});

test('a pipe into a file is analysed whole, and from pipe to pipe it is a stream', () => {
  const box = sandbox(FILES);
  box.glissa('tune in.wav file.wav');
  expect(box.shell('cat in.wav | glissa tune - piped.wav')).toMatchObject(DONE);
  assertSameSamples(samplesOf(box, 'piped.wav'), samplesOf(box, 'file.wav'));
  const endless = box.shell(
    'cat /dev/zero | glissa tune - - --raw s16le:16000:1 --shift-degrees 2 | head -c 9999 | wc -c',
  );
  expect([`${endless.stdout}`.trim(), endless.stderr]).toEqual([
    '9999',
    expect.stringContaining('a degree is a semitone'),
  ]);
});

test('the notes are those of the channel that is kept', () => {
  const other = sing({ notes: [{ midi: 50, seconds: 5 }] }, sampleRate).subarray(0, VOICE.length);
  const box = sandbox({ 'in.wav': wavOf(other, VOICE) });
  expect(box.glissa('tune in.wav out.wav --channel 2')).toMatchObject(DONE);
  expect(midisOf(box, 'out.wav')).toEqual(near(TUNE));
});

test('a batch names its tables of notes as CSV', () => {
  const { box } = withNotes();
  expect(box.glissa('batch pitch in.wav --out-dir tables --format notes')).toMatchObject({ status: 0 });
  expect(box.read('tables/in.csv')).toEqual(box.read('notes.csv'));
});

test('--compare draws both pitches, and is only for a plot', () => {
  const box = sandbox(FILES);
  box.glissa('tune in.wav up.wav --scale C-major --shift-degrees 2');
  expect(box.glissa('pitch in.wav both.svg --compare up.wav')).toMatchObject(DONE);
  const svg = `${box.read('both.svg')}`;
  const [before, after] = ['pitch', 'compared'].map((id) => Number(svg.match(`id="${id}" d="M\\S+ ([\\d.]+)`)[1]));
  expect(after).toBeLessThan(before - 50);
  expect(svg).toContain('>up.wav<');
  expect(box.glissa('pitch in.wav out.csv --compare up.wav')).toMatchObject({ status: 2 });
  expect(box.glissa('pitch in.wav up.wav --format svg --compare up.wav --overwrite').stderr).toMatch(/same file/);
});

test('the names of the notes hide neither of the compared lines', () => {
  const flat = sing({ notes: TUNE.map((midi) => ({ midi, cents: -70, seconds: 0.4, restSeconds: 0.1 })) }, sampleRate);
  const box = sandbox({ ...FILES, 'flat.wav': wavOf(flat) });
  expect(box.glissa('pitch in.wav both.svg --compare flat.wav')).toMatchObject(DONE);
  const svg = `${box.read('both.svg')}`;
  const pairs = (text, pattern) => [...text.matchAll(pattern)].map(([, x, y]) => [Number(x), Number(y)]);
  const tags = pairs(svg, /<rect x="([\d.]+)" y="([\d.]+)" width="27" height="15"/g);
  const points = pairs(svg.match(/id="(pitch|compared)" d="[^"]+/g).join(), /L([\d.]+) ([\d.]+)/g);
  expect(tags).toHaveLength(TUNE.length);
  expect(
    points.filter(([x, y]) => tags.some(([left, top]) => x > left && x < left + 27 && y > top && y < top + 15)),
  ).toEqual([]);
});
