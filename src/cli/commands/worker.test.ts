import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { worded } from '../../core/errors.js';
import { corpus, filesUnder, reportOf, until } from '../../testing/batch.js';
import { blocksOf } from '../../testing/manual.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, parseWav, steppedTones } from '../../testing/wav.js';

const PASSWORD = 'sec/ret';
const wav = (frames) => buildWav({ channelData: steppedTones(2, frames) });
const urlOf = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

/** A process that is killed when the test ends, with all that it has printed. */
function watched(child) {
  const self = { child, text: '', exit: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (self.text += text));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await self.exit;
  });
  return self;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis(box, port, ...flags) {
  mkdirSync(box.path('redis'), { recursive: true });
  const settings = { bind: '127.0.0.1', port, dir: box.path('redis'), appendonly: 'yes', requirepass: PASSWORD };
  const redis = watched(
    spawn('redis-server', [
      ...Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]),
      ...flags,
    ]),
  );
  await until(() => redis.text.includes('Ready to accept') || redis.child.exitCode !== null);
  expect(redis.text).toContain('Ready to accept');
  return redis;
}

testWithProgram(
  'redis-server',
  'with a worker killed and Redis restarted, every output is there once, as in a local run',
  async () => {
    const names = Array.from({ length: 12 }, (_, index) => `${index + 10}.wav`);
    const box = corpus(Object.fromEntries(names.map((name, index) => [`in/${name}`, wav(30_000 + index)])));
    const port = await freePort();
    const redis = await startRedis(box, port);
    const [doomed, survivor] = [0, 1].map(() => watched(box.start(`worker --queue ${urlOf(port)} --jobs 1`)));
    await until(() => [doomed, survivor].every(({ text }) => text.includes('working for')));
    const batch = watched(box.start(`batch stretch in --out-dir out --tempo 0.3,0.4 --queue ${urlOf(port)}`));
    const partials = () =>
      existsSync(box.path('out/glissa-report.jsonl'))
        ? box.run('find', ['out', '-name', '*.partial']).stdout.toString().split('\n').length - 1
        : 0;
    await until(() => partials() === 2);
    doomed.child.kill('SIGKILL');
    redis.child.kill('SIGKILL');
    await redis.exit;
    await startRedis(box, port);

    expect([(await batch.exit)[0], batch.text]).toEqual([0, expect.stringMatching(/24 done\./)]);
    box.glissa('batch stretch in --out-dir local --tempo 0.3,0.4');
    expect(filesUnder(box.path('out'))).toEqual(filesUnder(box.path('local')));
    expect(reportOf(box)).toHaveLength(24);
    for (const { output } of reportOf(box))
      expect(box.read(`out/${output}`).equals(box.read(`local/${output}`))).toBe(true);
    survivor.child.kill('SIGTERM');
    expect((await survivor.exit)[0]).toBe(0);
    expect(batch.text + doomed.text + survivor.text + box.read('out/glissa-report.jsonl')).not.toMatch(
      /sec(\/|%2F)ret/,
    );
  },
);

