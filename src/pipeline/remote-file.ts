// A file on a server, asked for by ranges (RFC 9110, section 14).
import { GlissaError } from '../core/errors.js';
import { concatBytes } from '../formats/bytes.js';
import { type Chunks, Download } from './download.js';

const PARTIAL_CONTENT = 206;
const RANGE_NOT_SATISFIABLE = 416;
/** A timeout, too many requests, and the faults of a server or its gateway that are mostly transient. */
const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];
/** Neither is enough: a date is only exact to the second, and another origin's ETag is mostly hidden. */
const VERSION_HEADERS = ['Last-Modified', 'ETag'];
const MAX_SILENCE_MS = 60_000;

const transientErrors = /* @__PURE__ */ new WeakSet<object>();

/** Whether asking again may help. It does not where a server has never answered, or has refused at once. */
export function isTransient(error: unknown): boolean {
  return transientErrors.has(error as object);
}

interface Answer {
  readonly response: Response;
  readonly chunks: Chunks;
}

function reasonOf(error: unknown, hasAnswered: boolean): string {
  const { message, cause } = error as Error & { cause?: Error & { code?: string } };
  // Node names the cause. A browser does not, so that a page learns nothing of other origins.
  if (cause) return `the connection failed (${cause.message || cause.code})`;
  return `the connection failed${hasAnswered ? '' : ', or the server does not allow this origin by CORS'} (${message})`;
}

export class RemoteFile {
  /** Known after the first request, unless that began a download. */
  sizeBytes: number | undefined;
  private readonly url: URL;
  private readonly signal: AbortSignal;
  /** Where `url` has led. A podcast's host counts each visit, and may lead the next one to other advertisements. */
  private redirectedUrl: string | undefined;
  private silenceMs: number;
  private hasAnswered = false;
  private whole: Download | undefined;
  /** What the first answer said of the file's version. */
  private version: readonly (string | undefined)[] | undefined;

  /** A connection that is silent for `silenceMs` is given up, and the next one gets twice as long. */
  constructor(url: URL, signal: AbortSignal, silenceMs = Infinity) {
    this.url = url;
    this.signal = signal;
    this.silenceMs = silenceMs;
  }

  /** Some or all of the bytes from `start` up to `end`, or the whole file if that is all that the server offers. */
  async range(start: number, end: number): Promise<Uint8Array | Download> {
    const isFirst = this.version === undefined;
    const answer = await this.request({ headers: { Range: `bytes=${start}-${end - 1}` } }).catch((error: unknown) => {
      if (!isFirst || isTransient(error)) throw error;
      // Chromium takes a gzipped answer to a range for a failed connection.
      return this.request({});
    });
    const { response } = answer;
    // No range fits an empty file, and some servers refuse one that passes the end.
    if (response.status === RANGE_NOT_SATISFIABLE) {
      await response.body?.cancel();
      if (!isFirst) throw this.changed();
      return this.download(await this.request({}));
    }
    if (response.status !== PARTIAL_CONTENT) return this.download(answer);
    const parts: Uint8Array[] = [];
    let heldBytes = 0;
    try {
      for await (const chunk of answer.chunks) {
        parts.push(chunk);
        heldBytes += chunk.length;
        // Some servers send all the rest.
        if (heldBytes > end - start) break;
      }
    } catch (error) {
      // A reader that waits out bad connections goes on from what has come.
      if (parts.length === 0 || this.silenceMs === Infinity) throw error;
    }
    const bytes = concatBytes(parts);
    const [, first, total] = /^bytes (\d+)-\d+\/(\d+)?/.exec(response.headers.get('Content-Range') ?? '') ?? [];
    if (Number(first ?? start) !== start || bytes.length === 0) {
      // Node 20 cuts each range of a Blob one byte short, so the last byte never comes.
      if (this.url.protocol === 'blob:') return this.download(await this.request({}));
      throw this.failure(`the server was asked for the bytes from ${start} on, and sent others`);
    }
    // Another origin's Content-Range is hidden unless it is exposed, but its Content-Length never is.
    const sizeBytes = total ? Number(total) : isFirst ? await this.headSize() : this.sizeBytes;
    if (sizeBytes === undefined) return this.download(await this.request({}));
    this.checkSame(response, sizeBytes);
    return bytes;
  }

  private async download(answer: Answer): Promise<Download> {
    const chunks = await this.wholeOf(answer);
    // Each of the ranges that were asked for at once may have brought the whole file.
    if (this.whole) answer.response.body?.cancel().catch(() => {});
    this.whole ??= new Download(chunks, async () => this.wholeOf(await this.request({})));
    return this.whole;
  }

