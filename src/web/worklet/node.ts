import { fromErrorData, GlissaError } from '../../core/errors.js';
import type { FromProcessor, ToProcessor } from './protocol.js';

/** `AudioWorkletNode`, or a stand-in, so that `glissa/web` can be imported on a server or in a worker. */
const Base: typeof AudioWorkletNode = /* @__PURE__ */ (() =>
  globalThis.AudioWorkletNode ?? (EventTarget as unknown as typeof AudioWorkletNode))();

/** After rendering, the last reports are waited for this long, since a browser may have stopped the worklet. */
export const LAST_REPORT_MS = 250;

const offlineNodes = new WeakMap<BaseAudioContext, Set<() => Promise<void>>>();

export function isOffline(context: BaseAudioContext): context is OfflineAudioContext {
  return 'startRendering' in context;
}

/**
 * An offline context renders without a pause for messages, so what a node was told just before would come too late.
 * This makes the context wait until its nodes have been told everything, and the page until it has heard everything.
 */
function syncsOf(context: OfflineAudioContext): Set<() => Promise<void>> {
  const known = offlineNodes.get(context);
  if (known) return known;
  const syncs = new Set<() => Promise<void>>();
  const synced = async (): Promise<void> => {
    await Promise.all([...syncs].map((sync) => sync()));
  };
  const { startRendering, suspend, resume } = context;
  context.startRendering = async () => {
    await synced();
    const rendered = await startRendering.call(context);
    await Promise.race([synced(), new Promise((resolve) => setTimeout(resolve, LAST_REPORT_MS))]);
    return rendered;
  };
  if (suspend) context.suspend = (time) => suspend.call(context, time).then(synced);
  if (resume) context.resume = () => synced().then(() => resume.call(context));
  offlineNodes.set(context, syncs);
  return syncs;
}

/** The events of every node, by their types. */
export interface WorkletNodeEvents {
  /**
   * Something has failed, and the event's `error` says what. If it was the worklet or a plugin, the node is closed.
   *
   * A player also fires it for a fault of its file, and stays open. It plays damage as silence. After a failed request
   * it plays what it holds, and the next `seek` or `start` tries again.
   */
  error: ErrorEvent;
}

export interface WorkletNode<Events extends WorkletNodeEvents = WorkletNodeEvents> {
  /** Listens to one of the node's own events, with its type. */
  addEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
  /** Listens to any other event, as every `EventTarget` does. */
  addEventListener(
    type: string,
    listener: EventListenerOrEventListenerObject,
    options?: boolean | AddEventListenerOptions,
  ): void;
  /** Stops a listener to one of the node's own events. */
  removeEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => void,
    options?: boolean | EventListenerOptions,
  ): void;
  /** Stops any other listener. */
  removeEventListener(
    type: string,
    listener: EventListenerOrEventListenerObject,
    options?: boolean | EventListenerOptions,
  ): void;
}

/**
 * What all of glissa's nodes are: an `AudioWorkletNode` that loads its own worklet. That needs a page on HTTPS or
 * localhost.
 *
 * They work in an `OfflineAudioContext` too, whose `startRendering` and `resume` then wait until each node has been
 * told everything. Plan the rendering before that, with times and automation.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the interface only narrows inherited methods
// biome-ignore lint/correctness/noUnusedVariables: the interface uses Events
export abstract class WorkletNode<Events extends WorkletNodeEvents = WorkletNodeEvents> extends Base {
  /** @internal Resolves to the latency in frames, once the processor stands. */
  protected readonly ready: Promise<number>;
  /** @internal The commands sent so far. */
  protected serial = 0;
  private readonly waiting: (() => void)[] = [];
  /** @internal */
  protected isClosed = false;
  private readonly sync = async (): Promise<void> => {
    await this.prepareRendering?.();
    if (this.isClosed) return;
    await new Promise<void>((resolve) => {
      this.waiting.push(resolve);
      this.post({ control: 'sync' });
    });
  };

  /** @internal */
  protected constructor(context: BaseAudioContext, name: string, options: AudioWorkletNodeOptions) {
    super(context, name, options);
    this.ready = new Promise((resolve, reject) => {
      this.port.onmessage = ({ data }: MessageEvent<FromProcessor<unknown>>) => {
        if (data.kind === 'report') this.takeReport(data.report, data.serial);
        else if (data.kind === 'ready') resolve(data.latencyFrames);
        else if (data.kind === 'synced') this.waiting.shift()?.();
        else {
          const error = fromErrorData(data.error);
          reject(error);
          this.close();
          this.dispatchEvent(new ErrorEvent('error', { error, message: error.message }));
        }
      };
    });
    if (isOffline(context)) syncsOf(context).add(this.sync);
  }

  /** Disconnects it for good, and frees its memory. Otherwise it lives as long as its context. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.post({ control: 'close' });
    this.disconnect();
    this.port.onmessage = null;
    offlineNodes.get(this.context)?.delete(this.sync);
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  /** @internal */
  protected send<Command>(command: Command, transfer: Transferable[] = []): void {
    if (this.isClosed) throw new GlissaError('BAD_STATE', 'The node is closed. Create a new one.');
    this.serial++;
    this.post({ command }, transfer);
  }

  /** @internal */
  protected parameter(name: string): AudioParam {
    return (this.parameters as unknown as ReadonlyMap<string, AudioParam>).get(name) as AudioParam;
  }

  /** @internal What an offline context must wait for before it renders on. */
  protected prepareRendering?(): Promise<void> | undefined;

  /** @internal `serial` counts the commands that the processor had obeyed. */
  protected takeReport(_report: unknown, _serial: number): void {}

  private post(message: ToProcessor<unknown>, transfer: Transferable[] = []): void {
    this.port.postMessage(message, transfer);
  }
}

/** Makes a node, and says why if the worklet does not hold its processor. */
export function construct<Node>(create: () => Node): Node {
  try {
    return create();
  } catch (cause) {
    if ((cause as Error).name !== 'InvalidStateError') throw cause;
    throw new GlissaError(
      'RUNTIME',
      "The file at workletUrl is not this version's glissa/worklet.js. Serve that one.",
      { cause },
    );
  }
}