testWithProgram(
  'redis-server',
  'a worker refuses what is malformed or leads out of its root, and goes on',
  async () => {
    const box = corpus({
      'root/in.wav': wav(100),
      'outside/in.wav': wav(100),
      'outside/map.csv': 'inputSeconds,semitones\n0,1\n',
    });
    symlinkSync('../outside', box.path('root/link'));
    symlinkSync('../outside/new.wav', box.path('root/dangling.wav'));
    const port = await freePort();
    await startRedis(box, port);
    watched(box.start(`worker --queue ${urlOf(port)} --root root --jobs 1`));
    const queue = new Queue('glissa', { connection: { host: '127.0.0.1', port, password: PASSWORD } });
    async function answerTo({ input = 'root/in.wav', output = 'root/out.wav', options = {}, ...fields }) {
      const files = [
        { input: `${box.path('.')}/${input}`, outputs: [{ path: `${box.path('.')}/${output}`, variant: 0 }] },
      ];
      const { id } = await queue.add('job', { version: 2, command: 'stretch', variants: [options], files, ...fields });
      await until(async () => (await queue.getJob(id)).finishedOn !== undefined);
      const { failedReason, returnvalue } = await queue.getJob(id);
      const error = failedReason ?? returnvalue[0][0].error;
      return error && worded(error);
    }
    try {
      for (const job of [
        { input: 'outside/in.wav' },
        { input: 'root/link/in.wav' },
        { output: 'root/link/deep/out.wav' },
        { output: 'root/link/../out.wav' },
        { output: 'root/dangling.wav' },
        { output: 'root-two/out.wav' },
        { options: { pitchMap: box.path('outside/map.csv') } },
        { command: 'tune', options: { scale: '../outside/map.csv' } },
      ]) {
        expect(await answerTo(job)).toMatch(/outside the worker's root/);
      }
      expect(await answerTo({ command: 'fx' })).toMatch(/command must be one of/);
      expect(await answerTo({ options: { plugin: 'module.js' } })).toMatch(/stretch has no option plugin/);
      expect(await answerTo({ options: { tempo: 99 } })).toMatch(/^tempo must be/);
      expect(await answerTo({ version: 1 })).toMatch(/takes version 2, got 1. Use the same glissa/);
      expect(await answerTo({ files: [null] })).toMatch(/path must be absolute/);
      expect(await answerTo({ output: 'root/in.wav' })).toMatch(/same file as the input/);
      expect(await answerTo({})).toBeUndefined();
    } finally {
      await queue.close();
    }
    expect([box.list(), filesUnder(box.path('outside'))]).toEqual([
      ['outside', 'redis', 'root'],
      ['in.wav', 'map.csv'],
    ]);
  },
);

testWithProgram(
  'redis-server',
  'a wrong password and a server that is gone are errors that keep the password to themselves',
  async () => {
    const box = corpus({ 'in.wav': wav(100) });
    const port = await freePort();
    const redis = await startRedis(box, port);
    const wrong = box.glissa(`worker --queue ${urlOf(port, 'secret2')}`);
    redis.child.kill('SIGKILL');
    await redis.exit;
    const gone = box.glissa(`batch stretch in.wav --out-dir out --queue ${urlOf(port, 'secret2')}`);
    expect(wrong).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Cannot use the queue at 127.0.0.1:\d+: WRONGPASS/),
    });
    expect(gone).toMatchObject({ status: 1, stderr: expect.stringMatching(/ECONNREFUSED/) });
    expect(wrong.stderr + gone.stderr).not.toContain('secret2');
  },
);

testWithProgram(
  'redis-server',
  'what killed batches left is not taken for results, and a worker ends without Redis',
  async () => {
    const box = corpus({ 'in/a.wav': wav(6000) });
    const port = await freePort();
    const redis = await startRedis(box, port);
    const line = (tempo) => `batch stretch in --out-dir out --tempo ${tempo} --queue ${urlOf(port)}`;
    const queue = new Queue('glissa', { connection: { host: '127.0.0.1', port, password: PASSWORD } });
    const waitingTempos = async () => (await queue.getWaiting()).map((job) => job?.data.variants?.[0].tempo);
    for (const tempo of [2, 3]) {
      const killed = watched(box.start(line(tempo)));
      await until(async () => (await waitingTempos()).includes(tempo));
      await until(() => killed.text.includes('waiting for a worker'));
      killed.child.kill('SIGKILL');
      await killed.exit;
    }
    expect(await waitingTempos()).toEqual([3]);
    const worker = watched(box.start(`worker --queue ${urlOf(port)} --jobs 1`));
    await until(async () => (await queue.getCompletedCount()) === 1);
    writeFileSync(box.path('out/a.wav'), wav(10));
    expect(box.glissa(line(3)).stderr).toMatch(/a.wav is already there.*--overwrite/);
    expect(box.glissa(`${line(3)} --overwrite`).status).toBe(0);
    expect([parseWav(box.read('out/a.wav')).frames, await queue.getCompletedCount()]).toEqual([2000, 0]);
    await queue.close();

    redis.child.kill('SIGKILL');
    await until(() => worker.text.includes('Trying again'));
    worker.child.kill('SIGTERM');
    expect((await worker.exit)[0]).toBe(0);
  },
);