  private async wholeOf({ response, chunks }: Answer): Promise<Chunks> {
    try {
      if (!response.ok) {
        const error = this.failure(`the server answered ${`${response.status} ${response.statusText}`.trim()}`);
        if (this.hasAnswered && TRANSIENT_STATUSES.includes(response.status)) transientErrors.add(error);
        throw error;
      }
      this.checkSame(response, this.sizeBytes);
    } catch (error) {
      await response.body?.cancel();
      throw error;
    }
    return this.sizeChecked(chunks);
  }

  private async *sizeChecked(chunks: Chunks): Chunks {
    let sizeBytes = 0;
    for await (const chunk of chunks) {
      sizeBytes += chunk.length;
      yield chunk;
    }
    if (sizeBytes !== (this.sizeBytes ?? sizeBytes)) throw this.changed();
  }

  /** Either answer may be short: one without a range may be of the gzipped file, and a server may cap a range. */
  private async headSize(): Promise<number | undefined> {
    const sizeOf = async (headers?: HeadersInit): Promise<number> => {
      const response = (await this.request({ method: 'HEAD', headers }).catch(() => undefined))?.response;
      return (response?.ok && Number(response.headers.get('Content-Length'))) || 0;
    };
    const [plainBytes, rangedBytes] = await Promise.all([sizeOf(), sizeOf({ Range: 'bytes=0-' })]);
    return plainBytes > 0 ? Math.max(plainBytes, rangedBytes) : undefined;
  }

  /** Ranges of two versions of a file would make noise. */
  private checkSame({ headers, redirected, url }: Response, sizeBytes: number | undefined): void {
    const version = VERSION_HEADERS.map((name) => headers.get(name)?.replace(/^W\//, ''));
    if (!this.version) [this.sizeBytes, this.version] = [sizeBytes, version];
    const isOther = this.version.some((first, at) => first && version[at] && version[at] !== first);
    if (sizeBytes !== this.sizeBytes || isOther) throw this.changed();
    if (redirected) this.redirectedUrl = url;
  }

  private async request(options: RequestInit): Promise<Answer> {
    if (this.redirectedUrl) {
      const answer = await this.requestAt(this.redirectedUrl, options).catch(() => undefined);
      if (answer && (answer.response.ok || TRANSIENT_STATUSES.includes(answer.response.status))) return answer;
      // A signed address expires, and the first one then leads to a new one.
      await answer?.response.body?.cancel();
    }
    return this.requestAt(this.url, options);
  }

  private async requestAt(url: URL | string, options: RequestInit): Promise<Answer> {
    const silence = this.silenceMs < Infinity ? new AbortController() : undefined;
    const signal = silence ? AbortSignal.any([this.signal, silence.signal]) : this.signal;
    const response = await this.attempt(fetch(url, { ...options, signal }), silence);
    this.hasAnswered ||= response.ok;
    return { response, chunks: this.chunksOf(response, silence) };
  }

  private async *chunksOf({ body }: Response, silence: AbortController | undefined): Chunks {
    const reader = body?.getReader();
    try {
      while (reader) {
        const { value } = await this.attempt(reader.read(), silence);
        if (!value) return;
        yield value;
      }
    } finally {
      reader?.cancel().catch(() => {});
    }
  }

  private async attempt<Result>(work: Promise<Result>, silence: AbortController | undefined): Promise<Result> {
    const timer = silence && setTimeout(() => silence.abort(), this.silenceMs);
    try {
      return await work;
    } catch (cause) {
      const isSilent = silence?.signal.aborted;
      if (isSilent) this.silenceMs = Math.min(MAX_SILENCE_MS, 2 * this.silenceMs);
      const error = this.failure(isSilent ? 'the server does not answer' : reasonOf(cause, this.hasAnswered), cause);
      if (isSilent || this.hasAnswered) transientErrors.add(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private changed(): GlissaError {
    return this.failure('it has changed on the server since it was opened. Open it again');
  }

  private failure(reason: string, cause?: unknown): GlissaError {
    // Without the query, which often holds a key.
    const { protocol, host, pathname } = this.url;
    const name = host ? `${protocol}//${host}${pathname}` : `a ${protocol} URL`;
    return new GlissaError('IO', `Cannot fetch ${name}: ${reason}.`, { cause });
  }
}
