// A part of a file, as if it were the whole.
import { type Part, type PartOptions, partOf } from '../core/part.js';
import { clamp } from '../core/samples.js';
import { type AudioInfo, type AudioReader, derivedReader } from '../formats/audio.js';
import { metadataWithin } from '../formats/metadata/places.js';
import { excerptOf } from './excerpt.js';

function partInfo(info: AudioInfo, { startFrame, endFrame }: Part): AudioInfo {
  const within = (frames: number | undefined): number | undefined =>
    frames === undefined ? undefined : Math.max(0, Math.min(frames, endFrame) - startFrame);
  return {
    ...metadataWithin(info, startFrame, endFrame),
    frames: within(info.frames),
    likelyFrames: within(info.likelyFrames),
  };
}

/** `reader` must be new. A start past the end is refused: at once if the length is sure, and else at the first read. */
export async function partReader(reader: AudioReader, options: PartOptions): Promise<AudioReader> {
  const { sampleRate, frames, hasExactLength } = reader.info;
  const part = partOf(options, sampleRate, hasExactLength && frames !== undefined ? frames : Infinity);
  const excerpt = await excerptOf(reader, part.startFrame, part.endFrame);
  const read = async (block: readonly Float32Array[]): Promise<number> => {
    const count = await excerpt.read(block);
    if (excerpt.wholeFrames !== undefined) partOf(options, sampleRate, excerpt.wholeFrames);
    return count;
  };
  return derivedReader(reader, (info) => partInfo(info, part), read);
}

/** Silence follows the audio of `reader`, until there are `leastFrames`. What lies past `mostFrames` is left out. */
export function paddedReader(reader: AudioReader, leastFrames: number, mostFrames = Infinity): AudioReader {
  let [doneFrames, hasEnded] = [0, false];
  const read = async (block: readonly Float32Array[]): Promise<number> => {
    let count = 0;
    // All of it is read, for what its end may tell.
    while (!hasEnded && count === 0) {
      const frames = await reader.read(block);
      hasEnded = frames === 0;
      count = Math.min(frames, mostFrames - doneFrames);
    }
    if (hasEnded) {
      count = Math.max(0, Math.min(block[0].length, leastFrames - doneFrames));
      for (const samples of block) samples.fill(0, 0, count);
    }
    doneFrames += count;
    return count;
  };
  return derivedReader(reader, (info) => ({ ...info, frames: clamp(info.frames ?? 0, leastFrames, mostFrames) }), read);
}
