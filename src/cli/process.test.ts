// The command as a process: how it ends, and what it says where its surroundings fail it.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeAudio } from '../formats/index.js';
import { CLI_PATH, sandbox } from '../testing/cli.js';
import { skipOnWindows, testWithProgram } from '../testing/programs.js';
import { sine } from '../testing/signals.js';

const clip = { sampleRate: 48_000, channelData: [sine({ sampleRate: 48_000, seconds: 0.3, hz: 440 })] };
const SONG = await encodeAudio(clip);

/** Runs the command after `prelude`. */
function runAfter(prelude, line) {
  const box = sandbox({ 'in.wav': SONG, 'prelude.cjs': prelude });
  return { ...box.run(process.execPath, ['-r', './prelude.cjs', CLI_PATH, ...line.split(' ')]), files: box.list() };
}

test.each(['stretch in.wav out.flac', 'stretch missing.wav out.flac'])(
  'garbage is collected before Node waits for its compiler: %s',
  (line) => {
    const prelude = `const bait = new WeakRef({});
      const { GCProfiler } = require('node:v8'), profiler = new GCProfiler();
      profiler.start();
      process.on('beforeExit', () => console.log(profiler.stop().statistics.at(-1)?.gcType, bait.deref()));`;
    expect(runAfter(prelude, line).stdout.toString()).toBe('MarkSweepCompact undefined\n');
  },
);

test('work that can never go on is a failure, and leaves no file', () => {
  skipOnWindows('/dev/zero');
  const prelude = `require('node:fs').read = () => {};`;
  const { status, stderr, files } = runAfter(prelude, 'stretch /dev/zero out.wav');
  expect([status, files]).toEqual([1, ['in.wav', 'prelude.cjs']]);
  expect(stderr).toMatch(/stopped before it was done/);
});

test('MP3 is written where compiling does not keep the program alive, as under Bun', () => {
  const prelude = `const { instantiateStreaming } = WebAssembly;
    WebAssembly.instantiateStreaming = (...values) =>
      new Promise((resolve) => setTimeout(resolve, 200).unref()).then(() => instantiateStreaming(...values));`;
  const { status, files } = runAfter(prelude, 'stretch in.wav out.mp3');
  expect([status, files]).toEqual([0, ['in.wav', 'out.mp3', 'prelude.cjs']]);
});

if (existsSync('/dev/full')) {
  testWithProgram('bash', 'a full standard output is an error, and a full standard error changes nothing', () => {
    const { shell, list } = sandbox({ 'in.wav': SONG });
    for (const line of ['--help', '--version', 'stretch --help', 'info in.wav']) {
      const stderr = 'glissa: error: Cannot write standard output: the disk is full.\n';
      expect(shell(`glissa ${line} >/dev/full`)).toMatchObject({ status: 1, stderr });
    }
    expect(shell('glissa strech 2>/dev/full').status).toBe(2);
    expect(shell('glissa stretch in.wav out.wav --gain 20 2>/dev/full').status).toBe(0);
    expect(list()).toContain('out.wav');
  });
}

// Elsewhere, WebAssembly may take fewer addresses.
if (process.platform === 'linux' && process.arch === 'x64') {
  testWithProgram('bash', 'under a limit on addresses, a codec works or gives advice that works', async () => {
    const { shell } = sandbox({ 'in.wav': SONG, 'in.mp3': await encodeAudio(clip, { format: 'mp3' }) });
    for (const line of ['stretch in.wav a.mp3', 'stretch in.wav a.opus', 'tune in.mp3 a.wav', 'pitch in.wav a.png']) {
      const { status, stderr } = shell(`ulimit -v 16000000; glissa ${line}`);
      if (status === 0) continue;
      const [, setting] = /^glissa: error: .*ulimit -v.* set (NODE_OPTIONS=\S+)\.\n$/.exec(stderr) ?? [];
      expect(setting, stderr).toBeDefined();
      expect(shell(`ulimit -v 16000000; ${setting} glissa ${line}`).status).toBe(0);
    }
  });
}
