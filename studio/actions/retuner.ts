// A worker that stays, since starting one and warming its code takes several times as long as moving a note does.
import type { AudioClip, EditedNote } from 'glissa';
import type { Order, Reply } from '../worker/jobs.js';

let worker: Worker | undefined;
let lastJob: Promise<unknown> = Promise.resolve();

function ask({ sampleRate, channelData }: AudioClip, notes: readonly EditedNote[]): Promise<AudioClip> {
  worker ??= new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
  const own = worker;
  const copies = channelData.map((samples) => samples.slice());
  const order: Order = { name: 'retune', input: { excerpt: { sampleRate, channelData: copies }, notes } };
  return new Promise((resolve, reject) => {
    own.onerror = () => {
      own.terminate();
      worker = undefined;
      reject(new Error('Its worker did not run. Is the page still being served?'));
    };
    own.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('error' in data) reject(new Error(data.error));
      else if ('result' in data) resolve(data.result as AudioClip);
    };
    own.postMessage(
      order,
      copies.map(({ buffer }) => buffer),
    );
  });
}

/** One at a time. A job that is called off while it waits is never begun. */
export function retune(excerpt: AudioClip, notes: readonly EditedNote[], signal?: AbortSignal): Promise<AudioClip> {
  const job = lastJob.then(() => {
    signal?.throwIfAborted();
    return ask(excerpt, notes);
  });
  lastJob = job.catch(() => {});
  return job;
}

export function hasRetuner(): boolean {
  return worker !== undefined;
}
