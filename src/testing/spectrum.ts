// What a listener would notice, measured in the frequency domain. These share no code with the product.

const TURN = 2 * Math.PI;
/** Nuttall's four-term window (1981): its side lobes lie 93 dB down and keep falling. */
const [A0, A1, A2, A3] = [0.355768, -0.487396, 0.144232, -0.012604];

export interface Spectrum {
  /** The mean square in each bin, from 0 Hz to Nyquist. */
  readonly power: Float64Array;
  readonly binHz: number;
}

const twiddles = new Map<number, Float64Array[]>();

function twiddlesOf(size: number): Float64Array[] {
  const table = (wave: (radians: number) => number) =>
    new Float64Array(size / 2).map((_, k) => wave((-TURN * k) / size));
  const tables = twiddles.get(size) ?? [table(Math.cos), table(Math.sin)];
  twiddles.set(size, tables);
  return tables;
}

/** Decimation in frequency (Gentleman and Sande 1966), in place. The bins come out in bit-reversed order. */
function transform(real: Float64Array, imaginary: Float64Array): void {
  const [cosines, sines] = twiddlesOf(real.length);
  for (let half = real.length / 2; half >= 1; half /= 2) {
    const step = real.length / 2 / half;
    for (let start = 0; start < real.length; start += 2 * half) {
      for (let low = start, k = 0; low < start + half; low++, k += step) {
        const cos = cosines[k];
        const sin = sines[k];
        const re = real[low] - real[low + half];
        const im = imaginary[low] - imaginary[low + half];
        real[low] += real[low + half];
        imaginary[low] += imaginary[low + half];
        real[low + half] = re * cos - im * sin;
        imaginary[low + half] = re * sin + im * cos;
      }
    }
  }
}

export function spectrumOf(samples: Float32Array, sampleRate: number): Spectrum {
  const bits = Math.ceil(Math.log2(samples.length));
  const size = 2 ** bits;
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);
  let windowEnergy = 0;
  for (let frame = 0; frame < samples.length; frame++) {
    // cos 2x and cos 3x follow from cos x.
    const cos = Math.cos((TURN * (frame + 0.5)) / samples.length);
    const weight = A0 + A1 * cos + A2 * (2 * cos * cos - 1) + A3 * cos * (4 * cos * cos - 3);
    real[frame] = weight * samples[frame];
    windowEnergy += weight ** 2;
  }
  transform(real, imaginary);
  const power = new Float64Array(size / 2).map((_, bin) => {
    let index = 0;
    for (let bit = 0; bit < bits; bit++) index = (index << 1) | ((bin >> bit) & 1);
    return (2 * (real[index] ** 2 + imaginary[index] ** 2)) / (size * windowEnergy);
  });
  return { power, binHz: sampleRate / size };
}

/** The mean square between two frequencies, in dB. A full-scale sine has −3. */
export function bandDb({ power, binHz }: Spectrum, lowHz: number, highHz: number): number {
  let sum = 0;
  for (let bin = 0; bin < power.length; bin++) if (isIn(bin * binHz, lowHz, highHz)) sum += power[bin];
  return 10 * Math.log10(sum);
}

/** All that lies further than `widthHz` from `hz`, against what lies within: sidebands, aliases and noise. */
export function impurityDb(spectrum: Spectrum, hz: number, widthHz: number): number {
  const outside = [bandDb(spectrum, 0, hz - widthHz), bandDb(spectrum, hz + widthHz, Infinity)];
  const outsideDb = 10 * Math.log10(10 ** (outside[0] / 10) + 10 ** (outside[1] / 10));
  return outsideDb - bandDb(spectrum, hz - widthHz, hz + widthHz);
}

/** The strongest partial, from a parabola through the logarithms of its three highest bins. */
export function strongestHz({ power, binHz }: Spectrum): number {
  const top = power.reduce((best, each, bin) => (each > power[best] ? bin : best), 0);
  const [before, at, after] = [top - 1, top, top + 1].map((bin) => Math.log(power[bin]));
  return (top + (before - after) / (2 * (before - 2 * at + after))) * binHz;
}

export function centsBetween(fromHz: number, toHz: number): number {
  return 1200 * Math.log2(toHz / fromHz);
}

function isIn(hz: number, lowHz: number, highHz: number): boolean {
  return hz >= lowHz && hz < highHz;
}
