// The system's Chromium, headless, and a static server on loopback for it.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import type { Browser } from 'playwright-core';
import { programPath } from './program-path.js';

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
};

/** With `microphonePath`, a WAV file plays in a loop as the microphone. */
export function launchChromium(microphonePath?: string, flags: readonly string[] = []): Promise<Browser> {
  // Required, so that it stays out of the benchmark's bundle.
  const { chromium }: typeof import('playwright-core') = createRequire(import.meta.url)('playwright-core');
  const microphone = [
    '--use-fake-ui-for-media-stream',
    '--use-fake-device-for-media-stream',
    `--use-file-for-fake-audio-capture=${microphonePath}`,
  ];
  return chromium.launch({
    executablePath: programPath('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--autoplay-policy=no-user-gesture-required',
      ...(microphonePath ? microphone : []),
      ...flags,
    ],
  });
}

export interface Site {
  readonly origin: string;
  close(): void;
}

export interface SitePage {
  readonly body: string | Uint8Array;
  readonly headers?: Readonly<Record<string, string>>;
}

/** Serves `pages` by their paths, and otherwise the files under `folder`. */
export async function serve(folder: string, pages: Readonly<Record<string, SitePage>> = {}): Promise<Site> {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url ?? '/', 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const file = join(folder, path);
    const body =
      pages[path]?.body ??
      (file.startsWith(join(folder, sep)) ? await readFile(file).catch(() => undefined) : undefined);
    response.writeHead(body === undefined ? 404 : 200, {
      'content-type': TYPES[extname(path)] ?? 'application/octet-stream',
      ...pages[path]?.headers,
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
