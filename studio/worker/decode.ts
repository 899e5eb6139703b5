// Reads a file block by block, so that one of any length has an outline, and the page can show how far it is.
import type { AudioClip } from 'glissa';
import { type OpenedAudio, openAudio } from 'glissa/formats';
import { useBrowserDecoders } from 'glissa/web';
import { canHold } from '../actions/limits.js';
import type { Span } from '../state.js';
import type { OnProgress } from './blocks.js';
import { type Envelope, Outliner } from './envelope.js';

export interface Decoded extends Pick<OpenedAudio['info'], 'sampleRate' | 'channels' | 'tags' | 'bitDepth'> {
  /** Left out if it is too long to hold. */
  readonly clip?: AudioClip;
  readonly durationSeconds: number;
  readonly envelope: Envelope;
  readonly warnings: readonly string[];
}

function joined(blocks: readonly AudioClip[], frames: number): AudioClip {
  const channelData = blocks[0].channelData.map(() => new Float32Array(frames));
  let startFrame = 0;
  for (const block of blocks) {
    for (const [channel, samples] of block.channelData.entries()) channelData[channel].set(samples, startFrame);
    startFrame += block.channelData[0].length;
  }
  return { sampleRate: blocks[0].sampleRate, channelData };
}

/** Reads `span`, or everything. */
export async function decode({ file, span }: { file: Blob; span?: Span }, onProgress: OnProgress): Promise<Decoded> {
  useBrowserDecoders();
  const audio = await openAudio(file);
  const { sampleRate, channels } = audio.info;
  const likelySeconds = span ? span.endSeconds - span.startSeconds : audio.info.durationSeconds;
  const outliner = new Outliner(sampleRate);
  const blocks: AudioClip[] = [];
  let frames = 0;
  for await (const block of audio.blocks(span)) {
    outliner.add(block);
    frames += block.channelData[0].length;
    if (canHold(frames, audio.info)) blocks.push(block);
    else blocks.length = 0;
    onProgress(Math.min(1, frames / sampleRate / likelySeconds));
  }
  const { tags, bitDepth } = audio.info;
  const clip = blocks.length > 0 ? joined(blocks, frames) : undefined;
  const sound = { clip, durationSeconds: frames / sampleRate, envelope: outliner.end() };
  return { ...sound, sampleRate, channels, tags, bitDepth, warnings: audio.warnings };
}
