// Feeds a clip to a stream piece by piece, so that progress can be told.
import type { AudioClip, Processor } from 'glissa';

export type OnProgress = (fraction: number) => void;

const BLOCK_FRAMES = 2 ** 15;

interface Sink {
  write(input: readonly Float32Array[], frames: number, offset: number): void;
  end(): void;
}

export function feed({ channelData }: AudioClip, sink: Sink, drain: () => void, onProgress: OnProgress): void {
  const frames = channelData[0].length;
  for (let start = 0; start < frames; start += BLOCK_FRAMES) {
    sink.write(channelData, Math.min(BLOCK_FRAMES, frames - start), start);
    drain();
    onProgress(start / frames);
  }
  sink.end();
  drain();
}

export function processClip(clip: AudioClip, processor: Processor, onProgress: OnProgress): AudioClip {
  const frames = processor.outputFrames(clip.channelData[0].length);
  const channelData = clip.channelData.map(() => new Float32Array(frames));
  let done = 0;
  const drain = (): void => {
    done += processor.read(channelData, frames - done, done);
  };
  feed(clip, processor, drain, onProgress);
  return { sampleRate: clip.sampleRate, channelData };
}
