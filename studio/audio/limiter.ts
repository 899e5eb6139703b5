// The worklet before the speakers: a peak limiter that looks one block ahead, and leaves alone what fits.
// The gain runs straight through each block, and is low enough for that block at both of its ends.

declare const sampleRate: number;
declare const AudioWorkletProcessor: new () => object;
declare function registerProcessor(name: string, processor: new () => object): void;

const BLOCK_FRAMES = 128;
/** 0.1 dB under full scale. */
const CEILING = 0.988;
/** From one peak of a 20 Hz wave to the next, so that the gain stands still on a bass note. */
const HOLD_SECONDS = 0.025;
const RELEASE_DB_PER_SECOND = 60;

class Limiter extends AudioWorkletProcessor {
  private readonly delayed: Float32Array[] = [];
  /** The peaks of the latest blocks. */
  private readonly peaks = new Float32Array(1 + Math.ceil((HOLD_SECONDS * sampleRate) / BLOCK_FRAMES));
  private readonly release = 10 ** ((RELEASE_DB_PER_SECOND * BLOCK_FRAMES) / sampleRate / 20);
  private blocks = 0;
  private gain = 1;

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    const { delayed, peaks, gain } = this;
    const input = inputs[0];
    const output = outputs[0];
    let peak = 0;
    for (const samples of input) {
      for (let frame = 0; frame < BLOCK_FRAMES; frame++) peak = Math.max(peak, Math.abs(samples[frame]) || 0);
    }
    peaks[this.blocks++ % peaks.length] = peak;
    for (const held of peaks) peak = Math.max(peak, held);
    this.gain = Math.min(1, CEILING / peak, Math.max(gain, Number.EPSILON) * this.release);
    const slope = (this.gain - gain) / BLOCK_FRAMES;
    for (let channel = 0; channel < output.length; channel++) {
      delayed[channel] ??= new Float32Array(BLOCK_FRAMES);
      const samples = delayed[channel];
      for (let frame = 0; frame < BLOCK_FRAMES; frame++)
        output[channel][frame] = (gain + slope * frame) * samples[frame];
      if (input[channel]) samples.set(input[channel]);
      else samples.fill(0);
    }
    return true;
  }
}

registerProcessor('limiter', Limiter);

export {};
