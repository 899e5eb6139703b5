import type { Processor } from '../core/processor.js';
import {
  type AudioInfo,
  type AudioReader,
  type AudioSpec,
  type AudioWriter,
  derivedReader,
  type Encoding,
  type Levels,
  newBlock,
  type WriteOptions,
} from '../formats/audio.js';
import type { ByteSink } from '../formats/bytes.js';
import { inConventionsOf } from '../formats/metadata/conventions.js';
import { metadataMoved } from '../formats/metadata/places.js';
import { PcmEncoder } from '../formats/pcm/encoder.js';
import type { Clipping } from './clipping.js';
import { LimitedWriter } from './limiter.js';

/** What remains to be done: `processor` is the last step, and `reader` gives the result of all before it. */
export interface Pipeline {
  readonly reader: AudioReader;
  readonly processor: Processor;
  /** The name of the format that `encoding` writes. */
  readonly format: string;
  readonly encoding: Encoding;
  readonly spec: AudioSpec;
  /** For `lower`, the caller finds the gain. */
  readonly clipping: Clipping;
  /** The highest peak that is neither limited nor lowered. */
  readonly maxPeak: number;
}

/** A batch uses one processor for file after file, and new blocks would cost a short file a share of its time. */
const blocksOf = /* @__PURE__ */ new WeakMap<Processor, Float32Array[][]>();

/** Runs all that `reader` holds through `processor` into `writer`, in fixed memory. It does not end the writer. */
export async function processStream(
  reader: AudioReader,
  processor: Processor,
  writer: Pick<AudioWriter, 'write'>,
  onBlock?: (outputFrames: number) => void | Promise<void>,
): Promise<void> {
  const [input, output] = blocksOf.get(processor) ?? [processor.inputChannels, processor.outputChannels].map(newBlock);
  blocksOf.set(processor, [input, output]);
  const capacityFrames = output[0].length;
  let filledFrames = 0;
  let writtenFrames = 0;

  for (let ended = false; !ended; ) {
    const inputFrames = await reader.read(input);
    ended = inputFrames === 0;
    if (ended) processor.end();
    else processor.write(input, inputFrames);
    // Each write costs a call to the system, so output waits for a whole block, unless the input is slow in coming.
    const leastFrames = inputFrames < input[0].length ? 1 : capacityFrames;

    for (;;) {
      filledFrames += processor.read(output, capacityFrames - filledFrames, filledFrames);
      if (filledFrames < leastFrames) break;
      await writer.write(output, filledFrames);
      writtenFrames += filledFrames;
      filledFrames = 0;
      await onBlock?.(writtenFrames);
    }
  }
}

/** Processes everything only to find its peak. A second run gives the same samples, and needs no disk. */
export async function peakOf(
  { reader, processor }: Pipeline,
  onBlock?: (outputFrames: number) => void | Promise<void>,
): Promise<number> {
  const meter = new PcmEncoder('f32', processor.outputChannels, { gain: 1, dither: false });
  const write = async (block: readonly Float32Array[], frames: number): Promise<void> => {
    meter.encode(block, frames, 0);
  };
  await processStream(reader, processor, { write }, onBlock);
  return meter.levels.peak;
}

/** Writes a whole file into `sink`. */
export async function runPipeline(
  { reader, processor, format, encoding, spec, clipping, maxPeak }: Pipeline,
  sink: ByteSink,
  options: WriteOptions,
  onBlock?: (outputFrames: number) => void | Promise<void>,
): Promise<Levels> {
  const encoder = await encoding.open(sink, inConventionsOf(format, spec), options);
  try {
    const writer = clipping === 'limit' ? new LimitedWriter(encoder, spec, options.gain, maxPeak) : encoder;
    await processStream(reader, processor, writer, onBlock);
    await writer.end(inConventionsOf(format, processedInfo(reader.info, processor)));
    return writer.levels;
  } finally {
    encoder.close?.();
  }
}

/** What `processor` makes of audio that `info` describes. */
export function processedInfo(info: AudioInfo, processor: Processor): AudioInfo {
  // What no input gives is a tail, which moves nothing. Only a stretcher's is a silence that comes first.
  const tailFrames = 'soundChange' in processor ? 0 : processor.outputFrames(0);
  const placeOf = (frame: number): number => processor.outputFrames(frame) - tailFrames;
  return {
    ...metadataMoved(info, placeOf, processor.outputSampleRate),
    sampleRate: processor.outputSampleRate,
    channels: processor.outputChannels,
    channelMask: processor.outputChannels === info.channels ? info.channelMask : undefined,
    frames: info.frames === undefined ? undefined : processor.outputFrames(info.frames),
  };
}

/** A reader of what `processor` makes of `reader`. */
export function processedReader(reader: AudioReader, processor: Processor): AudioReader {
  const input = newBlock(processor.inputChannels);
  let ended = false;
  return derivedReader(
    reader,
    (info) => processedInfo(info, processor),
    async (block) => {
      while (!ended && processor.availableFrames === 0) {
        const frames = await reader.read(input);
        ended = frames === 0;
        if (ended) processor.end();
        else processor.write(input, frames);
      }
      return processor.read(block);
    },
  );
}
