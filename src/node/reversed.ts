// A file played backwards. No codec can do that, so its samples go through a temporary file, in fixed memory.
import { closeSync, readSync } from 'node:fs';
import { type AudioReader, derivedReader, newBlock } from '../formats/audio.js';
import { metadataReversed } from '../formats/metadata/places.js';
import { shareEventLoop, writeToFile } from './descriptor.js';
import { attempt } from './errors.js';
import { openNameless, temporaryFolderText } from './temporary.js';

/** Reads all of `reader` first. The result must be closed. */
export async function reversedReader(reader: AudioReader): Promise<AudioReader> {
  const { channels } = reader.info;
  const onDisk = <Result>(work: () => Result): Promise<Result> => attempt(`write ${temporaryFolderText()}`, work);
  const descriptors = [await onDisk(openNameless)];
  const close = (): void => {
    for (const descriptor of descriptors.splice(0)) closeSync(descriptor);
    reader.close?.();
  };
  /** The frames of each block on the disk, where its channels follow each other. */
  const lengths: number[] = [];
  const held = newBlock(channels);
  let frames = 0;
  try {
    for (let count = await reader.read(held); count > 0; count = await reader.read(held)) {
      for (const { buffer } of held)
        await onDisk(() => writeToFile(descriptors[0], new Uint8Array(buffer, 0, 4 * count)));
      lengths.push(count);
      frames += count;
    }
  } catch (error) {
    close();
    throw error;
  }

  let [storedFrames, heldFrames] = [frames, 0];
  const read = async (block: readonly Float32Array[]): Promise<number> => {
    await shareEventLoop();
    if (heldFrames === 0) {
      heldFrames = lengths.pop() ?? 0;
      storedFrames -= heldFrames;
      for (const [channel, samples] of held.entries()) {
        readSync(descriptors[0], samples, 0, 4 * heldFrames, 4 * (channels * storedFrames + channel * heldFrames));
      }
    }
    const count = Math.min(heldFrames, block[0].length);
    heldFrames -= count;
    for (const [channel, samples] of held.entries())
      block[channel].set(samples.subarray(heldFrames, heldFrames + count).reverse());
    return count;
  };
  const info = { ...metadataReversed(reader.info, frames), frames, hasRoughLength: false };
  return Object.assign(
    derivedReader(reader, () => info, read),
    { close },
  );
}
