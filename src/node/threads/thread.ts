// A thread for one stage of a job. Where none can be had, the stage runs on the main thread, with the same result.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isMainThread, Worker } from 'node:worker_threads';
import { fromErrorData, GlissaError } from '../../core/errors.js';
import { ownPath } from '../own-package.js';
import type { Calls, Failure, Reply } from './calls.js';

/** The audio that a thread was sent is freed when its young heap fills. */
const YOUNG_HEAP_MB = 3;

type Result<Name extends keyof Calls> = ReturnType<Calls[Name]>;

let runningThreads = 0;

/** Under `ulimit -v`, threads use up the addresses that a job needs, and V8 ends the process if one finds too few. */
function hasAddressLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

/**
 * How many more may start. All jobs of a program share one for each core and one over, since they often wait for each
 * other. A thread of a batch, or of a program's own, has a core's share of the work already.
 */
export function spareThreads(): number {
  const cores = availableParallelism();
  return isMainThread && cores > 1 && !hasAddressLimit() ? cores + 1 - runningThreads : 0;
}

export function errorOf(failure: Failure): unknown {
  return 'data' in failure ? fromErrorData(failure.data) : failure.error;
}

export class StageThread {
  private readonly worker: Worker;
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  private stopped: GlissaError | undefined;

  /** Undefined if none is spare, or if it fails to start or to open. The main thread then meets any true fault. */
  static async open<Name extends keyof Calls>(
    name: Name,
    ...values: Parameters<Calls[Name]>
  ): Promise<StageThread | undefined> {
    if (spareThreads() <= 0) return undefined;
    let thread: StageThread | undefined;
    try {
      thread = new StageThread();
      await thread.call(name, values);
      return thread;
    } catch {
      thread?.close();
      return undefined;
    }
  }

  private constructor() {
    this.worker = new Worker(ownPath('dist/stage-thread.js'), {
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
      // Some of the program's own options of Node, such as --input-type, would keep it from starting.
      execArgv: [],
    });
    runningThreads++;
    this.worker.on('message', (reply: Reply) => {
      const call = this.waiting.shift();
      if ('value' in reply) call?.resolve(reply.value);
      else call?.reject(errorOf(reply.failure));
    });
    this.worker.on('error', (cause) => this.close(cause));
    this.worker.on('exit', () => this.close());
  }

  /** `given` pass to the thread, and all other arrays are copied. The promise need not be awaited. */
  call<Name extends keyof Calls>(
    name: Name,
    values: Parameters<Calls[Name]>,
    given: readonly Float32Array<ArrayBuffer>[] = [],
  ): Result<Name> {
    const answer = new Promise((resolve, reject) => {
      if (this.stopped) throw this.stopped;
      this.worker.postMessage(
        { name, values },
        given.map(({ buffer }) => buffer),
      );
      this.waiting.push({ resolve, reject });
    });
    answer.catch(() => {});
    return answer as Result<Name>;
  }

  close(cause?: Error): void {
    if (this.stopped) return;
    this.stopped = new GlissaError('RUNTIME', `A codec's thread stopped${cause ? `: ${cause.message}` : '.'}`, {
      cause,
    });
    runningThreads--;
    for (const call of this.waiting.splice(0)) call.reject(this.stopped);
    void this.worker.terminate();
  }
}
