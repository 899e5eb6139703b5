import { FrameFifo } from '../core/fifo.js';
import { Block } from './blocks.js';

/** Carries audio past a plugin, as late as the plugin says that it is, so that it keeps in step with its MIDI. */
export class Bypass {
  private readonly held: FrameFifo;
  private readonly block: Block<Float32Array>;
  private delayFrames = 0;

  constructor(channels: number, blockFrames: number) {
    this.held = new FrameFifo(channels);
    this.block = new Block(Float32Array, channels, blockFrames);
  }

  restart(delayFrames: number): void {
    this.held.reset();
    this.delayFrames = delayFrames;
  }

  /** @realtime */
  process(input: readonly Float32Array[]): readonly Float32Array[] {
    const { held } = this;
    const frames = input[0].length;
    const startFrame = held.endFrame - this.delayFrames;
    const output = this.block.of(input.length, frames);
    held.write(input, frames, 0);
    for (let channel = 0; channel < output.length; channel++)
      held.copyTo(channel, startFrame, frames, output[channel], 0);
    held.release(startFrame + frames);
    return output;
  }
}
