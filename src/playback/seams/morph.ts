// A phase-aligned crossfade between two renderings of one sound, in which no partial cancels. With a partial's phases δ
// apart,
//   y = g·((1 − w)·a·exp(jδw) + w·b·exp(−jδ(1 − w))),   w = sin²(πt / 2T),
// so the two are in phase all the way, and g makes up for what still does not cohere. That is the plain crossfade
// plus a term with the factor w(1 − w), a quarter of a Hann window: the term is a filter on the windowed spectra.
import { hann } from '../../dsp/formulas.js';
import { fftSizeWithin, powerOf, Spectra, type Spectrum } from './spectra.js';

/** The filter is computed at this many steps of w, and is linear between them. Half a turn then errs by −60 dB. */
const STEPS = 16;
/** The term fades out where the window is below about this, since a filter spreads some sound to the very ends. */
const EDGE_LEVEL = 0.03;
const TURN = 2 * Math.PI;

/** The bins around one peak, in one channel. */
interface Partial {
  readonly startBin: number;
  readonly endBin: number;
  readonly turnRadians: number;
  /** 1 − coherence, times the product of the two amplitudes. */
  readonly incoherence: number;
  readonly fromAmplitude: number;
  readonly toAmplitude: number;
}

/** The first bin of each peak's region, and then the end of the last. */
function regionEdges(power: Float64Array): number[] {
  const edges = [0];
  for (let bin = 2; bin < power.length - 2; bin++) {
    if (power[bin] < power[bin - 1] && power[bin] <= power[bin + 1]) edges.push(bin);
  }
  edges.push(power.length);
  return edges;
}

/** The cross-spectrum and the two powers, summed over a region. */
function sumsOf(a: Spectrum, b: Spectrum, startBin: number, endBin: number): number[] {
  const sums = [0, 0, 0, 0];
  for (let bin = startBin; bin < endBin; bin++) {
    sums[0] += b.real[bin] * a.real[bin] + b.imaginary[bin] * a.imaginary[bin];
    sums[1] += b.imaginary[bin] * a.real[bin] - b.real[bin] * a.imaginary[bin];
    sums[2] += a.real[bin] ** 2 + a.imaginary[bin] ** 2;
    sums[3] += b.real[bin] ** 2 + b.imaginary[bin] ** 2;
  }
  return sums;
}

/** For each channel. All phases rotate the same way, so that the image stays where it is. */
function partialsOf(from: readonly Spectrum[], to: readonly Spectrum[]): Partial[][] {
  const edges = regionEdges(powerOf([...from, ...to]));
  const partials = from.map((): Partial[] => []);
  for (let region = 1; region < edges.length; region++) {
    const [startBin, endBin] = [edges[region - 1], edges[region]];
    const sums = from.map((spectrum, channel) => sumsOf(spectrum, to[channel], startBin, endBin));
    const total = (index: number): number => sums.reduce((sum, each) => sum + each[index], 0);
    const sharedRadians = Math.atan2(total(1), total(0));
    for (const [channel, [real, imaginary, fromPower, toPower]] of sums.entries()) {
      const radians = Math.atan2(imaginary, real);
      const [fromAmplitude, toAmplitude] = [Math.sqrt(fromPower), Math.sqrt(toPower)];
      partials[channel].push({
        startBin,
        endBin,
        turnRadians: radians - TURN * Math.round((radians - sharedRadians) / TURN),
        incoherence: fromAmplitude * toAmplitude - Math.hypot(real, imaginary),
        fromAmplitude,
        toAmplitude,
      });
    }
  }
  return partials;
}

/** The spectrum of what the plain crossfade lacks at the share `w`. */
function fillTerm(term: Spectrum, a: Spectrum, b: Spectrum, partials: readonly Partial[], w: number): void {
  for (const { startBin, endBin, turnRadians, incoherence, fromAmplitude, toAmplitude } of partials) {
    const wantedPower = ((1 - w) * fromAmplitude + w * toAmplitude) ** 2;
    const gain = wantedPower > 0 ? 1 / Math.sqrt(1 - (2 * w * (1 - w) * incoherence) / wantedPower) : 1;
    const aReal = (gain * Math.cos(turnRadians * w) - 1) / (4 * w);
    const aImaginary = (gain * Math.sin(turnRadians * w)) / (4 * w);
    const bReal = (gain * Math.cos(turnRadians * (w - 1)) - 1) / (4 * (1 - w));
    const bImaginary = (gain * Math.sin(turnRadians * (w - 1))) / (4 * (1 - w));
    for (let bin = startBin; bin < endBin; bin++) {
      term.real[bin] =
        aReal * a.real[bin] - aImaginary * a.imaginary[bin] + bReal * b.real[bin] - bImaginary * b.imaginary[bin];
      term.imaginary[bin] =
        aReal * a.imaginary[bin] + aImaginary * a.real[bin] + bReal * b.imaginary[bin] + bImaginary * b.real[bin];
    }
  }
}

function crossfade(from: readonly Float32Array[], to: readonly Float32Array[], shares: Float64Array): void {
  for (const [channel, samples] of from.entries()) {
    for (let frame = 0; frame < shares.length; frame++) {
      samples[frame] += shares[frame] * (to[channel][frame] - samples[frame]);
    }
    samples.set(to[channel].subarray(shares.length), shares.length);
  }
}

/** Changes `from` so that it starts as it did and ends as `to`, which is as long. */
export function morph(from: readonly Float32Array[], to: readonly Float32Array[]): void {
  const size = fftSizeWithin(from[0].length);
  const shares = new Float64Array(size || from[0].length).map((_, frame, { length }) => hann(frame + 0.5, 2 * length));
  if (size === 0) {
    crossfade(from, to, shares);
    return;
  }
  const spectra = new Spectra(size);
  const [a, b] = [from, to].map((channels) => channels.map((samples) => spectra.forward(samples)));
  const term = { real: a[0].real.slice(), imaginary: a[0].real.slice() };
  const edges = spectra.window.map((level) => Math.tanh(level / EDGE_LEVEL));
  crossfade(from, to, shares);
  for (const [channel, partials] of partialsOf(a, b).entries()) {
    for (let step = 0; step <= STEPS; step++) {
      // At 0 and 1 the term is a limit.
      fillTerm(term, a[channel], b[channel], partials, Math.min(1 - 1e-6, Math.max(1e-6, step / STEPS)));
      const samples = spectra.inverse(term);
      for (let frame = 0; frame < size; frame++) {
        const weight = 1 - Math.abs(shares[frame] * STEPS - step);
        if (weight > 0) from[channel][frame] += weight * edges[frame] * samples[frame];
      }
    }
  }
}
