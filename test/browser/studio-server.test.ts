// The command that serves the studio, and what the built page is made of.
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { bundleScript, SCRIPTS } from '../../scripts/build-studio.mjs';
import { sandbox } from '../../src/testing/cli.js';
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
  const { hostname, port, ask } = await startStudio(box, `studio ${NAME}`);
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
  const { port, ask } = await startStudio(box, 'studio');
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
