// Serves the studio's page and at most one recording, to this machine alone.
import { once } from 'node:events';
import { type FileHandle, open, readFile, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { GlissaError } from '../core/errors.js';
import { attempt, systemCode } from '../node/errors.js';
import { ownPath } from '../node/own-package.js';

type Pipeline = (response: ServerResponse) => void | Promise<void>;

const LOOPBACK = '127.0.0.1';
/** Another name means that a foreign site has pointed its own at this machine. A tunnel may change the port. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const PAGE_FILES: Readonly<Record<string, string>> = {
  'index.html': 'text/html',
  'studio.css': 'text/css',
  'studio.js': 'text/javascript',
  'worker.js': 'text/javascript',
  'limiter.js': 'text/javascript',
  'player-worker.js': 'text/javascript',
  'worklet.js': 'text/javascript',
  'icon.svg': 'image/svg+xml',
  'licences.txt': 'text/plain',
};
/** The page carries the rest of its policy itself, so that it holds on any host. */
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

function sendText(response: ServerResponse, status: number, text: string, type = 'text/plain'): void {
  response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(text);
}

async function pageRoutes(recordingName: string): Promise<Map<string, Pipeline>> {
  const folder = ownPath('dist/studio');
  const routes = new Map<string, Pipeline>();
  for (const [name, type] of Object.entries(PAGE_FILES)) {
    const text = await attempt(`read the studio's ${name}`, () => readFile(join(folder, name), 'utf8'));
    const isIndex = name === 'index.html';
    // Percent-encoded, a name cannot be taken for markup.
    const body = isIndex ? text.replace('data-recording="', `$&${encodeURIComponent(recordingName)}`) : text;
    routes.set(isIndex ? '/' : `/${name}`, (response) => sendText(response, 200, body, type));
  }
  return routes;
}

function openRecording(path: string): Promise<{ file: FileHandle; size: number }> {
  return attempt(`read ${path}`, async () => {
    // Asked first, since opening a pipe would wait for its writer.
    const stats = await stat(path);
    if (stats.isFile()) return { file: await open(path), size: stats.size };
    throw new GlissaError(
      'IO',
      `Cannot read ${path}: it is a ${stats.isDirectory() ? 'folder' : 'stream'}, not a file.`,
    );
  });
}

/** The file is read anew for each request, so reloading the page shows it as it is now. */
async function recordingRoute(path: string): Promise<Pipeline> {
  await (await openRecording(path)).file.close();
  return async (response) => {
    const { file, size } = await openRecording(path);
    response.writeHead(200, { ...HEADERS, 'content-type': 'application/octet-stream', 'content-length': size });
    await pipeline(file.createReadStream(), response);
  };
}

async function answer(
  routes: Map<string, Pipeline>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const pipeline = routes.get((request.url ?? '').split('?')[0]);
  if (!OWN_HOST.test(request.headers.host ?? '')) return sendText(response, 403, `Open the studio at ${LOOPBACK}.`);
  if (!pipeline) return sendText(response, 404, 'Not found.');
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return sendText(response.setHeader('allow', 'GET, HEAD'), 405, 'The studio only serves files.');
  }
  try {
    await pipeline(response);
  } catch {
    if (response.headersSent) response.destroy();
    else sendText(response, 404, 'It can no longer be read. Was it moved?');
  }
}

/** On the first of `ports` that is free. Windows refuses those that it has reserved. */
async function listen(server: Server, [port, ...others]: readonly number[]): Promise<void> {
  await attempt(`listen on port ${port}`, () =>
    once(server.listen(port, LOOPBACK), 'listening').catch((cause) => {
      const code = systemCode(cause);
      if (others.length > 0 && (code === 'EADDRINUSE' || code === 'EACCES')) return listen(server, others);
      if (code !== 'EADDRINUSE') throw cause;
      throw new GlissaError('IO', `Port ${port} is in use. Give another --port, or 0 for any free one.`, { cause });
    }),
  );
}

/** Resolves to the page's address, on the first of `ports` that is free. Port 0 is any free one. */
export async function serveStudio(path: string | undefined, ports: readonly number[]): Promise<URL> {
  const routes = await pageRoutes(basename(path ?? ''));
  if (path !== undefined) routes.set('/recording', await recordingRoute(path));
  const server = createServer((request, response) => answer(routes, request, response));
  await listen(server, ports);
  return new URL(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
}