const userWith = (rules) => `--user jobs on >word ${rules}`.split(' ');
const userUrlOf = (port) => `redis://jobs:word@127.0.0.1:${port}`;

testWithProgram('redis-server', 'a user without the dangerous commands can run a queue', async () => {
  const box = corpus({ 'in/a.wav': wav(4000) });
  const port = await freePort();
  await startRedis(box, port, ...userWith('~bull:glissa:* +@all -@dangerous'));
  const worker = watched(box.start(`worker --queue ${userUrlOf(port)} --jobs 1`));
  await until(() => worker.text.includes('working for'));
  const batch = box.glissa(`batch stretch in --out-dir out --tempo 2 --queue ${userUrlOf(port)}`);
  expect(batch).toMatchObject({ status: 0, stderr: expect.stringMatching(/^glissa: 1 done\.[^\n]*\n$/) });
  expect(parseWav(box.read('out/a.wav')).frames).toBe(2000);
  worker.child.kill('SIGTERM');
  expect((await worker.exit)[0]).toBe(0);
  expect(worker.text).toMatch(/^glissa: working for.*\nglissa: finishing.*\n$/);
});

for (const [server, flags, urlAt, advice] of [
  [
    'a cluster',
    async () => ['--cluster-enabled', 'yes', '--cluster-port', `${await freePort()}`],
    urlOf,
    /cluster mode/,
  ],
  ['a user without scripts', () => userWith('~* +@all -@scripting'), userUrlOf, /NOPERM.*Give its user/],
  ["a user without the queue's keys", () => userWith('~other:* +@all'), userUrlOf, /NOPERM.*~bull:glissa:\*/],
]) {
  testWithProgram('redis-server', `${server} is refused at once, in one line`, async () => {
    const box = corpus({ 'in.wav': wav(100) });
    const port = await freePort();
    await startRedis(box, port, ...(await flags()));
    for (const command of ['worker', 'batch stretch in.wav --out-dir out']) {
      const { status, stderr } = box.glissa(`${command} --queue ${urlAt(port)}`);
      expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(advice)]]);
    }
  });
}

test.each([
  ['localhost', ['localhost']],
  ['127.0.0.1', []],
])('rediss://%s gives the server the names %j', async (host, expected) => {
  const names = [];
  // It has no certificate, so the handshake ends after the greeting.
  const SNICallback = (name, answer) => {
    names.push(name);
    answer(null);
  };
  const server = createTlsServer({ SNICallback }).listen(0, host);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const worker = watched(corpus({}).start(`worker --queue rediss://${host}:${server.address().port}`));
  expect([(await worker.exit)[0], names]).toEqual([1, expected]);
  expect(worker.text).toMatch(/^glissa: .*Cannot use the queue/);
});

