// The command that serves the studio, and what the built page is made of.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { bundleScript, SCRIPTS } from '../../scripts/build-studio.mjs';
import { CLI_PATH, sandbox } from '../../src/testing/cli.js';
import { IS_WINDOWS } from '../../src/testing/programs.js';

const BUILT = new URL('../../dist/studio/', import.meta.url);
/** Windows allows no quote or angle bracket in a name. */
const [NAME, ESCAPED] = IS_WINDOWS
  ? ['$&é.wav', '%24%26%C3%A9.wav']
  : ['"><b>$&é.wav', '%22%3E%3Cb%3E%24%26%C3%A9.wav'];

async function startStudio(box, line) {
  const child = box.start(line);
  onTestFinished(() => void child.kill());
  const [output] = await once(child.stdout, 'data');
  const { hostname, port } = new URL(/http\S+/.exec(output)[0]);
  async function ask(path, options = {}) {
    const [response] = await once(request({ hostname, port, path, ...options }).end(), 'response');
    return { status: response.statusCode, body: await text(response) };
  }
  return { hostname, port, ask };
}

test('it serves the page and the one file on loopback, and nothing else', async () => {
  const box = sandbox({ [NAME]: 'the sound', 'other.txt': 'private' });
  const { hostname, port, ask } = await startStudio(box, `studio ${NAME} --port 0`);
  expect(hostname).toBe('127.0.0.1');
  expect((await ask('/')).body).toContain(`data-recording="${ESCAPED}"`);
  for (const name of readdirSync(BUILT).filter((name) => name !== 'index.html')) {
    expect((await ask(`/${name}`)).status, name).toBe(200);
  }
  expect(await ask('/recording', { headers: { host: `localhost:${port}` } })).toEqual({
    status: 200,
    body: 'the sound',
  });

  for (const path of ['/other.txt', '/../cli.js', '/%2e%2e/cli.js', '/recording/../other.txt', '//', '/constructor']) {
    expect((await ask(path)).status, path).toBe(404);
  }
  for (const host of ['site.example', `localhost.example:${port}`]) {
    expect((await ask('/recording', { headers: { host } })).status, host).toBe(403);
  }
  expect((await ask('/recording', { method: 'PUT' })).status).toBe(405);

  rmSync(box.path(NAME));
  expect(await ask('/recording')).toEqual({ status: 404, body: 'It can no longer be read. Was it moved?' });
});

test('a missing file, a folder, a bad port and a port in use are clear errors', async () => {
  const box = sandbox();
  const { port, ask } = await startStudio(box, 'studio --port 0');
  expect((await ask('/recording')).status).toBe(404);
  for (const [line, status, message] of [
    ['studio gone.wav', 1, 'Cannot read gone.wav: no such file or folder.'],
    ['studio .', 1, 'Cannot read .: it is a folder, not a file.'],
    ['studio --port 70000', 2, '--port must be a whole number from 0 to 65535'],
    [`studio --port ${port}`, 1, `Port ${port} is in use. Give another --port`],
  ] as const) {
    expect(box.glissa(line)).toMatchObject({ status, stderr: expect.stringContaining(`glissa: error: ${message}`) });
  }
});

/** Stands in for the system's ports, of which `taken` are in use. It opens no socket. */
const portsWith = (taken) => `
  const { Server } = require('node:net');
  Server.prototype.listen = function (port) {
    const error = Object.assign(new Error('In use'), { code: 'EADDRINUSE', errno: -98, syscall: 'listen' });
    this.address = () => ({ port: port || 50000 });
    setImmediate(() => (${JSON.stringify(taken)}.includes(port) ? this.emit('error', error) : this.emit('listening')));
    return this;
  };`;

test.each([
  [[], [], 4410, false],
  [[4410, 4411], [], 4412, true],
  [Array.from({ length: 10 }, (_, index) => 4410 + index), [], 50_000, true],
  [[], ['--port', '0'], 50_000, false],
])('with the ports %j taken and the flags %j, its address has the port %i', (taken, flags, port, isMoved) => {
  const box = sandbox({ 'ports.cjs': portsWith(taken) });
  const output = String(execFileSync(process.execPath, ['-r', box.path('ports.cjs'), CLI_PATH, 'studio', ...flags]));
  expect(output).toContain(`http://127.0.0.1:${port}/`);
  expect(output.includes('remembers markers and notes separately')).toBe(isMoved);
});

test('it passes over a port that is really in use', async () => {
  const { port } = await startStudio(sandbox(), 'studio --port 0');
  const preload = `
    const { prototype } = require('node:net').Server;
    const [{ listen }, ports] = [prototype, [${port}, 0]];
    prototype.listen = function (_, host) { return listen.call(this.unref(), ports.shift(), host); };`;
  const box = sandbox({ 'ports.cjs': preload });
  const output = String(execFileSync(process.execPath, ['-r', box.path('ports.cjs'), CLI_PATH, 'studio']));
  expect(output).toMatch(/^The studio is at http.*\nPort 4410 is in use/);
  expect(output).not.toContain(`:${port}/`);
});

test('the only third-party code in the page is Preact, so none of it is under the LGPL', async () => {
  const packages = [];
  for (const [name, input] of Object.entries(SCRIPTS)) {
    const script = await bundleScript(input);
    expect(readFileSync(new URL(name, BUILT), 'utf8') === script.code, `${name} is what was looked at`).toBe(true);
    packages.push(...script.packages);
  }
  expect(packages).toEqual(['preact']);
  expect(readFileSync(new URL('licences.txt', BUILT), 'utf8')).toContain('preact\n\nThe MIT License');
  // A plain bundle does take the codecs in, so this check would see them.
  const plain = await bundleScript(SCRIPTS['worker.js'], []);
  expect(plain.packages).toEqual(expect.arrayContaining(['@audio/decode-mp3', 'wasm-media-encoders']));
});
