import type { OnProgress } from './blocks.js';
import { JOBS, type Jobs, type Reply } from './jobs.js';

/** More often than this, a progress bar would not visibly move. */
const PROGRESS_STEP = 0.02;

/** Results are handed over, not copied. */
function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

function reply(message: Reply): void {
  postMessage(message, { transfer: [...new Set(buffersIn(message))] });
}

addEventListener('message', async ({ data }: MessageEvent<{ name: keyof Jobs; input: never }>) => {
  const job: (input: never, onProgress: OnProgress) => unknown = JOBS[data.name];
  let told = 0;
  try {
    const result = await job(data.input, (fraction) => {
      if (fraction < told + PROGRESS_STEP) return;
      told = fraction;
      reply({ fraction });
    });
    reply({ result });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
});