testWithProgram('redis-server', 'a server that is too old is refused in one line', async () => {
  const box = corpus({ 'in.wav': wav(100) });
  const port = await freePort();
  await startRedis(box, port);
  const aged = createServer((client) => {
    const server = createConnection(port, '127.0.0.1');
    for (const socket of [client, server]) socket.on('error', () => {});
    client.on('close', () => server.destroy()).pipe(server);
    server.on('data', (bytes) => client.write(`${bytes}`.replace(/redis_version:\d/, 'redis_version:4')));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void aged.close());
  await once(aged, 'listening');
  for (const command of ['worker', 'batch stretch in.wav --out-dir out']) {
    const refused = watched(box.start(`${command} --queue ${urlOf(aged.address().port)}`));
    expect([(await refused.exit)[0], refused.text]).toEqual([
      1,
      expect.stringMatching(/^glissa: .*Cannot use the queue.*version needs to be.*\n$/),
    ]);
  }
});

/** Twelve inputs, and on the roster a worker that is too busy to take jobs, so that the order of the others is free. */
async function besideBusyWorker() {
  const files = Array.from({ length: 12 }, (_, index) => [`in/${index}.wav`, wav(4000)]);
  const box = corpus({ ...Object.fromEntries(files), 'elsewhere/other.wav': wav(100) });
  const port = await freePort();
  await startRedis(box, port);
  const client = new Redis(urlOf(port)).on('error', () => {});
  onTestFinished(() => client.disconnect());
  await client.zadd('bull:glissa:roster', '+inf', 'busy');
  return {
    box,
    dismiss: () => client.zrem('bull:glissa:roster', 'busy'),
    start: (line) => watched(box.start(`${line} --queue ${urlOf(port)}`)),
  };
}

testWithProgram('redis-server', 'a worker outside the storage hands its jobs back, and says why once', async () => {
  const { box, start } = await besideBusyWorker();
  const outside = start('worker --root elsewhere --jobs 1');
  const batch = start('batch stretch in --out-dir out --tempo 2');
  await until(() => outside.text.includes('handing jobs back'));
  start('worker --jobs 1');
  expect([(await batch.exit)[0], batch.text]).toEqual([0, expect.stringMatching(/^glissa: 12 done\./)]);
  expect(parseWav(box.read('out/11.wav')).frames).toBe(2000);
  outside.child.kill('SIGTERM');
  expect((await outside.exit)[0]).toBe(0);
  expect(outside.text.trim().split('\n').slice(1, -1)).toEqual([
    expect.stringMatching(/handing jobs back.*wav is outside the worker's root.*--root/),
  ]);
});

testWithProgram('redis-server', "a worker hands back a job whose output folder is not the batch's", async () => {
  const { box, start } = await besideBusyWorker();
  const batch = start('batch stretch in --out-dir out --tempo 2');
  // As a bare mount point is: the folder is there, without what the batch has put in it.
  await until(() => existsSync(box.path('out/.glissa-batch.lock')));
  renameSync(box.path('out/.glissa-batch.lock'), box.path('lock'));
  const worker = start('worker --jobs 1');
  await until(() => /handing jobs back.*output folder.*is not on this machine/.test(worker.text));
  expect(filesUnder(box.path('out'))).toEqual([]);
  renameSync(box.path('lock'), box.path('out/.glissa-batch.lock'));
  expect([(await batch.exit)[0], batch.text]).toEqual([0, expect.stringMatching(/12 done\./)]);
});

testWithProgram(
  'redis-server',
  'a file that no worker reaches fails for its true reason, and the rest are done',
  async () => {
    const { dismiss, start } = await besideBusyWorker();
    const [outside, inside] = ['elsewhere', '.'].map((root) => start(`worker --root ${root} --jobs 1`));
    await until(() => outside.text.includes('working for'));
    const batch = start('batch stretch in in/gone.wav --out-dir out --tempo 2');
    await until(() => /handing jobs back.*gone\.wav is not on this machine/.test(inside.text));
    await dismiss();
    expect([(await batch.exit)[0], batch.text]).toEqual([
      1,
      expect.stringMatching(/gone\.wav: no such file.*12 done, 1 failed/s),
    ]);
  },
);

testWithProgram('redis-server', 'the examples of docs/batch.md run', async () => {
  const box = corpus({ 'corpus/a/one.wav': wav(4000), 'corpus/b/two.wav': wav(4000) });
  const port = await freePort();
  await startRedis(box, port);
  const script = blocksOf('docs/batch.md', 'sh').join('');
  // As a program and not a function, so that the signal reaches it.
  const asProgram = script.replace('glissa worker', '"$0" "$CLI" worker');
  expect(box.shell(`trap 'kill $(jobs -p) 2>/dev/null || true' EXIT; QUEUE=${urlOf(port)}\n${asProgram}`).status).toBe(
    0,
  );
  const outputs = ['slow/a/one.flac', 'varied/one-fast.flac', 'tracks/b/two.csv', 'corpus-8k/a/one.wav'];
  expect(outputs.filter((name) => !existsSync(box.path(name)))).toEqual([]);
});

test('an address that is none is not shown', () => {
  const { status, stderr } = corpus({}).glissa('worker --queue :secret@nothing');
  expect([status, stderr.includes('secret'), stderr]).toEqual([
    2,
    false,
    expect.stringMatching(/--queue must be redis:/),
  ]);
});
