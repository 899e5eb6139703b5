import { once } from 'node:events';
import { chmodSync, linkSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { CLI_PATH, sandbox } from '../testing/cli.js';
import { skipOnWindows, testWithProgram } from '../testing/programs.js';
import { buildWav, parseWav, steppedTones, withoutMark } from '../testing/wav.js';

const channelData = steppedTones(2, 40_000);
const SONG = buildWav({ channelData });
const projectFile = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

test('--help lists the commands, and --version gives the version of the package', () => {
  const box = sandbox();
  const help = box.glissa('--help');
  expect(help.status).toBe(0);
  expect(help.stdout.toString()).toMatch(/stretch.*info/s);
  const { version } = JSON.parse(readFileSync(projectFile('package.json'), 'utf8'));
  expect(box.glissa('--version').stdout.toString()).toBe(`${version}\n`);
});

test.each([
  [2, 'strech in.wav out.wav', /unknown command.*stretch/s],
  [2, 'stretch in.wav', /missing.*'out'/],
  [2, 'stretch in.wav out.wav --temp 2', /unknown option '--temp'/],
  [2, 'stretch in.wav out.wav --tempo 120', /--tempo must be a number from 0.02 to 50, got 120/],
  [2, 'stretch in.wav out.wav --pitch 1,5', /--pitch must be a number from -48 to 48, got "1,5"/],
  [2, 'stretch in.wav out.wav --tempo 10 --rate 10', /--tempo × --rate must be/],
  [2, 'stretch in.wav out.wav --tempo 2 --duration 3', /--tempo and --duration cannot/],
  [2, 'stretch in.wav out.wav --duration 1:75', /--duration must be seconds or M:S/],
  [2, 'stretch in.wav out.wav --duration 1:00:00', /--duration must be from 0.1 to 250 /],
  [2, 'stretch in.wav out.wav --engine best', /--engine must be one of/],
  [2, 'stretch in.wav my song.wav', /has a space in quotes/],
  [2, 'stretch in.wav out.xyz', /not xyz.*\.wav/],
  [1, 'stretch missing.wav out.wav', /Cannot read missing.wav: no such file/],
  [1, 'stretch notes.txt out.wav', /notes.txt: This is not audio/],
  [1, 'stretch in.wav missing/out.wav', /Cannot write missing\/out.wav: no such file or folder/],
  [1, 'stretch in.wav .', /Cannot write \.: it is a folder/],
  [1, 'stretch . out.wav', /it is a folder.*use: glissa batch stretch \. --out-dir DIR/s],
  [2, 'tune . --out-dir out', /use: glissa batch tune \. --out-dir DIR/],
  [1, 'info .', /Cannot read \.: it is a folder/],
])('exit %d, a clear message and no harm done: glissa %s', (code, line, message) => {
  const box = sandbox({ 'in.wav': SONG, 'notes.txt': 'words', 'out.wav': 'old' });
  const { status, stderr } = box.glissa(line.replace('out.wav', 'out.wav --overwrite'));
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(code);
  expect(box.list()).toEqual(['in.wav', 'notes.txt', 'out.wav']);
  expect(box.read('out.wav').toString()).toBe('old');
});

testWithProgram('bash', 'the input is never replaced, under any name', () => {
  const box = sandbox({ 'in.wav': SONG });
  symlinkSync('in.wav', box.path('soft.wav'));
  linkSync(box.path('in.wav'), box.path('hard.wav'));
  for (const paths of [
    'in.wav ./in.wav',
    'in.wav soft.wav',
    'in.wav hard.wav',
    '- in.wav <in.wav',
    'in.wav - >>in.wav',
  ]) {
    const stderr = expect.stringContaining('same file as the input');
    expect(box.shell(`glissa stretch --tempo 2 ${paths}`)).toMatchObject({ status: 2, stderr });
  }
  expect(box.read('in.wav').equals(SONG)).toBe(true);
});

test('an existing output is replaced through its link, and keeps its permissions', () => {
  skipOnWindows('file modes');
  const box = sandbox({ 'in.wav': SONG, 'real.wav': 'old' });
  chmodSync(box.path('real.wav'), 0o600);
  symlinkSync('real.wav', box.path('LINK.WAV'));
  box.glissa('stretch in.wav LINK.WAV --overwrite');
  expect(withoutMark(box.read('real.wav')).equals(SONG)).toBe(true);
  expect(lstatSync(box.path('LINK.WAV')).isSymbolicLink()).toBe(true);
  expect(statSync(box.path('real.wav')).mode & 0o777).toBe(0o600);
});

testWithProgram('bash', 'a FIFO is written in place, and a redirected output gets its sizes', () => {
  const box = sandbox({ 'in.wav': SONG, 'unsized.wav': buildWav({ channelData, statedSize: 0xffff_ffff }) });
  const script = `mkfifo fifo; cat fifo >copy.wav & glissa stretch in.wav fifo; wait
    glissa stretch - - <unsized.wav >redirected.wav; glissa stretch - - <unsized.wav >>appended.wav`;
  expect(box.shell(script)).toMatchObject({ status: 0, stderr: '' });
  expect(statSync(box.path('fifo')).isFIFO()).toBe(true);
  expect(box.read('copy.wav').equals(SONG)).toBe(true);
  expect(withoutMark(box.read('redirected.wav')).equals(SONG)).toBe(true);
  expect(box.read('appended.wav').equals(box.read('unsized.wav'))).toBe(true);
});

testWithProgram('bash', 'a reader that stops early ends the command quietly', () => {
  const outcome = sandbox({ 'in.wav': SONG }).shell('glissa stretch in.wav - --tempo 0.1 | head -c 4');
  expect(outcome).toEqual({ status: 0, stdout: Buffer.from('RIFF'), stderr: '' });
});

testWithProgram('bash', 'a write that fails halfway leaves the old output and nothing else', () => {
  const box = sandbox({ 'in.wav': SONG, 'out.wav': 'old' });
  const outcome = box.shell('ulimit -f 300; glissa stretch in.wav out.wav --tempo 0.1 --overwrite');
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/Cannot write out.wav: .*too large/) });
  expect(box.list()).toEqual(['in.wav', 'out.wav']);
  expect(box.read('out.wav').toString()).toBe('old');
});

