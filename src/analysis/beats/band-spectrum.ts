import { roundUp } from '../../core/samples.js';
import { BATCH_FRAMES } from '../../dsp/downmix.js';
import { RealFft } from '../../dsp/fft.js';
import { hann } from '../../dsp/formulas.js';
import { beatsKernels } from '../../dsp/generated/beats.js';
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { heap } from '../../dsp/heap.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** The power of a stream in bands, for a window around each hop. */
export class BandSpectrum {
  readonly size: number;
  readonly hopFrames: number;
  /** The most rows that one batch gives. */
  readonly maxHops: number;
  /** Of a row of powers, which ends in one zero at least. */
  readonly strideBytes: number;
  /** The middle of the next window. */
  nextFrame = 0;
  private readonly kernels = beatsKernels();
  private readonly spectra = spectrumKernels();
  private readonly workspace: Workspace;
  private readonly fft: RealFft;
  private readonly edges: readonly number[];
  private readonly taperOffset: number;
  private readonly frameOffset: number;
  private readonly spectrumOffset: number;
  private readonly edgesOffset: number;
  private readonly powersOffset: number;
  private isLoaded = false;

  /** `edges` are bins, one more than there are bands. */
  constructor(workspace: Workspace, size: number, hopFrames: number, edges: readonly number[]) {
    this.size = size;
    this.hopFrames = hopFrames;
    this.maxHops = Math.ceil(BATCH_FRAMES / hopFrames) + 1;
    this.strideBytes = 4 * roundUp(edges.length, 4);
    this.workspace = workspace;
    this.edges = edges;
    this.fft = new RealFft(workspace, size);
    this.taperOffset = workspace.reserve(4 * size);
    this.frameOffset = workspace.reserve(4 * size);
    this.spectrumOffset = workspace.reserve(2 * this.fft.spectrumBytes);
    this.edgesOffset = workspace.reserve(4 * edges.length);
    this.powersOffset = workspace.reserve(this.maxHops * this.strideBytes);
  }

  /** The first frame of the input that it still needs. */
  get neededFrame(): number {
    return this.nextFrame - this.size / 2;
  }

  /** The address of the rows that `follow` has made. */
  get rows(): number {
    return this.workspace.base + this.powersOffset;
  }

  /** Makes a row for each window that is new in `input`, and returns how many. The workspace must be open. */
  follow(input: SlidingWindow): number {
    const { fft, size, hopFrames, strideBytes, rows } = this;
    const { base } = this.workspace;
    if (!this.isLoaded) this.loadTables(base);
    const bands = this.edges.length - 1;
    const frame = base + this.frameOffset;
    const real = base + this.spectrumOffset;
    const imaginary = real + fft.spectrumBytes;
    const first = input.address(this.neededFrame);
    const hops = Math.max(0, Math.floor((input.endFrame - size - this.neededFrame) / hopFrames) + 1);
    for (let hop = 0; hop < hops; hop++) {
      this.spectra.multiply(first + 4 * hop * hopFrames, base + this.taperOffset, frame, size);
      fft.forward(frame, real, imaginary);
      this.kernels.bandPowers(real, imaginary, base + this.edgesOffset, bands, rows + hop * strideBytes);
    }
    this.nextFrame += hops * hopFrames;
    return hops;
  }

  private loadTables(base: number): void {
    const { size } = this;
    // The gain keeps the power of the largest samples finite.
    const taper = Float32Array.from({ length: size }, (_, index) => hann(index, size) / size);
    heap.f32.set(taper, (base + this.taperOffset) >>> 2);
    heap.f32.set(this.edges, (base + this.edgesOffset) >>> 2);
    this.isLoaded = true;
  }
}
