// The page's side of a player's files: it tells the worker what is wanted, and hands on what comes.
import { badOption, fromErrorData, GlissaError, named, phrase, show } from '../../core/errors.js';
import { isOffline } from '../worklet/node.js';
import { around, liveBufferPlan, offlineBufferPlan, type Trajectory } from './buffer-plan.js';
import type { BufferPlan, FeedCommand, FileFormat, FromWorker, ToWorker } from './messages.js';

/** What a feeder needs of its player. */
export interface FeedTarget {
  trajectory(): Trajectory;
  take(command: FeedCommand): void;
  fire(event: Event): void;
}

const PROTOCOLS = ['http:', 'https:', 'blob:', 'data:'];
/** While it plays, this many of the planned places are held. */
const MAX_PLANNED = 16;
/** A planned place is held this long after its time, by when the playhead has been reported there. */
const LATE_SECONDS = 0.5;

/** The worker has no page for an address to be relative to. */
function addressOf(given: string | URL): string {
  const url = given !== '' && URL.canParse(given, document.baseURI) ? new URL(given, document.baseURI) : undefined;
  if (url && PROTOCOLS.includes(url.protocol)) return url.href;
  throw badOption('source', String(given), `be an http, https, blob or data URL, got ${show(String(given))}.`);
}

async function startWorker(workerUrl: string | URL | undefined): Promise<Worker> {
  if (workerUrl !== undefined) return new Worker(workerUrl);
  const { default: text } = await import('../generated/stream-worker.js');
  const url = URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
  try {
    return new Worker(url);
  } finally {
    URL.revokeObjectURL(url);
  }
}

function workerFailure(workerUrl: string | URL | undefined): GlissaError {
  const allow = 'In a page with a content security policy, add blob: to worker-src';
  const serve = phrase`serve the package's glissa/worker.js from the page's origin and give its address as ${named('workerUrl')}`;
  const advice =
    workerUrl === undefined ? phrase`. ${allow}, or ${serve}` : phrase` from ${String(workerUrl)}: ${serve}`;
  return new GlissaError('RUNTIME', phrase`The worker that decodes files could not be started${advice}.`);
}

export class Feeder {
  /** By source. There are holes for those that are not files. */
  readonly formats: FileFormat[] = [];
  private readonly context: BaseAudioContext;
  private readonly worker: Worker;
  /** For each file, the serial of the last buffer plan that it has met. */
  private readonly supplied = new Map<number, number>();
  private player: FeedTarget | undefined;
  private planned: { readonly seconds: number; readonly time: number }[] = [];
  private serial = 0;
  private lastBufferPlan = '';
  private failure: GlissaError | undefined;
  private isClosed = false;
  /** Until the first sound is there, wanting more would make `create` wait for that too. */
  private isFollowing = false;
  private readonly waiting: (() => void)[] = [];
  /** What came before the player could have listeners. */
  private early: FromWorker[] | undefined = [];

  /** Resolves once the format of each file is known. `files` has holes for the other sources. */
  static async open(
    context: BaseAudioContext,
    files: readonly (string | URL | Blob | undefined)[],
    workerUrl: string | URL | undefined,
  ): Promise<Feeder> {
    const given = files.map((file) => (typeof file === 'string' || (file && 'href' in file) ? addressOf(file) : file));
    const worker = await startWorker(workerUrl).catch(() => Promise.reject(workerFailure(workerUrl)));
    const feeder = new Feeder(context, worker);
    // Only a worker that has started has a message.
    worker.onerror = ({ message }) =>
      feeder.fail(
        message
          ? new GlissaError('RUNTIME', `The worker that decodes files failed: ${message}`)
          : workerFailure(workerUrl),
      );
    for (const [source, file] of given.entries()) {
      if (!file) continue;
      feeder.supplied.set(source, 0);
      feeder.post({ type: 'file', source, file });
    }
    try {
      await feeder.until(() => given.every((file, source) => !file || feeder.formats[source]));
    } catch (error) {
      feeder.close();
      throw error;
    }
    return feeder;
  }

