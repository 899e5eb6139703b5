import { once } from 'node:events';
import { parseMidi } from 'midi-file';
import { expect, test, vi } from 'vitest';
import { trackPitch } from '../../index.js';
import { pitchFile } from '../../node/index.js';
import { CLI_PATH, sandbox } from '../../testing/cli.js';
import { skipOnWindows, testWithProgram } from '../../testing/programs.js';
import { harmonicTone, joined } from '../../testing/signals.js';
import { buildWav } from '../../testing/wav.js';

const sampleRate = 16_000;
const tone = (hz, seconds = 0.5) => harmonicTone({ hz, seconds, sampleRate });
const wavOf = (...channelData) => buildWav({ channelData, sampleRate, format: 'f32' });
/** A3, C#4, a rest and E4, half a second each. */
const SAMPLES = joined([tone(220), tone(277.18), new Float32Array(sampleRate / 2), tone(329.63)]);
const TUNE = wavOf(SAMPLES);
const FORMATS = ['csv', 'tsv', 'json', 'PitchTier', 'mid', 'svg', 'png'];
const DONE = { status: 0, stderr: '' };

const linesOf = (bytes) => bytes.toString().trimEnd().split('\n');
const rowsOf = (lines, separator) => lines.map((line) => line.split(separator).map(Number));
// A name's baseline is 4 pixels under its note.
const axisHeight = (svg, name) => Number(svg.match(`y="([\\d.]+)" text-anchor="end"[^>]*>${name}<`)[1]) - 4;

test.each([
  ['', {}],
  ['--min-hz 100 --max-hz 300 --hop-ms 2.5 --lookahead-ms 0', { minHz: 100, maxHz: 300, hopMs: 2.5, lookaheadMs: 0 }],
  ['--method irapt', { method: 'irapt' }],
])('pitch %s prints the track of the library as CSV', (flags, options) => {
  const { stdout, ...outcome } = sandbox({ 'in.wav': TUNE }).glissa(`pitch in.wav ${flags}`);
  expect(outcome).toEqual(DONE);
  const [header, ...lines] = linesOf(stdout);
  expect(header).toBe('time,frequency,confidence,energy');
  const { seconds, hz, confidence, energy } = trackPitch({ sampleRate, channelData: [SAMPLES] }, options);
  const rowAt = (frame) => [seconds, hz, confidence, energy].map((column) => expect.closeTo(column[frame], 2.9));
  expect(rowsOf(lines, ',')).toEqual(Array.from(seconds, (_, frame) => rowAt(frame)));
});

test('TSV and JSON hold the numbers of the CSV, and JSON says what it is', () => {
  const box = sandbox({ 'in.wav': TUNE });
  const rows = rowsOf(linesOf(box.glissa('pitch in.wav').stdout).slice(1), ',');
  const column = (index) => rows.map((row) => row[index]);
  box.glissa('pitch in.wav out.TSV');
  expect(rowsOf(linesOf(box.read('out.TSV')), '\t')).toEqual(rows.map((row) => row.slice(0, 2)));
  expect(JSON.parse(box.glissa('pitch - --format json', TUNE).stdout)).toEqual({
    format: 'glissa-pitch-track',
    version: 1,
    sampleRate,
    durationSeconds: 2,
    options: { method: 'default', minHz: 50, maxHz: 1100, hopMs: 10, lookaheadMs: expect.any(Number) },
    seconds: column(0),
    hz: column(1),
    confidence: column(2),
    energy: column(3),
  });
});

testWithProgram('praat', 'Praat opens the PitchTier, even that of an empty input', () => {
  const script = `Read from file: "out.PitchTier"
    points = Get number of points
    duration = Get end time
    first = Get value at time: 0.25
    last = Get value at time: 1.75
    writeInfoLine: points, " ", duration, " ", first, " ", last`;
  const box = sandbox({ 'in.wav': TUNE, 'empty.wav': wavOf(new Float32Array(0)), 'read.praat': script });
  const opened = (name) => {
    box.glissa(`pitch ${name} out.PitchTier`);
    const { status, stdout, stderr } = box.run('praat', [
      '--no-pref-files',
      `--pref-dir=${box.path('')}`,
      '--run',
      'read.praat',
    ]);
    expect(status, stderr).toBe(0);
    return rowsOf(linesOf(stdout), ' ')[0];
  };
  const voiced = trackPitch({ sampleRate, channelData: [SAMPLES] }).hz.filter((hz) => hz > 0).length;
  expect(opened('in.wav')).toEqual([voiced, 2, expect.closeTo(220, 0), expect.closeTo(329.63, 0)]);
  expect(opened('empty.wav')[0]).toBe(0);
});

