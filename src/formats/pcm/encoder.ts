import { copySamples, roundUp } from '../../core/samples.js';
import { pcmKernels } from '../../dsp/generated/pcm.js';
import { heap } from '../../dsp/heap.js';
import { isFloat, type LevelOptions, SAMPLE_BYTES, type SampleFormat } from '../audio.js';
import { PcmBlock } from './block.js';

const PACKERS = { u8: 'packU8', s16: 'packS16', s24: 'packS24', f64: 'packF64' } as const;
/** Each of up to 32 channels takes its dither from its own part of the 2³² counters, so no two are correlated. */
const COUNTERS_PER_CHANNEL = 2 ** 27;
/** The samples that the `peak` kernel takes at a time. */
const PEAK_STEP = 8;

/** Turns planar floats into interleaved little-endian PCM bytes, and keeps track of their level. */
export class PcmEncoder {
  readonly levels = { peak: 0, clippedSamples: 0 };
  encodedFrames = 0;
  private readonly format: SampleFormat;
  private readonly options: LevelOptions;
  private readonly memory: PcmBlock;

  constructor(format: SampleFormat, channels: number, options: LevelOptions) {
    this.format = format;
    this.options = options;
    this.memory = PcmBlock.shared(format, channels);
  }

  /** The most that `encode` takes at once. */
  get capacityFrames(): number {
    return this.memory.capacityFrames;
  }

  /** The result is kernel memory: it holds until any other block is decoded, encoded or processed. */
  encode(block: readonly Float32Array[], frames: number, offset: number): Uint8Array {
    const { format } = this;
    const { frameBytes, planeBytes } = this.memory;
    const kernels = pcmKernels();
    const { bytes, interleaved, planes } = this.memory.open();

    for (let channel = 0; channel < block.length; channel++) {
      const plane = planes + channel * planeBytes;
      copySamples(block[channel], offset, heap.f32, plane / 4, frames);
      heap.f32.fill(0, plane / 4 + frames, plane / 4 + roundUp(frames, PEAK_STEP));
      this.setLevel(plane, frames);
      if (!isFloat(format)) this.quantize(plane, frames, channel);
    }
    if (format === 's16' && block.length === 2) {
      kernels.packStereoS16(planes, planes + planeBytes, bytes, frames);
    } else {
      this.interleave(planes, interleaved, frames, block.length);
      if (format !== 's32' && format !== 'f32') kernels[PACKERS[format]](interleaved, bytes, frames * block.length);
    }
    this.encodedFrames += frames;
    return heap.u8.subarray(bytes, bytes + frames * frameBytes);
  }

  private setLevel(plane: number, frames: number): void {
    const kernels = pcmKernels();
    if (this.options.gain !== 1) kernels.scale(plane, frames, this.options.gain);
    const peak = kernels.peak(plane, frames);
    this.levels.peak = Math.max(this.levels.peak, peak);
    if (peak > 1 && !isFloat(this.format)) this.levels.clippedSamples += kernels.countOvers(plane, frames);
  }

  private quantize(plane: number, frames: number, channel: number): void {
    const fullScale = 2 ** (8 * SAMPLE_BYTES[this.format] - 1);
    // A step of 32-bit audio is finer than the floats' own rounding, so dither would hide nothing.
    if (this.options.dither && this.format !== 's32') {
      const counter = (this.encodedFrames + channel * COUNTERS_PER_CHANNEL) | 0;
      pcmKernels().quantizeDithered(plane, frames, fullScale, counter);
    } else {
      pcmKernels().quantize(plane, frames, fullScale);
    }
  }

  private interleave(planes: number, interleaved: number, frames: number, channels: number): void {
    const { planeBytes } = this.memory;
    if (channels === 2) pcmKernels().interleaveStereo(planes, planes + planeBytes, interleaved, frames);
    if (channels <= 2) return;
    for (let channel = 0; channel < channels; channel++) {
      pcmKernels().interleave(planes + channel * planeBytes, interleaved + 4 * channel, frames, channels);
    }
  }
}
