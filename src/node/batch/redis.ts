// The connection to a queue. BullMQ and ioredis are optional peers, loaded only when one is given.
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RedisOptions } from 'bullmq';
import type { Redis as Client } from 'ioredis';
import { badOption, GlissaError, named, phrase } from '../../core/errors.js';
import type { Say } from './options.js';

export const QUEUE_NAME = 'glissa';
const CONNECT_MS = 5000;
const RECONNECT_MS = 500;
const DEFAULT_PORT = 6379;

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  /** For BullMQ's classes. They connect again for ever. */
  readonly options: RedisOptions;
  /** Without the password. */
  readonly name: string;
  /** Says once, for each time, that the connection is lost. */
  onError(error: Error): void;
  /** For commands beside BullMQ's. */
  openClient(): Client;
  /** Words the failure of a first step, such as BullMQ's refusal of an old server. */
  start(step: Promise<unknown>): Promise<void>;
}

/** Beside BullMQ's own keys, so that one pattern of an ACL covers all. */
export function keyOf(name: string): string {
  return `bull:${QUEUE_NAME}:${name}`;
}

function addressIn(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (
    url &&
    /^rediss?:$/.test(url.protocol) &&
    url.hostname !== '' &&
    /^(\/\d*)?$/.test(url.pathname) &&
    url.hash === ''
  )
    return url;
  // The text is not shown, since any part of it may be a password.
  throw badOption(
    'queue',
    undefined,
    'be redis://[user:password@]host[:port][/database], or rediss:// for TLS. In a password, write / as %2F, # as %23, ? as %3F and % as %25.',
  );
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

async function loadPeers(): Promise<[typeof import('bullmq'), Pick<typeof import('ioredis'), 'Redis'>]> {
  try {
    // Each is awaited by itself, which tells a bundler that it may be missing.
    return [await import('bullmq'), await import('ioredis')];
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new GlissaError(
      'UNSUPPORTED',
      phrase`${named('queue')} needs two more packages beside glissa: npm install bullmq ioredis`,
      {
        cause,
      },
    );
  }
}

function unusable(name: string, error: unknown): GlissaError {
  const { message, code } = error as NodeJS.ErrnoException;
  const reason = (message || `${code}`).replace(/\.$/, '');
  const failure = (text: string): GlissaError => new GlissaError('IO', `Cannot use the queue at ${name}: ${text}`);
  if (/^(CROSSSLOT|CLUSTERDOWN|MOVED|ASK) |in cluster mode/.test(reason))
    return failure('it runs in cluster mode, which glissa does not support. Use a Redis without cluster mode.');
  if (reason.startsWith('NOPERM'))
    return failure(`${reason}. Give its user at least "~${keyOf('*')} +@all -@dangerous".`);
  return failure(`${reason}. Check that Redis runs there, and the password.`);
}

/** Resolves to whether the server answers INFO. */
async function tryServer(Redis: typeof Client, options: RedisOptions, name: string): Promise<boolean> {
  // Without `disconnectTimeout`, a refused connection keeps the process alive for two seconds.
  const trial = new Redis({
    ...options,
    lazyConnect: true,
    enableReadyCheck: false,
    disconnectTimeout: 0,
    commandTimeout: CONNECT_MS,
    retryStrategy: () => null,
  });
  let firstError: Error | undefined;
  trial.on('error', (error: Error) => {
    firstError ??= error;
  });
  // As BullMQ does, it runs a script on keys of different hash slots, which a cluster refuses.
  const isLoading = (): Promise<boolean> =>
    trial.eval('return 1', 2, keyOf('wait'), keyOf('active')).then(
      () => false,
      (error: Error) => error.message.startsWith('LOADING') || Promise.reject(error),
    );
  try {
    await trial.connect();
    while (await isLoading()) await sleep(RECONNECT_MS);
    if (firstError) throw firstError;
    return await trial.info().then(Boolean, () => false);
  } catch (error) {
    throw unusable(name, firstError ?? error);
  } finally {
    trial.disconnect();
  }
}

/** Tries the server once, so that a wrong address or password is an error and not a wait. */
export async function connect(address: string | URL, say: Say): Promise<Connection> {
  const url = addressIn(`${address}`);
  const [bullmq, { Redis }] = await loadPeers();
  const port = Number(url.port || DEFAULT_PORT);
  const name = `${url.hostname}:${port}`;
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1');
  const reach: RedisOptions = {
    host,
    port,
    db: Number(url.pathname.slice(1)),
    username: decoded(url.username),
    password: decoded(url.password) ?? (process.env.GLISSA_QUEUE_PASSWORD || undefined),
    // Node sends no SNI by itself, and a shared endpoint routes by it. It may not be an address (RFC 6066).
    tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    connectTimeout: CONNECT_MS,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
  };
  // Both libraries ask for INFO, which many servers keep for their administrators.
  const hasInfo = await tryServer(Redis, reach, name);
  const options: RedisOptions = { ...reach, enableReadyCheck: hasInfo, skipVersionCheck: !hasInfo };
  let lastErrorMs = 0;
  let hasStarted = false;
  const onError = (error: Error): void => {
    // Until then, `start` gives the error, and nothing is tried again.
    if (!hasStarted) return;
    if (Date.now() - lastErrorMs > CONNECT_MS)
      say('warning', `the queue at ${name} failed (${error.message || error.name}). Trying again.`);
    lastErrorMs = Date.now();
  };
  return {
    bullmq,
    options,
    name,
    onError,
    openClient: () => new Redis({ ...options, disconnectTimeout: 0 }).on('error', onError),
    async start(step) {
      await step.catch((error: unknown) => Promise.reject(unusable(name, error)));
      hasStarted = true;
    },
  };
}
