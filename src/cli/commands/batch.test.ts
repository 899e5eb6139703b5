import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { corpus, filesUnder, reportOf, until } from '../../testing/batch.js';
import { CLI_PATH } from '../../testing/cli.js';
import { skipOnWindows, testWithProgram } from '../../testing/programs.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

const wav = (frames, sampleRate = 8000) => buildWav({ sampleRate, channelData: steppedTones(2, frames) });
const FILES = { 'in/a.wav': wav(4000), 'in/x/b.WAV': wav(3000, 11_025), 'in/x/y/ç d.wav': wav(2000) };
const OUTPUTS = ['a.wav', 'glissa-report.jsonl', 'x/b.WAV', 'x/y/ç d.wav'];

test.each([
  ['stretch', '--tempo 0.8 --engine voice', 'wav'],
  ['resample', '--sample-rate 16000 --channels 1 --format flac', 'flac'],
  ['tune', '--scale A-minor --no-dither --normalize', 'wav'],
  ['pitch', '--hop-ms 20', 'csv'],
])('batch %s %s keeps the layout, and gives what the command gives alone', (name, flags, extension) => {
  const box = corpus({ ...FILES, 'in/z.wav': wav(1000), 'in/notes.txt': 'no audio', 'in/._a.wav': 'a resource fork' });
  expect(box.glissa(`batch ${name} in --out-dir out --jobs 1 ${flags}`)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^glissa: 4 done\./),
  });
  expect(filesUnder(box.path('out')).map((path) => path.toLowerCase())).toEqual(
    [...OUTPUTS, 'z.wav'].map((path) => path.toLowerCase().replace('.wav', `.${extension}`)),
  );
  // The last is made by a processor that has seen other files.
  box.glissa(`${name} in/z.wav alone.${extension} ${flags}`);
  expect(box.read(`out/z.${extension}`).equals(box.read(`alone.${extension}`))).toBe(true);
});

test('several values give an output each, the same as one value gives', () => {
  const box = corpus(FILES);
  expect(box.glissa('batch stretch in --out-dir out --rate 0.9,1,1.1 --semitones -1,0 --engine fast').status).toBe(0);
  expect(reportOf(box).map(({ status }) => status)).toEqual(Array(18).fill('done'));
  expect(parseWav(box.read('out/semitones-0_rate-0.9/a.wav')).frames).toBe(4444);
  box.glissa('stretch in/x/b.WAV alone.wav --rate 1.1 --semitones -1 --engine fast');
  expect(box.read('out/semitones--1_rate-1.1/x/b.WAV').equals(box.read('alone.wav'))).toBe(true);
});

test("a map's frames count at each input's own rate, and each input that is too short for it is told of", () => {
  const files = { 'in/a.wav': wav(4000), 'in/b.wav': wav(4000, 16_000), 'in/c.wav': wav(900), 'in/d.wav': wav(900) };
  const box = corpus({ ...files, 'map.txt': '1000 2000\n' });
  box.glissa('batch stretch in --out-dir out --time-map map.txt --engine fast --normalize --jobs 1');
  expect(['a', 'b'].map((name) => parseWav(box.read(`out/${name}.wav`)).frames)).toEqual([5000, 5000]);
  const told = reportOf(box).flatMap(({ output, warnings = [] }) => warnings.map(() => output));
  expect(told.sort()).toEqual(['c.wav', 'd.wav']);
});

test('globs and lists as people save them find the same files, and outputs are never taken in', () => {
  const list = `\ufeff# my files\r\n"in/a.wav"\r\n\r\nin/x/b.WAV \r\nin/x/y/ç d.wav\r\nin/a.wav`;
  const box = corpus({ ...FILES, 'list.txt': Buffer.from(list, 'utf16le') });
  const run = (inputs, input) =>
    box.glissa(`batch resample ${inputs} --out-dir in/out --sample-rate 4000`, input).stderr;
  expect(run('in')).toMatch(/3 done/);
  expect(run('in')).toMatch(/0 done, 3 already there/);
  expect(run('in/**/*.{wav,WAV}')).toMatch(/0 done, 3 already there/);
  expect(run('--from list.txt in/out/a.wav')).toMatch(/0 done, 3 already there/);
  expect(run('--from - --base in', Buffer.from('in/x/b.WAV\0'))).toMatch(/0 done, 1 already there/);
  expect(filesUnder(box.path('in/out'))).toEqual(OUTPUTS);
});

