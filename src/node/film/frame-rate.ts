// Frame rates as fractions, which is how containers state them.
import type { Stream } from './probe.js';

export interface FrameRate {
  readonly frames: number;
  readonly seconds: number;
}

/** Above this, a picture whose frames come at uneven times has no rate of its own, only a clock. */
export const MAX_USUAL_FPS = 120;
const FALLBACK: FrameRate = { frames: 30, seconds: 1 };
/** NTSC's rates are so many frames in this many seconds. */
const NTSC_SECONDS = 1001;
/** Lets 24000/1001 frames a second at tempo 25/23.976 be 25. */
const MAX_RATE_ERROR = 2e-6;
/** What that may add up to over a whole film. */
const MAX_DRIFT_SECONDS = 0.01;
const TICKS = { least: 60_000, most: 1_000_000 };

export const fpsOf = ({ frames, seconds }: FrameRate): number => frames / seconds;
export const rateText = ({ frames, seconds }: FrameRate): string => `${frames}/${seconds}`;

function parsed(text = ''): FrameRate | undefined {
  const [frames, seconds] = text.split('/').map(Number);
  return frames > 0 && seconds > 0 ? { frames, seconds } : undefined;
}

/** The grid that its frames lie on, and the rate to state for it. They differ if the frames come at uneven times. */
export function ratesOf(stream: Stream): { grid: FrameRate; stated: FrameRate } {
  const base = parsed(stream.r_frame_rate);
  const mean = parsed(stream.avg_frame_rate) ?? (base && fpsOf(base) <= MAX_USUAL_FPS ? base : FALLBACK);
  if (base && Math.abs(fpsOf(base) / fpsOf(mean) - 1) < 0.01) return { grid: base, stated: base };
  if (base && fpsOf(base) <= MAX_USUAL_FPS) return { grid: base, stated: mean };
  return { grid: { frames: Math.max(2 * FALLBACK.frames, Math.ceil(fpsOf(mean))), seconds: 1 }, stated: mean };
}

const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));

/** The simplest fraction that is `fps` as far as a film of `lengthSeconds` can show. */
export function rateNear(fps: number, lengthSeconds: number): FrameRate {
  const allowed = Math.min(MAX_RATE_ERROR, MAX_DRIFT_SECONDS / lengthSeconds);
  const errorAt = (seconds: number): number => Math.abs(Math.round(fps * seconds) / (fps * seconds) - 1);
  let seconds = 1;
  if (errorAt(1) > allowed && errorAt(NTSC_SECONDS) < 1e-9) seconds = NTSC_SECONDS;
  while (errorAt(seconds) > allowed) seconds++;
  const frames = Math.round(fps * seconds);
  const divisor = divisorOf(frames, seconds);
  return { frames: frames / divisor, seconds: seconds / divisor };
}

/** Ticks a second, such that a frame lasts a whole number of them at the rate `to`, and if it can be at `from` too. */
export function clockFor(from: FrameRate, to: FrameRate): number {
  const common = (from.frames * to.frames) / divisorOf(from.frames, to.frames);
  const unit = common <= TICKS.most ? common : to.frames;
  return unit * Math.ceil(TICKS.least / unit);
}