test('MIDI holds the notes of the tune, at their times', () => {
  const box = sandbox({ 'in.wav': TUNE });
  expect(box.glissa('pitch in.wav out.mid')).toMatchObject(DONE);
  const { header, tracks } = parseMidi(box.read('out.mid'));
  const [mark, tempo, ...events] = tracks[0];
  expect(mark).toMatchObject({ type: 'text', text: 'glissa' });
  let seconds = 0;
  const played = events.map(({ type, noteNumber, deltaTime }) => {
    seconds += (deltaTime / header.ticksPerBeat) * (tempo.microsecondsPerBeat / 1e6);
    return `${seconds.toFixed(1)} ${type} ${noteNumber ?? ''}`;
  });
  expect(played.join(', ')).toBe(
    '0.0 noteOn 57, 0.5 noteOff 57, 0.5 noteOn 61, 1.0 noteOff 61, 1.5 noteOn 64, 2.0 noteOff 64, 2.0 endOfTrack ',
  );
});

test('in the plot, the contour lies at the names of its notes', () => {
  const svg = sandbox({ 'in.wav': TUNE }).glissa('pitch in.wav --format svg').stdout.toString();
  const path = svg.match(/id="pitch" d="(.*?)"/)[1];
  const heights = [...path.matchAll(/[ML][\d.]+ ([\d.]+)/g)].map(([, y]) => Number(y));
  expect(heights.at(25)).toBeCloseTo(axisHeight(svg, 'A3'), 0);
  expect(heights.at(-25)).toBeCloseTo(axisHeight(svg, 'E4'), 0);
  expect(svg).toContain('>C#4<');
});

test("a file's name stays text in the SVG, and is drawn in the PNG without the machine's fonts", async () => {
  skipOnWindows('quotes or angle brackets in names');
  const name = `<script>&"\x01é.wav`;
  const box = sandbox({ [name]: TUNE, 'Ж.wav': TUNE, 'Я.wav': TUNE });
  const svg = box.glissa(`pitch ${name} --format svg`).stdout.toString();
  expect(svg).toContain('>&#60;script&#62;&#38;&#34; é.wav</text>');
  expect(svg).not.toContain('<script');
  // In this process, since each new one would take seconds to warm the renderer up.
  const drawn = (each) => pitchFile(box.path(each), box.path('plot.png')).then(() => box.read('plot.png'));
  const [odd, first, second] = [await drawn(name), await drawn('Ж.wav'), await drawn('Я.wav')];
  expect([odd.toString('latin1', 1, 4), odd.readUInt32BE(16), odd.readUInt32BE(20)]).toEqual(['PNG', 1920, 1080]);
  expect(first.equals(second)).toBe(false);
});

