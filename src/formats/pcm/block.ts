import { Workspace } from '../../dsp/workspace.js';
import { blockFrames, SAMPLE_BYTES, type SampleFormat } from '../audio.js';

interface Regions {
  readonly bytes: number;
  readonly interleaved: number;
  readonly planes: number;
}

const blocks = new Map<string, PcmBlock>();

/** Kernel memory for one block in its three forms: PCM bytes, interleaved 32-bit samples, and a plane a channel. */
export class PcmBlock {
  readonly capacityFrames: number;
  readonly frameBytes: number;
  readonly planeBytes: number;
  private readonly workspace = new Workspace();
  private readonly offsets: Regions;

  /** It holds nothing from one block to the next, so all files of a kind share one, and a new file costs no memory. */
  static shared(format: SampleFormat, channels: number): PcmBlock {
    const key = `${format} ${channels}`;
    const block = blocks.get(key) ?? new PcmBlock(format, channels);
    blocks.set(key, block);
    return block;
  }

  private constructor(format: SampleFormat, channels: number) {
    this.capacityFrames = blockFrames(channels);
    this.frameBytes = channels * SAMPLE_BYTES[format];
    this.planeBytes = 4 * this.capacityFrames;
    const planes = this.workspace.reserve(channels * this.planeBytes);
    // Where two forms are the same, they share their memory and the step between them falls away.
    const interleaved = channels === 1 ? planes : this.workspace.reserve(channels * this.planeBytes);
    const bytes =
      SAMPLE_BYTES[format] === 4 ? interleaved : this.workspace.reserve(this.capacityFrames * this.frameBytes);
    this.offsets = { bytes, interleaved, planes };
  }

  /** The addresses of the three forms. They hold until another workspace is opened. */
  open(): Regions {
    const base = this.workspace.open();
    const { bytes, interleaved, planes } = this.offsets;
    return { bytes: base + bytes, interleaved: base + interleaved, planes: base + planes };
  }
}
