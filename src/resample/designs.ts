// The filters behind each quality. docs/accuracy.md has their measured figures.
import type { BlockDesign } from './block-plan.js';
import type { ResampleQuality } from './options.js';
import { LIVE_SINC, SincDesign } from './sinc-design.js';

/** For a fixed ratio. Each leaks less than 32-bit floats round: in the FFT for `high`, in the output for `best`. */
export const BLOCK_DESIGNS: Record<'high' | 'best', BlockDesign> = {
  high: {
    sampleBytes: 4,
    edgeShare: 0.074,
    edgeBeta: 14.2,
    usualSize: 4096,
    oversampling: 2.5,
    taps: 8,
    phases: 128,
  },
  best: {
    sampleBytes: 8,
    edgeShare: 0.0503,
    edgeBeta: 16.8,
    usualSize: 8192,
    oversampling: 2,
    taps: 10,
    phases: 256,
  },
};

/** For a ratio that changes. Each stop band begins at Nyquist. */
export const SINC_DESIGNS: Record<ResampleQuality, SincDesign> = {
  live: LIVE_SINC,
  high: /* @__PURE__ */ new SincDesign({ reachFrames: 64, cutoff: 0.931, beta: 13.6, phases: 96 }),
  best: /* @__PURE__ */ new SincDesign({ reachFrames: 144, cutoff: 0.967, beta: 14.6, phases: 128 }),
};
