import { nearestFftSize, RealFft } from '../../dsp/fft.js';
import { hann } from '../../dsp/formulas.js';
import { pausesKernels } from '../../dsp/generated/pauses.js';
import { heap } from '../../dsp/heap.js';
import { Rows } from '../../dsp/rows.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';

/** A window is two hops long: one cycle of 50 Hz, so that hum measures nearly the same in each. */
export const HOP_SECONDS = 0.01;
/** About a third of an octave each, from a low voice up to the top of an "s". */
const EDGES_HZ = [100, 200, 300, 400, 600, 800, 1000, 1400, 1800, 2400, 3200, 4000, 5200, 6800, 8800, 11_600, 16_000];
/** The mean square of Hann's window. */
const WINDOW_POWER = 3 / 8;

/** How far one power lies above another. Either may be 0. */
export function decibels(power: number, reference: number): number {
  return 10 * Math.log10((power + 1e-30) / (reference + 1e-30));
}

/** The mean square of a signal in each band, summed over its channels, so that none can cancel another. */
export class BandPowers {
  readonly hopFrames: number;
  /** How many frames one measurement reads. */
  readonly spanFrames: number;
  /** How many bins each band holds. */
  readonly widths: readonly number[];
  private readonly kernels = pausesKernels();
  private readonly fft: RealFft;
  private readonly window: Rows;
  private readonly spectrum: Rows;
  private readonly edges: Rows;
  private readonly sums: Rows;
  private readonly gains: Float64Array;

  constructor(workspace: Workspace, sampleRate: number) {
    this.hopFrames = Math.round(HOP_SECONDS * sampleRate);
    const size = nearestFftSize(2 * this.hopFrames);
    const evenBins = EDGES_HZ.map((hz) => 2 * Math.round(Math.min((hz * size) / sampleRate, size / 2) / 2));
    const edges = [...new Set(evenBins)];
    this.spanFrames = size + 1;
    this.widths = edges.slice(1).map((edge, band) => edge - edges[band]);
    // The first difference keeps an offset and rumble from leaking upwards. These gains undo its tilt.
    this.gains = Float64Array.from(this.widths, (width, band) => {
      const tilt = 2 * Math.sin((Math.PI * (edges[band] + (width - 1) / 2)) / size);
      return 2 / (WINDOW_POWER * tilt ** 2);
    });
    this.fft = new RealFft(workspace, size);
    this.window = new Rows(workspace, 2, size);
    this.spectrum = new Rows(workspace, 2, this.fft.bins);
    this.edges = new Rows(workspace, 1, edges.length);
    this.sums = new Rows(workspace, 1, this.widths.length);
    workspace.open();
    this.window.set(
      0,
      new Float32Array(size).map((_, frame) => hann(frame, size) / size),
    );
    this.edges.set(0, Float32Array.from(edges));
  }

  measure(signal: SlidingWindow, startFrame: number, powers: Float64Array): void {
    const { kernels, window, spectrum, sums, gains } = this;
    for (let channel = 0; channel < signal.channels; channel++) {
      kernels.windowDifference(signal.address(startFrame, channel), window.at(), window.at(1), window.length);
      this.fft.forward(window.at(1), spectrum.at(0), spectrum.at(1));
      kernels.addBandPowers(spectrum.at(0), spectrum.at(1), this.edges.at(), sums.length, sums.at());
    }
    const values = heap.f32;
    for (let band = 0, at = sums.index(); band < gains.length; band++, at++) {
      powers[band] = gains[band] * values[at];
      values[at] = 0;
    }
  }
}
