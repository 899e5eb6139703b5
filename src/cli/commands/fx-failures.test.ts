import { once } from 'node:events';
import { readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { buildProbe } from '../../testing/native.js';
import { pluginModule } from '../../testing/plugin-modules.js';
import { testWithProgram } from '../../testing/programs.js';

const LATE = 'if (this.host.transport.positionFrames > 40000)';

/** The live processes that were started in a sandbox. Only Linux shows them. */
function processesIn(box) {
  if (process.platform !== 'linux') return [];
  const folder = realpathSync(box.path('.'));
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/cwd`) === folder;
    } catch {
      return false;
    }
  });
}

function expectFailure(box, flags, message) {
  const before = box.list();
  const { status, stderr } = box.glissa(`fx none out.wav --duration 2 ${flags}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(box.list()).toEqual(before);
  expect(processesIn(box)).toEqual([]);
}

test.each([
  [
    'throws',
    `process() { ${LATE} throw new Error('no\\x1b[2J'); }`,
    '',
    /bad.js: .* process\(\): no \[2J \(bad.js, line \d+\)\n$/,
  ],
  ['exits', `process() { ${LATE} process.exit(0); }`, '', /bad.js exited with status 0 while processing/],
  [
    'throws later',
    'init() { Promise.reject(new Error("oh")); }',
    '',
    /bad.js: The plugin failed: oh \(bad.js, line 4\)/,
  ],
  ['hangs', `process() { ${LATE} for (;;); }`, '--timeout 1', /bad.js hung .* 1 s/],
])('a module that %s is named, and nothing is left', (_, body, flags, message) => {
  const box = sandbox({ 'bad.js': pluginModule(body) });
  expectFailure(box, `--plugin bad.js --plugin tune ${flags}`, message);
});

test.each([
  ['in a call', pluginModule("resume(): void {\n\nthrow new Error('no'); }"), 10],
  ['as it loads', "throw new Error('no');", 5],
])('a TypeScript module that throws %s is given the line of its source', (_, text, line) => {
  const box = sandbox({ 'é(1).ts': `interface Erased {\n  gain: number;\n}\n\n${text}` });
  expect(box.glissa('plugin info é(1).ts').stderr).toContain(`no (é(1).ts, line ${line})`);
});

test('a plugin that is slow but gets on is waited for', () => {
  const body = 'process() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100); }';
  const box = sandbox({ 'slow.js': pluginModule(body) });
  const line = 'fx none out.wav --duration 0.06 --tail 0 --channels 1 --timeout 2 --plugin slow.js';
  expect(box.glissa(line)).toMatchObject({ status: 0, stderr: '' });
});

/** The least that a VST2-compatible library holds. `FAULT` comes when some output has been written. */
const LIBRARY = `#include <stdint.h>
static intptr_t dispatch() { return 0; }
static void process() { static int blocks; if (++blocks == 400) { FAULT; } }
static struct {
  int32_t magic; void *dispatch, *unused[3]; int32_t programs, parameters, inputs, outputs, flags;
  void *reserved[2]; int32_t latency, more[3]; void *objects[2]; int32_t id, version; void *process, *rest[8];
} effect = { .magic = 0x56737450, .dispatch = dispatch, .inputs = 2, .outputs = 2, .flags = 16, .process = process };
void *VSTPluginMain() { ON_LOAD; return &effect; }`;

for (const [title, fault, onLoad, flags, message] of [
  ['crashes', '*(volatile int *)0=1', '', '', /bad.so crashed \(SIG\w+\) while processing/],
  ['hangs', 'for(;;)', '', '--timeout 1', /bad.so hung while processing/],
  ['hangs as it loads', '', 'for(;;)', '--timeout 1', /bad.so hung while loading/],
] as const) {
  testWithProgram('cc', `a native plugin that ${title} is named, and nothing is left`, () => {
    const box = sandbox({ 'bad.c': LIBRARY });
    const words = ['-shared', '-fPIC', `-DFAULT=${fault}`, `-DON_LOAD=${onLoad}`, '-o', 'bad.so', 'bad.c'];
    expect(box.run('cc', words).status).toBe(0);
    expectFailure(box, `--plugin bad.so ${flags}`, message);
  });
}

testWithProgram('cc', 'a CLAP plugin that crashes is named, and nothing is left', () => {
  const box = sandbox();
  buildProbe(box.path('bad.clap'), 'CLAP', '-DCRASHES');
  expectFailure(box, '--channels 1 --plugin bad.clap', /bad.clap crashed \(SIG\w+\) while processing/);
});

test.runIf(process.platform === 'linux')('a hung plugin, and what it started, end with a killed command', async () => {
  const body = `async init() {
    (await import('node:child_process')).spawn('sleep', ['100']);
    console.log('stuck');
    for (;;);
  }`;
  const box = sandbox({ 'bad.js': pluginModule(body, { inputs: 2, outputs: 2 }) });
  const command = box.start('fx none - --duration 1 --plugin bad.js');
  await once(command.stderr, 'data');
  expect(processesIn(box)).toHaveLength(3);
  command.kill('SIGKILL');
  await expect.poll(() => processesIn(box), { timeout: 20_000 }).toEqual([]);
});
