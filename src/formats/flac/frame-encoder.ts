import { flacBytesKernels } from '../../dsp/generated/flac-bytes.js';
import { flacEncodeKernels } from '../../dsp/generated/flac-encode.js';
import { heap } from '../../dsp/heap.js';
import { Workspace } from '../../dsp/workspace.js';
import { FrameBytes } from './frame-bytes.js';
import { CRC_BYTES, frameHeaderBytes, type StereoMode, type StreamFormat } from './frame-header.js';
import { Md5 } from './md5.js';
import { type Estimate, SubframeEncoder } from './subframe-encoder.js';

/** Within the streamable subset at every sample rate. */
export const BLOCK_FRAMES = 4096;

interface Layout {
  readonly stereoMode?: StereoMode;
  readonly estimates: readonly Estimate[];
}

/** Turns blocks of interleaved PCM into FLAC frames. Only the last block may be short. */
export class FrameEncoder {
  readonly md5: Md5 | undefined;
  private readonly format: StreamFormat;
  private readonly workspace = new Workspace();
  private readonly subframes = new SubframeEncoder(this.workspace, BLOCK_FRAMES);
  private readonly pcm: number;
  /** For stereo, mid and side follow left and right. */
  private readonly planes: readonly number[];
  private readonly bytes: FrameBytes;
  private blocks = 0;

  constructor(format: StreamFormat, withMd5: boolean) {
    const { workspace } = this;
    const { channels } = format;
    const planeBytes = 4 * BLOCK_FRAMES;
    this.format = format;
    this.pcm = workspace.reserve(channels * planeBytes);
    this.planes = Array.from({ length: channels === 2 ? 4 : channels }, () => workspace.reserve(planeBytes));
    // A coded sample takes at most 26 bits on average, so its 32 leave room for the headers.
    this.bytes = new FrameBytes(workspace, channels * planeBytes);
    this.md5 = withMd5 ? new Md5(workspace) : undefined;
  }

  /** `pcm` is as in WAV. The result is kernel memory: it holds until another workspace is opened. */
  encode(pcm: Uint8Array, frames: number): Uint8Array {
    const { writeBits } = flacEncodeKernels();
    const { stereoMode, estimates } = this.bestLayout(this.split(pcm, frames), frames);
    const { start, top } = this.bytes;
    const header = frameHeaderBytes({ frames, number: this.blocks++, isVariable: false, stereoMode }, this.format);
    let bit = 0;
    for (const byte of header) bit = writeBits(top, bit, byte, 8);
    for (const estimate of estimates) bit = this.subframes.write(top, bit, estimate);

    const bodyBytes = Math.ceil(bit / 8);
    flacBytesKernels().mirror(top - bodyBytes, bodyBytes, start + bodyBytes);
    const crc = this.bytes.crc16(0, bodyBytes);
    heap.u8[start + bodyBytes] = crc >> 8;
    heap.u8[start + bodyBytes + 1] = crc;
    return heap.u8.subarray(start, start + bodyBytes + CRC_BYTES);
  }

  /** Signs the samples, and returns the addresses of their planes. */
  private split(pcm: Uint8Array, frames: number): number[] {
    const { channels, bitDepth } = this.format;
    const kernels = flacEncodeKernels();
    const base = this.workspace.open();
    const planes = this.planes.map((offset) => base + offset);
    const [first, sampleBytes] = [base + this.pcm, bitDepth / 8];
    heap.u8.set(pcm, first);
    if (sampleBytes === 1) kernels.makeSigned(first, pcm.length);
    this.md5?.add(first, pcm.length);
    for (let channel = 0; channel < channels; channel++) {
      kernels.readChannel(first + channel * sampleBytes, channels * sampleBytes, bitDepth, planes[channel], frames);
    }
    return planes;
  }

  /** Judged by the surveys alone, so that only two channels of the four need a full analysis. */
  private bestLayout(planes: readonly number[], frames: number): Layout {
    const { channels, bitDepth } = this.format;
    const estimate = (plane: number): Estimate => this.subframes.estimate(plane, frames, bitDepth);
    if (channels !== 2) return { estimates: planes.map(estimate) };
    flacEncodeKernels().makeMidSide(planes[0], planes[1], planes[2], planes[3], frames);
    const [left, right, mid] = planes.slice(0, 3).map(estimate);
    const side = this.subframes.estimate(planes[3], frames, bitDepth + 1);
    const layouts: Layout[] = [
      { estimates: [left, right] },
      { stereoMode: 'left-side', estimates: [left, side] },
      { stereoMode: 'side-right', estimates: [side, right] },
      { stereoMode: 'mid-side', estimates: [mid, side] },
    ];
    const bitsOf = ({ estimates }: Layout): number => estimates[0].bits + estimates[1].bits;
    return layouts.reduce((best, layout) => (bitsOf(layout) < bitsOf(best) ? layout : best));
  }
}