test('outputs may lie beside their inputs, and are then not taken for more of them', () => {
  const box = corpus(FILES);
  const run = () => box.glissa('batch stretch in --out-dir in --format flac').stderr;
  expect(run()).toMatch(/3 done/);
  // An input that goes bad leaves its earlier output behind.
  writeFileSync(box.path('in/a.wav'), '');
  expect(run()).toMatch(/0 done, 2 already there, 1 failed/);
  writeFileSync(box.path('in/a.wav'), wav(100));
  expect(run()).toMatch(/1 done, 2 already there\./);
  expect(reportOf(box, 'in').map(({ status }) => status)).toEqual(Array(3).fill('done'));
});

testWithProgram(
  'mkfifo',
  'outputs beside their inputs are known after a kill that came before their results',
  async () => {
    const box = corpus({ 'in/a.wav': wav(2000) });
    // The job stops at its second output, since nothing reads that pipe.
    mkdirSync(box.path('in/rate-2'));
    box.run('mkfifo', ['in/rate-2/a.wav']);
    const line = 'batch stretch in/a.wav in/rate-1/*.wav --out-dir in --rate 1,2';
    const child = box.start(line.replace('in/rate-1/*.wav', ''));
    await until(() => existsSync(box.path('in/rate-1/a.wav')));
    child.kill('SIGKILL');
    await once(child, 'exit');
    rmSync(box.path('in/rate-2/a.wav'));
    expect(box.glissa(line)).toMatchObject({ status: 0, stderr: expect.stringMatching(/ 2 done\./) });
  },
);

test('inputs that are left out for lying in the output folder are told of', () => {
  const { stderr } = corpus({ 'a.wav': wav(100), 'out/mine/b.wav': wav(100) }).glissa(
    'batch pitch a.wav out/mine --out-dir out',
  );
  expect(stderr).toMatch(/warning: Inputs in the output folder are left out: 1, such as .*b.wav.*1 done/s);
});

test.each([
  ['named beside the others', 'in/a.wav in/sub/a.wav --out-dir in/sub'],
  ['deep in a folder that is named', 'in --out-dir in/sub'],
  ['behind a link in the output folder', 'in --out-dir linked'],
  ['behind a linked folder in it', 'in --base . --out-dir folders'],
])('an input %s is not replaced by the output of another', (_, line) => {
  const box = corpus({ 'in/a.wav': wav(100), 'in/sub/a.wav': wav(200), 'linked/.keep': '', 'folders/.keep': '' });
  symlinkSync('../in/sub/a.wav', box.path('linked/a.wav'));
  symlinkSync('../in/sub', box.path('folders/in'));
  expect(box.glissa(`batch stretch ${line}`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/in.sub.a.wav,? is an input, which is never replaced/),
  });
  expect(parseWav(box.read('in/sub/a.wav')).frames).toBe(200);
});

test("one batch's outputs are not another's inputs, unless they are what is named", () => {
  const box = corpus({ 'in/a.wav': wav(100) });
  const run = (line) => box.glissa(`batch resample ${line} --sample-rate 4000 --jobs 1`).stderr;
  run('in --out-dir in/made/one');
  expect(run('in --out-dir in/two')).toMatch(/another batch made of these inputs are left out: 1.* 1 done\./s);
  expect(run('in/made --out-dir out')).toMatch(/^glissa: 1 done\./);
  expect(run('in/two --out-dir in/two')).toMatch(/outputs of an earlier batch.*another --out-dir/);
});

