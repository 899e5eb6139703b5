import { type Span, sampled } from './signals.js';

/** Eight harmonics that fall as 1/k, on a pitch that starts at `hz` and moves by `hzPerSecond`. */
export function glide({ hz, hzPerSecond, ...span }: Span & { hz: number; hzPerSecond: number }): Float32Array {
  return sampled(span, (seconds) => {
    const radians = 2 * Math.PI * (hz + (hzPerSecond * seconds) / 2) * seconds;
    let sum = 0;
    for (let k = 1; k <= 8; k++) sum += (0.3 / k) * Math.sin(k * radians);
    return sum;
  });
}