  private constructor(context: BaseAudioContext, worker: Worker) {
    this.context = context;
    this.worker = worker;
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.receive(data);
    context.addEventListener('statechange', this.closeWithContext);
  }

  /** Resolves once the player can sound where it stands. */
  async feed(player: FeedTarget): Promise<void> {
    this.player = player;
    for (const message of this.early?.filter(({ type }) => type === 'open') ?? []) this.receive(message);
    const { seconds, speed } = player.trajectory();
    await this.meet({ fetched: [around(seconds, speed)], kept: [] });
    this.isFollowing = true;
    setTimeout(() => {
      const { early = [] } = this;
      this.early = undefined;
      for (const message of early) if (message.type !== 'open') this.receive(message);
      this.follow();
    });
  }

  /** The player will be at a place at a time of the context. A file that has failed is tried again. */
  expect(seconds: number, time: number): void {
    const { currentTime } = this.context;
    if (time > currentTime) this.planned = [...this.planned, { seconds, time }].sort((a, b) => a.time - b.time);
    this.follow(true);
  }

  /** For whenever the player's trajectory may have changed. */
  follow(retries = false): void {
    const { context, player } = this;
    if (!player || !this.isFollowing || isOffline(context)) return;
    const bufferPlan = liveBufferPlan(player.trajectory(), this.plannedPlaces().slice(0, MAX_PLANNED));
    if (retries || JSON.stringify(bufferPlan) !== this.lastBufferPlan) this.ask(bufferPlan, retries);
  }

  /** Before an offline context renders on. */
  async supplyRendering(): Promise<void> {
    const { context, player } = this;
    if (!player || !isOffline(context) || context.state === 'closed') return;
    const leftSeconds = context.length / context.sampleRate - context.currentTime;
    await this.meet(offlineBufferPlan(player.trajectory(), this.plannedPlaces(), leftSeconds));
  }

  close(): void {
    this.isClosed = true;
    this.worker.terminate();
    this.worker.onmessage = null;
    this.context.removeEventListener('statechange', this.closeWithContext);
    this.wake();
  }

  private readonly closeWithContext = (): void => {
    if (this.context.state === 'closed') this.close();
  };

  private plannedPlaces(): number[] {
    this.planned = this.planned.filter(({ time }) => time + LATE_SECONDS > this.context.currentTime);
    return [...new Set(this.planned.map(({ seconds }) => seconds))];
  }

  private ask(bufferPlan: BufferPlan, retries: boolean): void {
    this.lastBufferPlan = JSON.stringify(bufferPlan);
    if (retries) this.failure = undefined;
    this.post({ type: 'want', bufferPlan, serial: ++this.serial, retries });
  }

  private meet(bufferPlan: BufferPlan): Promise<void> {
    this.ask(bufferPlan, true);
    const { serial } = this;
    return this.until(() => [...this.supplied.values()].every((each) => each >= serial));
  }

  private async until(isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      if (this.failure) throw this.failure;
      if (this.isClosed && this.player) return;
      if (this.isClosed) throw new GlissaError('BAD_STATE', 'The context was closed while the file was being opened.');
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }

  private receive(message: FromWorker): void {
    const { player, early } = this;
    if (message.type === 'format') this.formats[message.source] = message;
    else if (message.type === 'supplied') this.supplied.set(message.source, message.serial);
    else if (message.type === 'error' && (message.stops || this.isGivenUp(message.error)))
      this.fail(fromErrorData(message.error));
    else if (!player || (early && (message.type === 'error' || message.type === 'estimate'))) early?.push(message);
    else if (message.type === 'error') this.report(fromErrorData(message.error));
    else if (message.type === 'estimate') player.fire(new Event('estimate'));
    else player.take(message);
    this.wake();
  }

  /** The worker would go on trying, but until `create` is done the page can neither hear of that nor stop it. */
  private isGivenUp({ code }: Pick<GlissaError, 'code'>): boolean {
    return code === 'IO' && this.early !== undefined;
  }

  private fail(error: GlissaError): void {
    this.failure = error;
    this.report(error);
    this.wake();
  }

  private report(error: GlissaError): void {
    this.player?.fire(new ErrorEvent('error', { error, message: error.message }));
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }
}
