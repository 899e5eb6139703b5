import { Duplex } from 'node:stream';
import { checkProcessor, type Processor } from '../core/processor.js';
import { PcmStream, type PcmStreamOptions } from '../pipeline/pcm-stream.js';

/**
 * A Node stream of raw PCM through `processor`. Chunks may be cut anywhere. It works no further ahead than its reader
 * asks, even within one chunk.
 */
export function toNodeStream(processor: Processor, options: PcmStreamOptions): Duplex {
  const pcm = new PcmStream(checkProcessor(processor, 'toNodeStream'), options, 'toNodeStream');
  let job: { results: Iterator<Uint8Array>; done(): void } | undefined;

  function pump(): void {
    while (job) {
      const { results, done } = job;
      let result: IteratorResult<Uint8Array>;
      try {
        result = results.next();
      } catch (error) {
        stream.destroy(error as Error);
        return;
      }
      if (result.done) {
        job = undefined;
        // This may begin the next job, which then pumps for itself.
        done();
        return;
      }
      if (!stream.push(result.value)) return;
    }
  }

  const stream = new Duplex({
    read: pump,
    write(chunk: Uint8Array, _, done) {
      job = { results: pcm.write(chunk), done };
      pump();
    },
    final(callback) {
      job = {
        results: pcm.end(),
        done() {
          stream.push(null);
          callback();
        },
      };
      pump();
    },
  });
  return stream;
}
