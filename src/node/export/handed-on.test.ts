// An export on a machine that has no Node: on Linux, and on Windows under Wine.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { exportFolder } from '../../testing/exports.js';
import { inChild } from '../../testing/native.js';
import { testWithProgram } from '../../testing/programs.js';
import { testUnderWine, underWine, WINDOWS_NODE, windowsPath } from '../../testing/wine.js';

const { path, run } = exportFolder();

/** Its output is its process's id. */
const TELLTALE = `
  import { Plugin } from 'glissa/plugin';
  console.log('Runs in ' + process.execPath);
  export default class extends Plugin {
    getInfo() { return { name: 'Telltale', inputs: 1, outputs: 1 }; }
    process([input], [output]) { output.fill(process.pid); }
  }`;

/** Exports, and then moves the export. Gives the folder and the advice. */
function handOn(name, flags) {
  writeFileSync(path('telltale.js'), TELLTALE);
  const { status, stderr } = run(['telltale.js', '--out-dir', 'out', ...flags]);
  expect(status, stderr).toBe(0);
  renameSync(path('out'), path(name));
  return { folder: path(name), advice: stderr };
}

/** In a child: for each library, whether it sounds, after its Node is killed, and after another activation. */
async function killEach({ PluginInstance }, libraries) {
  const results = [];
  for (const library of libraries) {
    const plugin = await PluginInstance.load(library);
    const output = new Float32Array(64);
    const block = () => {
      try {
        plugin.process([new Float32Array(64)], [output.fill(-1)]);
        return output[63];
      } catch (error) {
        return error.code;
      }
    };
    plugin.resume();
    const pid = block();
    if (pid > 0) process.kill(pid, 'SIGKILL');
    // The signal takes a moment, so a few blocks may still come back.
    let after = pid;
    while (after === pid && pid > 0) after = block();
    const later = block();
    plugin.suspend();
    plugin.resume();
    results.push([pid > 0, after, later, block() > 0]);
    plugin.close();
  }
  return results;
}

const SURVIVED = Array(3).fill([true, 'PLUGIN', 'PLUGIN', true]);

testWithProgram('cc', 'with --node it runs where there is no Node, once moved, and outlives that Node', () => {
  const { folder, advice } = handOn('für Linux', ['--node', process.execPath]);
  expect(advice).toMatch(
    /copy telltale.clap and telltale.glissa to ~\/.clap.*copy telltale.vst3 to ~\/.vst3.*Node is inside/s,
  );
  expect(readFileSync(`${folder}/telltale.glissa/LICENSE-node`, 'utf8')).toContain('Node.js');
  expect(readFileSync(`${folder}/telltale.glissa/manifest`, 'utf8')).not.toContain(process.execPath);
  const libraries = ['clap', 'so', 'vst3'].map((ending) => `${folder}/telltale.${ending}`);
  // As a zip file or a memory stick may leave it.
  chmodSync(`${folder}/telltale.vst3/Contents/Resources/node`, 0o644);
  expect(inChild(libraries, killEach, { PATH: '/none', GLISSA_EXPORT_LOG: path('linux.log') })).toEqual(SURVIVED);
  expect(new Set(readFileSync(path('linux.log'), 'utf8').trim().split('\n'))).toEqual(
    new Set(['telltale.glissa', 'telltale.vst3/Contents/Resources'].map((end) => `Runs in ${folder}/${end}/node`)),
  );
});

