import type { AudioClip } from 'glissa';
import type { OnProgress } from './blocks.js';
import { JOBS, type Order, type Piece, type Reply } from './jobs.js';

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

let clip: AudioClip | undefined;

function gather({ piece: { sampleRate, channelData }, startFrame, totalFrames }: Piece): void {
  clip ??= { sampleRate, channelData: channelData.map(() => new Float32Array(totalFrames)) };
  for (const [channel, samples] of channelData.entries()) clip.channelData[channel].set(samples, startFrame);
}

addEventListener('message', async ({ data }: MessageEvent<Order>) => {
  let told = 0;
  try {
    if ('piece' in data) return gather(data);
    const job: (input: never, onProgress: OnProgress) => unknown = JOBS[data.name];
    const result = await job({ ...data.input, clip } as never, (fraction) => {
      if (fraction < told + PROGRESS_STEP) return;
      told = fraction;
      reply({ fraction });
    });
    reply({ result });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
});
