// Drives a processor as callers do: in one piece, in even blocks, or in blocks of any size.
import assert from 'node:assert/strict';
import type { Processor } from '../core/processor.js';
import { joined, seededRandom, silence } from './signals.js';

/** Something to do once `frame` frames have been written, such as a `set`. */
export interface Cue {
  readonly frame: number;
  run(): void;
}

export interface Playing {
  /** In order of frame. */
  readonly cues?: readonly Cue[];
  /** Cuts writes and reads at random, from 0 frames up, and lets reads fall behind. */
  readonly cutSeed?: number;
  /** Without `cutSeed`: the size of the writes, after each of which all is read. By default, as large as can be. */
  readonly blockFrames?: number;
  /** Called before each write and before `end`, with the totals so far. */
  readonly watch?: (writtenFrames: number, readFrames: number) => void;
  /** Leaves out the call of `end`. */
  readonly keepOpen?: boolean;
}

/** What surrounds a block, and overwrites it after use. It is loud, and not so large that it counts as silence. */
const JUNK = 777;

function writeBlock(processor: Processor, block: Float32Array[], margin: number): void {
  const copies = block.map((samples) => {
    const copy = new Float32Array(samples.length + 2 * margin).fill(JUNK);
    copy.set(samples, margin);
    return copy;
  });
  if (margin === 0) processor.write(copies);
  else processor.write(copies, block[0].length, margin);
  for (const copy of copies) copy.fill(JUNK);
}

function readBlock(processor: Processor, frames: number, margin: number): Float32Array[] {
  const block = silence(processor.outputChannels, frames + 2 * margin).map((samples) => samples.fill(JUNK));
  const { availableFrames } = processor;
  const count = margin === 0 ? processor.read(block) : processor.read(block, frames, margin);
  assert.equal(count, Math.min(frames, availableFrames), `read ${count} of ${frames}, with ${availableFrames} ready`);
  assert.equal(processor.availableFrames, availableFrames - count, 'availableFrames must fall by what was read');
  const isJunk = (sample = JUNK): boolean => sample === JUNK;
  const isTidy = block.every((samples) => isJunk(samples[margin - 1]) && isJunk(samples[margin + count]));
  assert.ok(isTidy, 'read wrote outside the frames that it returned');
  return block.map((samples) => samples.subarray(margin, margin + count));
}

/** Writes all of `input` and returns all that comes out. On the way it checks what `read` returns and touches. */
export function play(processor: Processor, input: readonly Float32Array[], playing: Playing = {}): Float32Array[] {
  const { cues = [], cutSeed, blockFrames = Infinity, watch, keepOpen } = playing;
  const inputFrames = input[0].length;
  const random = seededRandom(cutSeed ?? 0);
  const isCut = cutSeed !== undefined;
  // Small blocks are as likely as large ones, on a scale of octaves. Each stream has its own largest.
  const largestFrames = Math.max(8, inputFrames / 100 ** random());
  const cut = (frames: number): number => (isCut ? Math.floor(largestFrames ** random() - random() / 4) : frames);
  const margin = (): number => (isCut ? Math.floor(3 * random()) : 0);
  const blocks: Float32Array[][] = [];
  let writtenFrames = 0;
  let readFrames = 0;
  const read = (frames: number): void => {
    const block = readBlock(processor, frames, margin());
    blocks.push(block);
    readFrames += block[0].length;
  };

  for (let next = 0; ; ) {
    while (cues[next]?.frame === writtenFrames) cues[next++].run();
    watch?.(writtenFrames, readFrames);
    if (writtenFrames === inputFrames) break;
    const endFrame = Math.min(writtenFrames + cut(blockFrames), cues[next]?.frame ?? Infinity, inputFrames);
    const block = input.map((samples) => samples.subarray(writtenFrames, endFrame));
    writeBlock(processor, block, margin());
    writtenFrames = endFrame;
    read(random() < 0.3 ? processor.availableFrames : cut(processor.availableFrames));
  }
  if (!keepOpen) processor.end();
  read(cut(0));
  read(processor.availableFrames);
  return Array.from({ length: processor.outputChannels }, (_, channel) => joined(blocks.map((each) => each[channel])));
}