test.each([
  ['stretch in --out-dir out --format wav', /a.flac and .*a.wav would both be written to .*out.a.wav/],
  ['stretch in --out-dir link', /is an input, which is never replaced/],
  ['stretch in --out-dir out --tempo 1,99', /--tempo must be a number from 0.02 to 50, got 99/],
  ['stretch in --out-dir out --base in/x', /a.flac is not in .*x, which --base names/],
  ['resample in --out-dir out', /--sample-rate is missing/],
  ['pitch in redis://:secret@127.0.0.1 --out-dir out', /^glissa: error: A queue's address is among the inputs/],
  ['pitch --out-dir out', /Name files, folders or globs/],
  ['stretch in --out-dir out --queu=redis://:secret@127.0.0.1', /unknown option '--queu=redis:..\*\*\*@/],
])('batch %s is refused before anything is written', (line, message) => {
  const box = corpus({ ...FILES, 'in/a.flac': wav(10) });
  symlinkSync('in', box.path('link'));
  expect(box.glissa(`batch ${line}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect([box.list(), filesUnder(box.path('in')).length]).toEqual([['in', 'link'], 4]);
});

test('a bad file is named and stops no other, and the report has every result', () => {
  const box = corpus({ ...FILES, 'in/bad.wav': '', 'in/cut.wav': wav(4000).subarray(0, 4044) });
  const { status, stderr } = box.glissa('batch stretch in in/none.wav --out-dir out --tempo 2');
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: in.bad.wav: It is empty/);
  expect(stderr).toMatch(/error: Cannot read in.none.wav: no such file/);
  expect(stderr).toMatch(/warning: in.cut.wav: It is cut short/);
  expect(stderr).toMatch(/4 done, 2 failed/);
  const [done, failed, cut] = ['a.wav', 'bad.wav', 'cut.wav'].map((name) =>
    reportOf(box).find(({ output }) => output === name),
  );
  expect(done).toMatchObject({
    version: 1,
    input: box.path('in/a.wav'),
    status: 'done',
    command: 'stretch',
    flags: { '--tempo': '2' },
  });
  expect(failed).toMatchObject({ status: 'failed', error: expect.stringMatching(/empty/) });
  expect(cut.warnings).toEqual([expect.stringMatching(/cut short/)]);
});

test.skipIf(process.platform !== 'linux')('a folder that cannot be read is named and stops no other', () => {
  const box = corpus({ 'in/a.wav': wav(100) });
  mkdirSync(Buffer.concat([Buffer.from(box.path('in/caf')), Buffer.from('é', 'latin1')]));
  const result = box.glissa('batch pitch in --out-dir out');
  box.shell('rmdir in/caf*');
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/Cannot read in.caf.*1 done, 1 failed/s) });
});

test('a second run makes again only what is damaged, changed or of other settings', () => {
  const map = (semitones) => `inputSeconds,semitones\n0,${semitones}\n`;
  const box = corpus({ ...FILES, 'in/same.wav': wav(500), 'map.csv': map(1) });
  const run = (flags = '') =>
    box.glissa(`batch stretch in --out-dir out --engine fast --pitch-map map.csv ${flags}`).stderr;
  run();
  truncateSync(box.path('out/a.wav'), 100);
  rmSync(box.path('out/x/b.WAV'));
  writeFileSync(box.path('in/x/y/ç d.wav'), wav(2001));
  appendFileSync(box.path('out/glissa-report.jsonl'), '{"version":1,"inp');
  expect(run()).toMatch(/a.wav has changed since a batch wrote it/);
  expect(run('--overwrite')).toMatch(/3 done, 1 already there/);
  expect(reportOf(box)).toHaveLength(4);
  writeFileSync(box.path('map.csv'), map(2));
  expect(run()).toMatch(/4 done\./);
  expect(run('--gain -1')).toMatch(/4 done\./);
  writeFileSync(box.path('out/glissa-report.jsonl'), '{"version":2}\n');
  expect(run()).toMatch(/version 2. Update glissa/);
});

test.each(['SIGKILL', 'SIGINT'])('after %s the same command carries on, and leaves nothing else', async (signal) => {
  skipOnWindows('FIFOs');
  const names = Array.from({ length: 8 }, (_, index) => `${index + 10}.wav`);
  const box = corpus(Object.fromEntries(names.map((name) => [`in/${name}`, wav(40_000)])));
  const line = 'batch stretch in --out-dir out --tempo 0.2 --jobs 1';
  // The last output is a pipe that nothing reads, so the batch cannot end before its signal.
  mkdirSync(box.path('out'));
  box.run('mkfifo', ['out/17.wav']);
  const child = box.start(line);
  // The report is there a moment before its first line.
  const report = box.path('out/glissa-report.jsonl');
  await until(() => existsSync(report) && box.read('out/glissa-report.jsonl').includes('\n'));
  expect(box.glissa(line).stderr).toMatch(new RegExp(`Another batch, process ${child.pid}`));
  child.kill(signal);
  expect((await once(child, 'exit'))[1]).toBe(signal);
  rmSync(box.path('out/17.wav'));
  if (signal === 'SIGINT') expect(filesUnder(box.path('out')).filter((name) => name.startsWith('.'))).toEqual([]);
  writeFileSync(box.path('out/.glissa-batch-left.partial'), 'half');
  expect(box.glissa(line)).toMatchObject({ status: 0, stderr: expect.stringMatching(/\d+ done, \d+ already there/) });
  expect(filesUnder(box.path('out'))).toEqual([...names, 'glissa-report.jsonl']);
  for (const name of names) expect(box.read(`out/${name}`).equals(box.read('out/10.wav'))).toBe(true);
});

testWithProgram('mkfifo', 'SIGINT ends a batch that waits for a reader of its output', async () => {
  const box = corpus({ 'in/a.wav': wav(100) });
  mkdirSync(box.path('out/rate-2'), { recursive: true });
  box.run('mkfifo', ['out/rate-2/a.wav']);
  const child = box.start('batch stretch in --out-dir out --rate 1,2');
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => existsSync(box.path('out/rate-1/a.wav')));
  // Nothing shows when it has got from there to the pipe.
  await sleep(500);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[1]).toBe('SIGINT');
});

test.skipIf(!existsSync('/dev/full'))('a full disk stops it early, and the same command then carries on', () => {
  const box = corpus(Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`in/${index + 10}.wav`, wav(100)])));
  mkdirSync(box.path('out'));
  symlinkSync('/dev/full', box.path('out/12.wav'));
  const line = 'batch resample in --out-dir out --sample-rate 4000 --jobs 1';
  expect(box.glissa(line)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/disk is full.*1 failed, \d+ left.*carry on/s),
  });
  rmSync(box.path('out/12.wav'));
  expect(box.glissa(line).status).toBe(0);
  expect(reportOf(box).map(({ status }) => status)).toEqual(Array(40).fill('done'));
});

testWithProgram('script', 'on a terminal it shows the count and the time left', async () => {
  const box = corpus(Object.fromEntries(Array.from({ length: 2 }, (_, index) => [`in/${index}.wav`, wav(100)])));
  // The last output is a pipe, which holds the batch up until the line has been seen.
  mkdirSync(box.path('out'));
  box.run('mkfifo', ['out/1.wav']);
  const line = `${process.execPath} ${CLI_PATH} batch resample in --out-dir out --sample-rate 4000 --jobs 1`;
  const child = spawn('script', ['-qec', line, '/dev/null'], { cwd: box.path('.') });
  let text = '';
  child.stdout.on('data', (more) => (text += more));
  await until(() => /left|done/.test(text));
  box.run('cat', ['out/1.wav']);
  await once(child, 'exit');
  expect(text).toMatch(/\] 1 of 2, \d+:\d\d left/);
});
