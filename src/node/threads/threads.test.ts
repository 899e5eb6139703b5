import type { Worker } from 'node:worker_threads';
import { beforeAll, expect, test, vi } from 'vitest';
import { encodeAudio } from '../../formats/index.js';
import { encoding as mp3 } from '../../formats/mp3/writer.js';
import { sandbox } from '../../testing/cli.js';
import { harmonicTone, mix, whiteNoise } from '../../testing/signals.js';
import { stretchFile } from '../index.js';
import { Input } from '../input.js';
import { readThrough } from '../jobs/job.js';
import { StageThread } from './thread.js';
import { onThreads } from './writer.js';

const span = { seconds: 32, sampleRate: 44_100 };
const LOSSY = ['mp3', 'ogg', 'opus'] as const;
const files: Record<string, Uint8Array> = {};

beforeAll(async () => {
  const channelData = [1, 2].map((seed) =>
    mix(harmonicTone({ ...span, hz: 110 * seed }), whiteNoise({ ...span, seed, amplitude: 0.02 })),
  );
  const song = { sampleRate: span.sampleRate, channelData, tags: { title: 'Träume' } };
  for (const format of [...LOSSY, 'flac'] as const) files[`in.${format}`] = await encodeAudio(song, { format });
  files['short.mp3'] = await encodeAudio(
    { ...song, channelData: [channelData[0].slice(0, 90_000)] },
    { format: 'mp3' },
  );
});

/** Runs `line` on a machine of so many cores, and counts the threads that it starts. */
function onCores(box: ReturnType<typeof sandbox>, cores: number, line: string) {
  const { status, stderr } = box.shell(`NODE_OPTIONS="-r ./machine.cjs" CORES=${cores} glissa ${line}`);
  return { status, threads: stderr.match(/^thread$/gm)?.length ?? 0, said: stderr.replace(/^thread\n/gm, '') };
}

const MACHINE = `
  require('node:os').availableParallelism = () => Number(process.env.CORES);
  process.on('worker', () => console.error('thread'));`;

test.each([
  ['in.mp3', 'mp3', 3],
  ['in.flac', 'opus', 3],
  ['in.opus', 'flac', 2],
  ['in.ogg', 'ogg', 2],
])('%s to %s gives the same bytes and warnings on one core as on threads', (input, format, threads) => {
  const box = sandbox({ [input]: files[input], 'machine.cjs': MACHINE });
  const run = (cores: number) =>
    onCores(box, cores, `stretch ${input} ${cores}.${format} --engine fast --tempo 0.9 --gain 9`);
  const alone = run(1);
  expect(alone).toEqual({ status: 0, threads: 0, said: expect.stringContaining('Peaks were limited') });
  expect(run(2)).toEqual({ ...alone, threads });
  expect(box.read(`2.${format}`).equals(box.read(`1.${format}`))).toBe(true);
});

test('a short file starts no thread', () => {
  const box = sandbox({ 'in.mp3': files['short.mp3'], 'machine.cjs': MACHINE });
  expect(onCores(box, 8, 'stretch in.mp3 out.mp3 --tempo 0.8')).toEqual({ status: 0, threads: 0, said: '' });
});

test('damage, a wrong bitrate and a file that turns stereo are met as on one core', async () => {
  const damaged = files['in.flac'].slice().fill(7, 900_000, 920_000);
  const box = sandbox({
    'damaged.flac': damaged,
    'in.mp3': files['in.mp3'],
    'joined.mp3': Buffer.concat([files['short.mp3'].subarray(2000), files['in.mp3']]),
    'machine.cjs': MACHINE,
  });
  for (const [line, words] of [
    ['damaged.flac OUT.wav', /replaced by silence/],
    ['joined.mp3 OUT.wav', /changes to/],
    ['in.mp3 OUT.mp3 --bitrate 100', /--bitrate must be one of/],
    ['in.mp3 OUT.opus --bitrate 900', /--bitrate must be from/],
  ] as const) {
    const [alone, threaded] = [1, 2].map((cores) =>
      onCores(box, cores, `resample ${line.replace('OUT', `${cores}`)} --sample-rate 48000`),
    );
    expect(alone.said).toMatch(words);
    expect(threaded.threads).toBeGreaterThan(0);
    expect({ ...threaded, threads: 0 }).toEqual(alone);
    if (alone.status === 0) expect(box.read('2.wav').equals(box.read('1.wav'))).toBe(true);
  }
  expect(box.list().filter((name) => /^\.|^\d\.(mp3|opus)/.test(name))).toEqual([]);
});

/** Each WebAssembly memory takes 10 GB of addresses: the kernels', the decoder's, that of `fetch`, and each encoder's. */
function assertEncodesWithin(kilobytes) {
  const box = sandbox({ 'in.mp3': files['in.mp3'], 'machine.cjs': MACHINE });
  const { status, stderr } = box.shell(
    `ulimit -v ${kilobytes}; NODE_OPTIONS="-r ./machine.cjs" CORES=2 glissa resample in.mp3 out.mp3 --sample-rate 48000`,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
}

const IS_LINUX = process.platform === 'linux';
test.runIf(IS_LINUX)('no thread starts under a limit on addresses', () => assertEncodesWithin(58_000_000));
// Two encoders are alive where segments overlap, also on one thread. Later versions of Node need fewer addresses.
test
  .runIf(IS_LINUX && process.versions.node.startsWith('20.'))
  .fails('the addresses for one encoder are enough', () => assertEncodesWithin(48_000_000));

test('a writer that is closed while it opens leaves its sink alone', async () => {
  const sink = { write: vi.fn(async () => {}), replaceHead: vi.fn(async () => true) };
  const open = vi.fn(mp3.open);
  const spec = mp3.fit({ sampleRate: span.sampleRate, channels: 2, sampleFormat: 'f32', tags: new Map() });
  const writer = await onThreads({ ...mp3, open }, 'flac', false).open(sink, spec, { gain: 1, dither: false });
  writer.close?.();
  await open.mock.results[0].value;
  expect(sink.write).not.toHaveBeenCalled();
});

test('a reader starts no thread once its input is closed', async () => {
  const input = await Input.open(sandbox({ 'in.flac': files['in.flac'] }).path('in.flac'));
  const reader = await input.reader(true);
  input.close();
  const open = vi.spyOn(StageThread, 'open');
  await expect(readThrough(reader, () => {})).rejects.toMatchObject({ code: 'BAD_STATE' });
  expect(open).not.toHaveBeenCalled();
  open.mockRestore();
});

test('a job that is stopped leaves no file and no thread', async () => {
  const box = sandbox({ 'in.mp3': files['in.mp3'] });
  const living = new Set<Worker>();
  const watch = (worker: Worker) => living.add(worker.once('exit', () => living.delete(worker)));
  process.on('worker', watch);
  const stop = new AbortController();
  const job = stretchFile(box.path('in.mp3'), box.path('out.mp3'), {
    engine: 'fast',
    tempo: 0.5,
    signal: stop.signal,
    onProgress: ({ outputSeconds }) => outputSeconds > 25 && stop.abort(),
  });
  await expect(job).rejects.toMatchObject({ name: 'AbortError' });
  process.off('worker', watch);
  await vi.waitFor(() => expect(living.size).toBe(0), 30_000);
  expect(box.list()).toEqual(['in.mp3']);
});
