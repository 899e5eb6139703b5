import { type AudioReader, derivedReader } from '../formats/audio.js';
import { SeekCache } from '../formats/seek/seek-cache.js';

export interface Excerpt extends AudioReader {
  /** The length of the whole audio, if its end has been met. */
  readonly wholeFrames: number | undefined;
}

/**
 * Frames `startFrame` up to `endFrame` of a new reader, as far as it has them. What the reader cannot skip is decoded
 * and dropped. Its `info` is still that of the whole. Readers of one file may share their `cache`.
 */
export async function excerptOf(
  reader: AudioReader,
  startFrame: number,
  endFrame = Infinity,
  cache = new SeekCache(),
): Promise<Excerpt> {
  let frame = (await reader.seek?.(startFrame, cache)) ?? 0;
  const read = async (block: readonly Float32Array[]): Promise<number> => {
    while (frame < endFrame && excerpt.wholeFrames === undefined) {
      const frames = await reader.read(block);
      const [from, to] = [Math.max(0, startFrame - frame), Math.min(frames, endFrame - frame)];
      frame += frames;
      if (frames === 0) excerpt.wholeFrames = frame;
      if (from >= to) continue;
      if (from > 0) for (const samples of block) samples.copyWithin(0, from, to);
      return to - from;
    }
    return 0;
  };
  const excerpt = Object.assign(
    derivedReader(reader, (info) => info, read),
    { wholeFrames: undefined as number | undefined },
  );
  return excerpt;
}
