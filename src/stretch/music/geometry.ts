import { nearestFftSize } from '../../dsp/fft.js';
import { hann } from '../../dsp/formulas.js';
import { LruCache } from '../../dsp/lru-cache.js';
import type { StretchLatency } from '../options.js';

/** The short window follows vibrato and speech, and still tells the harmonics of a low voice apart. */
const WINDOW_SECONDS = 0.0464;
/** The long window is this many short ones, which keeps bass partials apart down to about 20 Hz between them. */
export const LONG_WINDOWS = 4;
/** More hops cost more, and follow a voice more closely. They also shorten the look-ahead. */
const HOPS_PER_WINDOW: Record<StretchLatency, number> = { normal: 6.4, low: 9 };
/** Hops in a synthesis window. More smooth the joins, and fewer keep attacks and the look-ahead short. */
const OVERLAPS: Record<StretchLatency, number> = { normal: 3, low: 2 };
/** The long window's peaks are followed up to half of about this rate. The short window does for higher ones. */
const LOW_RATE_HZ = 11_025;
/** Up to this share of its Nyquist frequency, the low band is true to the input and free of aliases. */
const CLEAN_SHARE = 0.8;
const DECIMATIONS: readonly number[] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

/** The sizes that the engine works with at one sample rate, in frames, and its windows. */
export interface Geometry {
  readonly sampleRate: number;
  /** The short window's length, and its bins up to Nyquist. */
  readonly size: number;
  readonly bins: number;
  readonly hopFrames: number;
  readonly overlaps: number;
  /** Input frames for each frame of the low band, and the short window's length there. */
  readonly decimation: number;
  readonly lowSize: number;
  /** The long window's bins, as far as the low band is clean. Like `bins`, 1 more than a multiple of 16. */
  readonly longBins: number;
  /** Hann windows: the short one, and the short and the long one in the low band. Each sums to 1. */
  readonly window: Float32Array;
  readonly lowWindow: Float32Array;
  readonly longWindow: Float32Array;
  /** Undoes the long window, but for its ends, which are never used. */
  readonly longUnwindow: Float32Array;
}

const geometries = /* @__PURE__ */ new LruCache<Geometry>(4);

export function table(length: number, valueAt: (index: number) => number): Float32Array {
  const values = new Float32Array(length);
  for (let index = 0; index < length; index++) values[index] = valueAt(index);
  return values;
}

const unitHann = (size: number): Float32Array => table(size, (index) => (2 * hann(index, size)) / size);

export function geometryOf(sampleRate: number, latency: StretchLatency): Geometry {
  return geometries.get(`${sampleRate} ${latency}`, () => {
    const decimation = DECIMATIONS.findLast((each) => each <= (1.1 * sampleRate) / LOW_RATE_HZ) ?? 1;
    const lowSize = nearestFftSize((WINDOW_SECONDS * sampleRate) / decimation);
    const size = lowSize * decimation;
    const longSize = LONG_WINDOWS * lowSize;
    return {
      sampleRate,
      size,
      bins: size / 2 + 1,
      hopFrames: decimation * 4 * Math.round(lowSize / HOPS_PER_WINDOW[latency] / 4),
      overlaps: OVERLAPS[latency],
      decimation,
      lowSize,
      longBins: 16 * Math.floor((CLEAN_SHARE * longSize) / 32) + 1,
      window: unitHann(size),
      lowWindow: unitHann(lowSize),
      longWindow: unitHann(longSize),
      longUnwindow: table(longSize, (index) => 1 / Math.max(0.1, hann(index, longSize))),
    };
  });
}
