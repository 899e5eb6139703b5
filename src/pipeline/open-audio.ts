// Opens bytes, a Blob or a URL.
import { GlissaError, show } from '../core/errors.js';
import { type ByteSource, checkedBytes, memorySource } from '../formats/bytes.js';
import { openReader } from '../formats/readers.js';
import { blobSource } from './blob-source.js';
import { checkedSignal, type OpenedAudio, openRereadable, type Rereadable } from './opened-audio.js';
import { RemoteFile } from './remote-file.js';
import { UrlSource } from './url-source.js';

type Source = ArrayBuffer | ArrayBufferView | Blob | URL | string;

const PROTOCOLS = ['http:', 'https:', 'blob:', 'data:'];

function checkedUrl(source: string | URL): URL {
  let url: URL | undefined;
  try {
    // As `fetch` would take it, which in a page is relative to the page.
    url = new URL(new Request(source).url);
  } catch {}
  if (url && source !== '' && PROTOCOLS.includes(url.protocol)) return url;
  throw new GlissaError(
    'BAD_OPTION',
    `openAudio cannot fetch ${show(String(source))}. Give an http, https, blob or data URL without a password. ` +
      'For a path, use the openAudio of glissa/node.',
  );
}

async function sourceOf(source: Source, signal: AbortSignal): Promise<ByteSource> {
  // Not `instanceof`, which fails for an object from another frame.
  const kind = Object.prototype.toString.call(source).slice('[object '.length, -1);
  if (kind === 'String' || kind === 'URL') {
    const bytes = await UrlSource.open(new RemoteFile(checkedUrl(source as string | URL), signal));
    await bytes.download?.reach(Infinity);
    return bytes;
  }
  if (kind === 'Blob' || kind === 'File') return blobSource(source as Blob);
  if (kind === 'ArrayBuffer' || ArrayBuffer.isView(source)) {
    return memorySource(checkedBytes(source as ArrayBuffer, 'openAudio'));
  }
  throw new GlissaError('BAD_OPTION', `openAudio takes a file's bytes, a Blob, a File or a URL, got ${show(source)}.`);
}

/**
 * Opens bytes, a `Blob`, a `File` or a URL of any length, to read blocks from any position. Aborting `signal` closes
 * the audio at any time, and what is waiting is rejected with its reason.
 *
 * A URL is fetched by ranges. From a server without them, the whole file is fetched on opening. A server of another
 * origin must allow CORS, and should expose `Content-Range`, which saves a request.
 *
 * An HTTP error, a failed connection and a file that changes are `IO` errors. Nothing is retried, but the audio stays
 * open, so a new loop can go on from where the last one failed.
 */
export async function openAudio(
  source: ArrayBuffer | ArrayBufferView | Blob | URL | string,
  options: { signal?: AbortSignal } = {},
): Promise<OpenedAudio> {
  const closing = new AbortController();
  let opening: Promise<ByteSource> | undefined;
  let asStereo = false;
  const file: Rereadable = {
    async reader() {
      opening ??= sourceOf(source, closing.signal);
      const bytes = await opening;
      const reader = await openReader(
        {
          sizeBytes: bytes.sizeBytes,
          prefetch: bytes.prefetch?.bind(bytes),
          async read(target, position) {
            closing.signal.throwIfAborted();
            return bytes.read(target, position);
          },
        },
        asStereo,
      );
      if (bytes instanceof UrlSource) bytes.keepHeader();
      return reader;
    },
    widen({ turnsStereo }) {
      if (!turnsStereo || asStereo) return false;
      asStereo = true;
      return true;
    },
    close() {
      closing.abort();
      opening = undefined;
    },
  };
  return openRereadable(file, checkedSignal(options));
}
