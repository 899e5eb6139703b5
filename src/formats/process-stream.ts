import type { Processor } from '../core/processor.js';
import { type AudioInfo, type AudioReader, type AudioWriter, derivedReader, newBlock } from './audio.js';

/** Runs all that `reader` holds through `processor` into `writer`, in fixed memory. It does not end the writer. */
export async function processStream(
  reader: AudioReader,
  processor: Processor,
  writer: Pick<AudioWriter, 'write'>,
  onBlock?: (outputFrames: number) => void | Promise<void>,
): Promise<void> {
  const input = newBlock(processor.inputChannels);
  const output = newBlock(processor.outputChannels);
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

/** What `processor` makes of audio that `info` describes. */
export function processedInfo(info: AudioInfo, processor: Processor): AudioInfo {
  return {
    ...info,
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

/** Reads to the end, and returns the number of frames that were left. */
export async function countFrames(reader: AudioReader): Promise<number> {
  const block = newBlock(reader.info.channels);
  let total = 0;
  for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) total += frames;
  return total;
}