test.each(['SIGINT', 'SIGTERM'])('%s leaves the old output and nothing else', async (signal) => {
  skipOnWindows('signals to catch');
  const box = sandbox({ 'out.wav': 'old' });
  const child = box.start('stretch - out.wav --tempo 0.8 --overwrite');
  child.stdin.write(SONG.subarray(0, 10_000));
  await vi.waitFor(() => expect(box.list()).toHaveLength(2), { timeout: 60_000, interval: 10 });
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  expect(box.list()).toEqual(['out.wav']);
  expect(box.read('out.wav').toString()).toBe('old');
});

// Only the `script` of util-linux lends a terminal in this way.
if (process.platform === 'linux') {
  testWithProgram('script', 'a terminal shows progress, and is never sent audio', () => {
    const box = sandbox({ 'in.wav': SONG });
    const onTerminal = (line) => box.run('script', ['-qec', line, '/dev/null']).stdout.toString();
    const glissa = `"${process.execPath}" "${CLI_PATH}" stretch`;
    // The second half arrives well after the command has opened its output.
    const slowly =
      '(head -c 80000 in.wav; until ls -A | grep -q partial; do sleep 0.05; done; sleep 0.3; tail -c +80001 in.wav)';
    expect(onTerminal(`${slowly} | ${glissa} - out.wav`)).toMatch(/\] \d+%/);
    expect(onTerminal(`${glissa} in.wav -`)).toContain('The output is a terminal');
  });
}

test('the demo stretches a piece of its own, or the file that is named, and says where the results are', () => {
  const box = sandbox({ 'my song.wav': SONG });
  const demo = (...words) => box.run(process.execPath, [projectFile('examples/demo.mjs'), ...words]);
  const framesOf = (name) => parseWav(box.read(`demo-output/${name}.wav`)).frames;

  const { stdout, ...outcome } = demo();
  expect(outcome).toEqual({ status: 0, stderr: '' });
  expect(stdout.toString()).toMatch(/The results are in .*demo-output/);
  expect(framesOf('piece-slower')).toBe(Math.round(framesOf('piece') / 0.8));
  demo('my song.wav');
  expect(framesOf('my song-faster')).toBe(32_000);
});
