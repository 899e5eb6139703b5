import { copySamples } from '../../core/samples.js';
import { pcmKernels } from '../../dsp/generated/pcm.js';
import { heap } from '../../dsp/heap.js';
import { SAMPLE_BYTES, type SampleFormat } from '../audio.js';
import { PcmBlock } from './block.js';

export interface PcmLayout {
  readonly sampleFormat: SampleFormat;
  readonly channels: number;
  readonly bigEndian: boolean;
}

const UNPACKERS = { u8: 'unpackU8', s16: 'unpackS16', s24: 'unpackS24', s32: 'unpackS32', f64: 'unpackF64' } as const;

/** Turns interleaved PCM bytes into planar floats. */
export class PcmDecoder {
  private readonly layout: PcmLayout;
  private readonly memory: PcmBlock;

  constructor(layout: PcmLayout) {
    this.layout = layout;
    this.memory = PcmBlock.shared(layout.sampleFormat, layout.channels);
  }

  /** Decodes as many whole frames of `pcm` as suit it and fit into `block`, and returns their number. */
  decode(pcm: Uint8Array, block: readonly Float32Array[]): number {
    const { sampleFormat, channels, bigEndian } = this.layout;
    const { capacityFrames, frameBytes, planeBytes } = this.memory;
    const frames = Math.min(Math.floor(pcm.length / frameBytes), capacityFrames, block[0].length);
    const kernels = pcmKernels();
    const { bytes, interleaved, planes } = this.memory.open();

    heap.u8.set(pcm.subarray(0, frames * frameBytes), bytes);
    if (bigEndian) kernels.swapBytes(bytes, frames * channels, SAMPLE_BYTES[sampleFormat]);
    if (sampleFormat === 's16' && channels === 2) {
      kernels.unpackStereoS16(bytes, planes, planes + planeBytes, frames);
    } else {
      if (sampleFormat !== 'f32') kernels[UNPACKERS[sampleFormat]](bytes, interleaved, frames * channels);
      this.deinterleave(interleaved, planes, frames);
    }
    for (let channel = 0; channel < channels; channel++) {
      copySamples(heap.f32, (planes + channel * planeBytes) / 4, block[channel], 0, frames);
    }
    return frames;
  }

  private deinterleave(interleaved: number, planes: number, frames: number): void {
    const { channels } = this.layout;
    const { planeBytes } = this.memory;
    if (channels === 2) pcmKernels().deinterleaveStereo(interleaved, planes, planes + planeBytes, frames);
    if (channels <= 2) return;
    for (let channel = 0; channel < channels; channel++) {
      pcmKernels().deinterleave(interleaved + 4 * channel, planes + channel * planeBytes, frames, channels);
    }
  }
}