testWithProgram('ffmpeg', "the plot's spectrogram is a valid PNG, and darkest at the pitch", () => {
  const box = sandbox({ 'in.wav': TUNE });
  const svg = box.glissa('pitch in.wav --format svg').stdout.toString();
  const [, top, width, height, base64] = svg.match(
    /<image x="\d+" y="(\d+)" width="(\d+)" height="(\d+)".*?base64,(.*?)"/,
  );
  const words = '-v error -err_detect crccheck+explode -i - -f rawvideo -pix_fmt gray -'.split(' ');
  const { stdout: gray, ...outcome } = box.run('ffmpeg', words, Buffer.from(base64, 'base64'));
  expect(outcome).toEqual(DONE);
  const column = Array.from({ length: height }, (_, y) => gray[y * width + width / 8]);
  const darkest = (column.indexOf(Math.min(...column)) + column.lastIndexOf(Math.min(...column))) / 2;
  const contourHeight = Number(svg.match(/id="pitch" d="(?:[ML][^ML]+){20}L[\d.]+ ([\d.]+)/)[1]);
  expect(Math.abs(Number(top) + darkest - contourHeight)).toBeLessThan(4);
});

test('a long input is plotted as medians, at the name of their note', () => {
  const wav = buildWav({ channelData: [harmonicTone({ hz: 220, seconds: 100, sampleRate: 4000 })], sampleRate: 4000 });
  const svg = sandbox().glissa('pitch - --format svg --hop-ms 50', wav).stdout.toString();
  const dots = svg.match(/id="pitch" d="(.*?)"/)[1].split('h0');
  expect(dots.length).toBeLessThan(400);
  expect(Number(dots[100].split(' ')[1])).toBeCloseTo(axisHeight(svg, 'A3'), 0);
  expect(svg).toContain('>1:30<');
});

test.each(FORMATS)('%s is written for an empty input too', (format) => {
  const { stdout, ...outcome } = sandbox().glissa(`pitch - --format ${format}`, wavOf(new Float32Array(0)));
  expect(outcome).toEqual(DONE);
  expect(stdout.toString()).not.toMatch(/NaN[ ",]|Infinity|undefined/);
  expect(stdout.length > 0).toBe(format !== 'tsv');
});

test('--channel picks the voice to track', () => {
  const box = sandbox({ 'in.wav': wavOf(tone(220), tone(311)) });
  const hzOf = (channel) => JSON.parse(box.glissa(`pitch in.wav --format json --channel ${channel}`).stdout).hz[25];
  expect([hzOf(1), hzOf(2)]).toEqual([expect.closeTo(220, 0), expect.closeTo(311, 0)]);
});

test.each([
  [2, 'in.wav out.csv --min-hz 5', /--min-hz must be a number from 20 to 5000, got 5/],
  [2, 'missing.wav out.csv --min-hz 500 --max-hz 100', /--min-hz must be below/],
  [2, 'slow.wav out.csv --max-hz 2000', /--max-hz must be at most/],
  [2, 'in.wav out.csv --method yin', /--method must be one of/],
  [2, 'in.wav out.csv --channel 2', /--channel must be from 1 to 1/],
  [2, 'in.wav slow.wav', /writes a pitch track as csv, .*not wav/],
  [2, 'in.wav out.csv --format xml', /--format.*not xml/],
  [2, 'in.wav in.wav --format csv', /same file as the input/],
  [1, 'out.csv new.png', /out.csv: This is not audio/],
  [1, 'in.wav missing/out.svg', /Cannot write missing\/out.svg/],
])('exit %d, a clear message and no harm done: glissa pitch %s', (status, line, message) => {
  const slow = buildWav({ channelData: [SAMPLES], sampleRate: 4000 });
  const box = sandbox({ 'in.wav': TUNE, 'out.csv': 'old', 'slow.wav': slow });
  expect(box.glissa(`pitch ${line} --overwrite`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(['in.wav', 'out.csv', 'slow.wav']);
  expect([box.read('in.wav').equals(TUNE), box.read('out.csv').toString()]).toEqual([true, 'old']);
});

test('rows come out while a pipe is still open, and a pipe that is cut short gets a warning', async () => {
  const child = sandbox().start('pitch -');
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (bytes) => (seen[name] += bytes));
  child.stdin.write(TUNE.subarray(0, TUNE.length / 2));
  await vi.waitFor(() => expect(seen.stdout).toMatch(/^0\.25,2[12]/m), { timeout: 60_000, interval: 10 });
  child.stdin.end();
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(seen.stderr).toContain('cut short');
});

test('a signal leaves no part of the output', async () => {
  skipOnWindows('signals to catch');
  const box = sandbox();
  const child = box.start('pitch - out.csv');
  child.stdin.write(TUNE.subarray(0, 10_000));
  await vi.waitFor(() => expect(box.list()).toHaveLength(1), { timeout: 60_000, interval: 10 });
  child.kill('SIGINT');
  await once(child, 'exit');
  expect(box.list()).toEqual([]);
});

if (process.platform === 'linux') {
  testWithProgram('script', 'a terminal gets CSV, but never a PNG', () => {
    const box = sandbox({ 'in.wav': TUNE });
    const line = `"${process.execPath}" "${CLI_PATH}" pitch in.wav`;
    const onTerminal = (flags) => box.run('script', ['-qec', `${line} ${flags}`, '/dev/null']).stdout.toString();
    expect(onTerminal('')).toMatch(/^time,frequency.*\n1\.99,/s);
    expect(onTerminal('--format png')).toContain('The output is a terminal');
  });
}
