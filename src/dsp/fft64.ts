import type { Precision } from './fft.js';
import { fft64Kernels } from './generated/fft64.js';

/** In a file of its own, so that a bundle carries these kernels only if it uses them. */
export const DOUBLE: Precision = { sampleBytes: 8, kernels: fft64Kernels };
