import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { exportFolder, fromRoot } from '../testing/exports.js';
import { testWithProgram } from '../testing/programs.js';

const { path, run: runExport, daw } = exportFolder();
const run = (words, ...rest) =>
  runExport(words.includes('--format') ? words : [...words, '--format', 'clap,vst2'], ...rest);
const list = (name) => (existsSync(path(name)) ? readdirSync(path(name)).sort() : []);
const firstSample = (library) => daw(library, ['offline 1', 'activate', 'block 1'])[0][0];

function write(files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
}

const plugin = (head, level, id = 'level') => `${head}
  import { Plugin } from 'glissa/plugin';
  export default class extends Plugin {
    getInfo() { return { name: 'Level', id: '${id}', inputs: 2, outputs: 2 }; }
    process(inputs, outputs) { outputs[0].fill(${level}); }
  }`;

/** glissa as a default install has it: without rolldown. */
function installPlain() {
  for (const name of ['dist', 'shim', 'package.json', 'LICENSE'])
    cpSync(fromRoot(name), path(`plain/${name}`), {
      recursive: true,
      filter: (each) => !/dist.(types|studio)$/.test(each),
    });
  mkdirSync(path('plain/node_modules'));
  symlinkSync(fromRoot('node_modules/commander'), path('plain/node_modules/commander'));
  return path('plain/dist/cli.cjs');
}

testWithProgram('cc', 'an export outlives its source and glissa, with rolldown and without', () => {
  write({
    "it's mine/level.js": `\ufeff${plugin("import { two } from './lib/two.js'; import four from 'four';", 'two + four')}`,
    "it's mine/lib/two.js": "import { nearestNote } from 'glissa'; export const two = nearestNote ? 2 : 0;",
    "it's mine/node_modules/four/package.json": '{ "dependencies": { "one": "1" } }',
    "it's mine/node_modules/four/index.js": "module.exports = 4 * require('one');",
    "it's mine/node_modules/one/package.json": '{}',
    "it's mine/node_modules/one/index.js": 'module.exports = 1;',
  });
  const cli = installPlain();
  expect(run(["it's mine/level.js", '--out-dir', 'a/bundled'])).toMatchObject({
    status: 0,
    stdout: 'a/bundled/level.glissa\na/bundled/level.clap\na/bundled/level.so\n',
  });
  expect(run(['tune', '--out-dir', 'a/copied'], {}, cli).status).toBe(0);
  // One that cannot load is as good as none.
  write({ 'plain/node_modules/rolldown/index.js': "throw new SyntaxError('This Node is too old.');" });
  expect(run(["it's mine/level.js", '--out-dir', 'a/copied'], {}, cli).status).toBe(0);
  cpSync(path('a'), path('b #%'), { recursive: true });
  for (const name of ['a', 'plain', "it's mine"]) rmSync(path(name), { recursive: true });
  expect(list('b #%/bundled/level.glissa')).toEqual(['LICENSE-glissa', 'link.node', 'manifest', 'run.mjs']);
  expect(list('b #%/copied/level.glissa')).toContain('modules');
  symlinkSync(path('b #%/bundled/level.clap'), path('link.clap'));
  expect([firstSample('link.clap'), firstSample('b #%/copied/level.clap')]).toEqual([6, 6]);
  const blocks = daw('b #%/copied/tune.clap', ['offline 1', 'activate', ...Array(40).fill('block 0.5')]);
  expect(blocks.at(-1)[0]).toBeCloseTo(0.5, 2);
});

testWithProgram('cc', 'it replaces only an export of the same plugin, and only with a whole one', () => {
  write({
    'one.js': plugin('', 1),
    'two.js': plugin('', 2),
    'other.js': plugin('', 3, 'other'),
    'mine/level.so': 'mine',
  });
  for (const name of ['one.js', 'two.js']) expect(run([name, '--out-dir', 'out', '--format', 'clap']).status).toBe(0);
  expect(run(['other.js', '--out-dir', 'out']).stderr).toMatch(/level.glissa is there already, and is no export of/);
  expect(run(['one.js', '--out-dir', 'out'], { CC: 'no-such-cc' }).stderr).toMatch(
    /C compiler, and "no-such-cc" cannot/,
  );
  expect([list('out'), firstSample('out/level.clap')]).toEqual([['level.clap', 'level.glissa'], 2]);
  expect(run(['one.js', '--out-dir', 'mine']).status).toBe(1);
  expect([list('mine'), readFileSync(path('mine/level.so'), 'utf8')]).toEqual([['level.so'], 'mine']);
});

testWithProgram('cc', "beside its own export, it keeps someone else's library, folder or link", () => {
  write({ 'one.js': plugin('', 1), 'mixed/level.so': 'mine' });
  expect(run(['one.js', '--out-dir', 'mixed', '--format', 'clap']).status).toBe(0);
  const refusal = /level.so is there already, and is no export of this plugin/;
  expect(run(['one.js', '--out-dir', 'mixed']).stderr).toMatch(refusal);
  expect(readFileSync(path('mixed/level.so'), 'utf8')).toBe('mine');
  for (const make of [mkdirSync, (link) => symlinkSync('level.clap', link)]) {
    rmSync(path('mixed/level.so'), { recursive: true });
    make(path('mixed/level.so'));
    expect(run(['one.js', '--out-dir', 'mixed']).stderr).toMatch(refusal);
  }
});

testWithProgram('cc', 'a file that the user has put inside an export is not lost to the next one', () => {
  write({ 'one.js': plugin('', 1) });
  const again = () => run(['one.js', '--out-dir', 'added', '--format', 'clap,vst3,wam']);
  expect(again().status).toBe(0);
  for (const name of [
    'level.glissa/room.wav',
    'level.vst3/README',
    'level.vst3/Contents/Resources/room.wav',
    'level.wam/index.html',
  ]) {
    write({ [`added/${name}`]: 'mine' });
    expect(again().stderr).toContain(`added/${name} is no part of the export`);
    rmSync(path(`added/${name}`));
  }
  expect(again().status).toBe(0);
});

testWithProgram('cc', 'no file gets a name that Windows keeps for a device', () => {
  write({ 'send.js': plugin('', 1).replace("'Level'", "'Aux'") });
  expect(run(['send.js', '--out-dir', 'device', '--format', 'vst3']).stdout).toBe('device/aux-plugin.vst3\n');
});

testWithProgram('cc', 'what cannot be exported is named, and leaves nothing', () => {
  write({
    'syntax.ts': '\nconst = 1;',
    'lost.js': plugin("import 'not-installed';", 1),
    'bare.js': 'export const x = 1;',
    'exits.js': 'process.exit(3);',
    'native.clap': '',
  });
  mkdirSync(path('tmp'));
  for (const [words, message] of [
    ['syntax.ts', /syntax.ts, line 2: /],
    ['lost.js', /not-installed/],
    ['bare.js', /no default export/],
    ['exits.js', /exited with status 3/],
    ['native.clap', /native plugin already/],
    ['tune --format clap,au', /--format must be .* got "au"/],
  ]) {
    const { status, stderr } = run([...words.split(' '), '--out-dir', 'none'], { TMPDIR: path('tmp') });
    expect(stderr).toMatch(new RegExp(`^glissa: error: .*${message.source}.*\\n$`));
    expect([status > 0, list('none'), list('tmp')]).toEqual([true, [], []]);
  }
});
