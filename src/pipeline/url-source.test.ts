import type { ServerResponse } from 'node:http';
import { expect, test } from 'vitest';
import { serve } from '../testing/opened.js';
import { RemoteFile } from './remote-file.js';
import { UrlSource } from './url-source.js';

test('a server that stops answering ranges sends the file once', async () => {
  const file = Uint8Array.from({ length: 500_000 }, (_, at) => at % 251);
  const server = await serve(file);
  const source = await UrlSource.open(new RemoteFile(new URL(server.url), new AbortController().signal));
  const open = new Set<ServerResponse>();
  server.intercept = (_, response) => {
    response.on('close', () => open.delete(response)).write(file.subarray(0, 1000));
    return open.add(response);
  };
  await source.prefetch([100_000, 200_000, 300_000]);
  await expect.poll(() => open.size, { timeout: 20_000 }).toBe(1);
  for (const response of open) response.end(file.subarray(1000));
  const target = new Uint8Array(1);
  await source.read(target, 300_000);
  expect(target[0]).toBe(file[300_000]);
});