testUnderWine('so does one for Windows, and its Node ends when the DAW crashes', () => {
  const { folder, advice } = handOn('für Windows', ['--target', 'win-x64', '--node', WINDOWS_NODE]);
  expect(advice).toContain('copy telltale.vst3 to C:\\Program Files\\Common Files\\VST3');
  const libraries = ['clap', 'dll', 'vst3'].map((ending) => windowsPath(`${folder}/telltale.${ending}`));
  expect(underWine(libraries, killEach, { GLISSA_EXPORT_LOG: windowsPath(path('windows.log')) })).toEqual(SURVIVED);
  expect(readFileSync(path('windows.log'), 'utf8')).toContain(
    `Runs in ${windowsPath(folder)}\\telltale.glissa\\node.exe`,
  );

  const pid = underWine(libraries[0], async ({ require, cliPath }, library) => {
    const program = `
      const { PluginInstance } = await import(${JSON.stringify(`file:///${cliPath.replace('cli.cjs', 'node.js')}`)});
      const [plugin, output] = [await PluginInstance.load(${JSON.stringify(library)}), new Float32Array(1)];
      plugin.resume();
      plugin.process([output.slice()], [output]);
      process.getBuiltinModule('fs').writeSync(1, String(output[0]));
      process.kill(process.pid, 'SIGKILL');`;
    // Detached, since Node would otherwise end all that its child leaves.
    const daw = require('node:child_process').spawnSync(process.execPath, ['--input-type=module', '-e', program], {
      detached: true,
    });
    const pid = Number(daw.stdout);
    try {
      while (pid > 0 && process.kill(pid, 0)) await new Promise((resolve) => setTimeout(resolve, 20));
    } catch {}
    return pid;
  });
  expect(pid).toBeGreaterThan(0);
});

testUnderWine('an export for Windows without a Node finds one by GLISSA_NODE or the PATH, or fails', () => {
  const { folder, advice } = handOn('plain', ['--target', 'win-x64', '--format', 'clap']);
  expect(advice).toMatch(/needs Windows 10 or later, and Node 20 or later.*--node/);
  const sounds = (env) => underWine([windowsPath(`${folder}/telltale.clap`)], killEach, env)[0][0];
  const found = [
    { GLISSA_NODE: windowsPath(WINDOWS_NODE) },
    { WINEPATH: windowsPath(WINDOWS_NODE).slice(0, -'\\node.exe'.length) },
    {},
  ];
  expect(found.map(sounds)).toEqual([true, true, false]);
});

testWithProgram('cc', 'a Node that could not travel, a system that is unknown and a missing compiler are named', () => {
  mkdirSync(path('bare'));
  writeFileSync(path('bare/script'), '#!/bin/sh\n', { mode: 0o755 });
  writeFileSync(path('bare/node'), `#!/bin/sh\nexec ${process.execPath} "$@"\n`, { mode: 0o755 });
  for (const [flags, message, env] of [
    ['--node nowhere', /--node nowhere is no program/],
    ['--node bare/script', /does not run as Node/],
    ['--node bare', /has no LICENSE/],
    [`--target win-x64 --node ${process.execPath}`, /is no Node for win-x64.*nodejs.org/],
    ['--target darwin-arm64', /cannot be exported for macOS/],
    ['--target win32', /--target takes linux-x64 or win-x64/],
    ['--target win-x64', /C compiler.*apt install gcc-mingw-w64-x86-64-win32/, { PATH: '/none', CC_WIN_X64: '' }],
  ]) {
    expect(run(['tune', '--out-dir', 'none', ...flags.split(' ')], env).stderr).toMatch(message);
    expect(existsSync(path('none'))).toBe(false);
  }
});

testUnderWine('the libraries that share a folder are renewed together, and never with those of another system', () => {
  const words = ['tune', '--out-dir', 'again', '--format'];
  expect(run([...words, 'clap']).status).toBe(0);
  expect(run([...words, 'vst2']).stdout).toBe('again/tune.glissa\nagain/tune.so\nagain/tune.clap\n');
  expect(run([...words, 'vst2', '--target', 'win-x64']).stderr).toMatch(/tune.glissa is an export for linux-x64/);
  expect(readdirSync(path('again')).sort()).toEqual(['tune.clap', 'tune.glissa', 'tune.so']);
});

testUnderWine('on Windows it exports, also with letters beyond ASCII in every path', () => {
  mkdirSync(path('Jörg/temp'), { recursive: true });
  writeFileSync(path('Jörg/zoë.mjs'), TELLTALE.replace('Telltale', 'Zoë'));
  // Wine has no compiler of its own.
  writeFileSync(path('Jörg/cc.cjs'), "require('fs').writeFileSync(process.argv[process.argv.indexOf('-o') + 1], '');");
  const outcome = underWine(windowsPath(path('Jörg')), async ({ require, cliPath }, cwd) => {
    const env = { ...process.env, TEMP: `${cwd}\\temp`, CC: `${process.execPath} cc.cjs` };
    const words = [cliPath, 'plugin', 'export', 'zoë.mjs', '--out-dir', '音', '--format', 'clap,vst3'];
    const { status, stderr } = require('node:child_process').spawnSync(process.execPath, words, { cwd, env });
    return { status, stderr: String(stderr) };
  });
  expect(outcome.status, outcome.stderr).toBe(0);
  expect(readdirSync(path('Jörg/音')).sort()).toEqual(['zoë.clap', 'zoë.glissa', 'zoë.vst3']);
  expect(readdirSync(path('Jörg/音/zoë.vst3/Contents/Resources'))).toContain('manifest');
  expect(readdirSync(path('Jörg/temp'))).toEqual([]);
});

testUnderWine('a program for Windows that is no Node, or too old a one, is refused without being run', () => {
  const node = readFileSync(WINDOWS_NODE);
  const version = node.lastIndexOf(Buffer.from('bd04effe00000100', 'hex'));
  node.writeUInt16LE(18, version + 10);
  mkdirSync(path('programs'));
  writeFileSync(path('programs/LICENSE'), 'Node.js');
  writeFileSync(path('programs/old.exe'), node);
  writeFileSync(path('programs/other.exe'), node.subarray(0, 4096));
  const refusal = (name) =>
    run(['tune', '--out-dir', 'none', '--target', 'win-x64', '--node', `programs/${name}`]).stderr;
  expect(refusal('other.exe')).toMatch(/is no Node for win-x64/);
  expect(refusal('old.exe')).toMatch(/is Node 18, older than 20/);
});
