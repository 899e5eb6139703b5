import { checkProcessor, type Processor } from '../core/processor.js';
import { blockFrames } from '../formats/audio.js';
import { PcmStream, type PcmStreamOptions } from './pcm-stream.js';

interface Chunks<Input, Output> {
  write(chunk: Input): Iterable<Output>;
  end(): Iterable<Output>;
}

function planarChunks(processor: Processor): Chunks<readonly Float32Array[], Float32Array[]> {
  function* drain(): Generator<Float32Array[]> {
    while (processor.availableFrames > 0) {
      const frames = Math.min(processor.availableFrames, blockFrames(processor.outputChannels));
      const block = Array.from({ length: processor.outputChannels }, () => new Float32Array(frames));
      processor.read(block);
      yield block;
    }
  }
  return {
    write(block) {
      processor.write(block);
      return drain();
    },
    end() {
      processor.end();
      return drain();
    },
  };
}

function streamOf<Input, Output>(chunks: Chunks<Input, Output>): TransformStream<Input, Output> {
  return new TransformStream({
    transform(chunk, controller) {
      for (const result of chunks.write(chunk)) controller.enqueue(result);
    },
    flush(controller) {
      for (const result of chunks.end()) controller.enqueue(result);
    },
  });
}

/**
 * A web stream of blocks through `processor`, each with one array for each channel. Every block that comes out is new,
 * and the reader's to keep. A `TransformStream` can wait only between chunks, so it queues all the output of one.
 */
export function toTransformStream(processor: Processor): TransformStream<readonly Float32Array[], Float32Array[]>;
/** A stream of raw PCM through `processor`. Chunks may be cut anywhere. */
export function toTransformStream(
  processor: Processor,
  options: PcmStreamOptions,
): TransformStream<ArrayBufferView, Uint8Array>;
export function toTransformStream(processor: Processor, options?: PcmStreamOptions): TransformStream {
  checkProcessor(processor, 'toTransformStream');
  if (options === undefined) return streamOf(planarChunks(processor));
  return streamOf(new PcmStream(processor, options, 'toTransformStream'));
}
