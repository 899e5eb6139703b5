// Runs jobs, each in a worker of its own, so that cancelling one is ending its worker.
import type { AudioClip } from 'glissa';
import { forEachPiece } from '../audio/pieces.js';
import { complain, retract, state, type TaskName, update } from '../state.js';
import type { Jobs, Order, Reply } from '../worker/jobs.js';

export interface Task {
  readonly signal: AbortSignal;
  run<Name extends keyof Jobs>(name: Name, input: Parameters<Jobs[Name]>[0]): Promise<Awaited<ReturnType<Jobs[Name]>>>;
}

const running = new Map<TaskName, AbortController>();
const failureListeners = new Map<TaskName, () => void>();

export function onFailure(name: TaskName, listener: () => void): void {
  failureListeners.set(name, listener);
}

function showProgress(name: TaskName, fraction: number | undefined): void {
  update({ progress: { ...state.progress, [name]: fraction } });
}

/** An input's `clip` goes ahead of the rest. */
async function send(worker: Worker, signal: AbortSignal, name: keyof Jobs, input: object): Promise<void> {
  const post = (order: Order, transfer: Transferable[] = []): void => worker.postMessage(order, transfer);
  const { clip, ...rest }: { clip?: AudioClip } = input;
  if (clip) {
    await forEachPiece(clip, ({ sampleRate, channelData }, startFrame) => {
      signal.throwIfAborted();
      const copies = channelData.map((samples) => samples.slice());
      const piece = { sampleRate, channelData: copies };
      post(
        { piece, startFrame, totalFrames: clip.channelData[0].length },
        copies.map(({ buffer }) => buffer),
      );
    });
  }
  post({ name, input: rest });
}

function taskOf(taskName: TaskName, signal: AbortSignal): Task {
  return {
    signal,
    run(name, input) {
      signal.throwIfAborted();
      const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
      return new Promise<never>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        worker.onerror = () => reject(new Error('Its worker did not run. Is the page still being served?'));
        worker.onmessage = ({ data }: MessageEvent<Reply>) => {
          if ('fraction' in data) showProgress(taskName, data.fraction);
          else if ('error' in data) reject(new Error(data.error));
          else resolve(data.result as never);
        };
        send(worker, signal, name, input ?? {}).catch(reject);
      }).finally(() => worker.terminate());
    },
  };
}

export function cancelTask(name: TaskName): void {
  const controller = running.get(name);
  if (!controller) return;
  controller.abort();
  running.delete(name);
  showProgress(name, undefined);
}

/** Replaces a running task of that name. If it fails, the user reads `failure` and the cause. */
export async function startTask(name: TaskName, failure: string, work: (task: Task) => Promise<void>): Promise<void> {
  cancelTask(name);
  const controller = new AbortController();
  running.set(name, controller);
  retract(failure);
  showProgress(name, 0);
  try {
    await work(taskOf(name, controller.signal));
  } catch (error) {
    if (controller.signal.aborted) return;
    failureListeners.get(name)?.();
    complain(failure, error);
  }
  if (running.get(name) === controller) cancelTask(name);
}
