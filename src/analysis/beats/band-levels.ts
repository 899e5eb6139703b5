import { copySamples } from '../../core/samples.js';
import { nearestFftSize, RealFft } from '../../dsp/fft.js';
import { hann } from '../../dsp/formulas.js';
import { spectrumKernels } from '../../dsp/generated/spectrum.js';
import { heap } from '../../dsp/heap.js';
import { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** Tells a kick drum from a snare, and still keeps quick strokes apart. */
const WINDOW_SECONDS = 0.032;
const HOP_SECONDS = 0.005;
/** A third of an octave. */
const BAND_RATIO = 2 ** (1 / 3);
/** Half the width of a steady partial under the window. */
const MIN_BAND_BINS = 2;
/** Above this, lossy codecs switch bands on and off. */
const TOP_HZ = 14_000;
/** About −200 dB. Smaller samples count as silence, which keeps their squares clear of the denormal floats. */
const FLOOR = 1e-10;
const BATCH_FRAMES = 4096;

function bandEdges(endBin: number): number[] {
  const edges: number[] = [];
  for (let bin = 1; bin <= endBin; bin = Math.max(bin + MIN_BAND_BINS, Math.round(bin * BAND_RATIO))) edges.push(bin);
  return edges;
}

/** The loudness of a stream in bands, every few milliseconds. Powers are summed, so channels cannot cancel. */
export class BandLevels {
  readonly hopSeconds: number;
  readonly bands: number;
  private readonly kernels = spectrumKernels();
  private readonly workspace: Workspace;
  private readonly fft: RealFft;
  private readonly input: SlidingWindow;
  private readonly hopFrames: number;
  private readonly edges: readonly number[];
  private readonly levels: Float64Array;
  private readonly taper: Float32Array;
  private readonly taperOffset: number;
  private readonly frameOffset: number;
  private readonly spectrumOffset: number;
  private nextFrame = 0;

  constructor(workspace: Workspace, sampleRate: number, channels: number) {
    const size = nearestFftSize(WINDOW_SECONDS * sampleRate);
    this.workspace = workspace;
    this.hopFrames = Math.round(HOP_SECONDS * sampleRate);
    this.hopSeconds = this.hopFrames / sampleRate;
    this.edges = bandEdges(size * Math.min(0.5, TOP_HZ / sampleRate));
    this.bands = this.edges.length - 1;
    this.levels = new Float64Array(this.bands);
    this.fft = new RealFft(workspace, size);
    this.input = new SlidingWindow(workspace, channels, size + BATCH_FRAMES);
    // The gain keeps the power of the largest samples finite.
    this.taper = Float32Array.from({ length: size }, (_, index) => hann(index, size) / size);
    this.taperOffset = workspace.reserve(this.taper.byteLength);
    this.frameOffset = workspace.reserve(this.taper.byteLength);
    this.spectrumOffset = workspace.reserve(3 * this.fft.spectrumBytes);
  }

  /** Calls `onHop` for each hop that the block completes, with an array that is used again. */
  write(block: readonly Float32Array[], frames: number, onHop: (levels: Float64Array) => void): void {
    const { input } = this;
    const base = this.workspace.open();
    heap.f32.set(this.taper, (base + this.taperOffset) >>> 2);
    for (let start = 0; start < frames; start += BATCH_FRAMES) {
      const count = Math.min(BATCH_FRAMES, frames - start);
      input.makeRoom(this.nextFrame, input.endFrame + count);
      for (let channel = 0; channel < input.channels; channel++) {
        copySamples(block[channel], start, heap.f32, input.index(input.endFrame, channel), count);
      }
      input.endFrame += count;
      input.clean(input.endFrame - count, FLOOR);
      for (; this.nextFrame + this.fft.size <= input.endFrame; this.nextFrame += this.hopFrames) {
        this.sumBands(this.measurePower(base));
        onHop(this.levels);
      }
    }
  }

  /** Returns where the power spectrum lies in `heap.f32`. */
  private measurePower(base: number): number {
    const { fft, kernels, input } = this;
    const bins = this.edges[this.bands];
    const frame = base + this.frameOffset;
    const real = base + this.spectrumOffset;
    const imaginary = real + fft.spectrumBytes;
    const power = imaginary + fft.spectrumBytes;
    heap.u8.fill(0, power, power + fft.spectrumBytes);
    for (let channel = 0; channel < input.channels; channel++) {
      kernels.multiply(input.address(this.nextFrame, channel), base + this.taperOffset, frame, fft.size);
      fft.forward(frame, real, imaginary);
      kernels.multiplyAdd(real, real, power, bins);
      kernels.multiplyAdd(imaginary, imaginary, power, bins);
    }
    return power >>> 2;
  }

  private sumBands(powerIndex: number): void {
    const { edges, levels } = this;
    const { f32 } = heap;
    for (let band = 0; band < levels.length; band++) {
      let power = 0;
      for (let at = powerIndex + edges[band], end = powerIndex + edges[band + 1]; at < end; at++) power += f32[at];
      // Power for each bin, which favours the low drums that carry the beat over the cymbals that divide it.
      // Its fourth root is close to Stevens's law of loudness. Unlike a logarithm, it keeps accents.
      levels[band] = Math.sqrt(Math.sqrt(power / (edges[band + 1] - edges[band])));
    }
  }
}
