import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Returns whether it has answered. */
type Intercept = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Serves `file` by ranges on the loopback interface, to any origin. Its fields may be changed meanwhile. */
export async function serveFile(file: Uint8Array, { hasRanges = true, showsRange = true } = {}) {
  const served = { file, url: '', sentBytes: 0, requests: 0, intercept: undefined as Intercept | undefined };
  const server = createServer((request, response) => {
    served.requests++;
    response.setHeader('Access-Control-Allow-Origin', '*').setHeader('Access-Control-Expose-Headers', 'Content-Range');
    if (served.intercept?.(request, response)) return;
    const { length } = served.file;
    const [, start, last] = (hasRanges && /(\d+)-(\d+)/.exec(request.headers.range ?? '')?.map(Number)) || [];
    if (start >= length) return void response.writeHead(416).end();
    const body = start === undefined ? served.file : served.file.subarray(start, last + 1);
    response.statusCode = start === undefined ? 200 : 206;
    response.setHeader('Content-Length', body.length);
    if (start >= 0 && showsRange)
      response.setHeader('Content-Range', `bytes ${start}-${start + body.length - 1}/${length}`);
    if (request.method !== 'HEAD') served.sentBytes += body.length;
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = (): void => server.close().closeAllConnections();
  served.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/audio`;
  return Object.assign(served, { stop });
}
