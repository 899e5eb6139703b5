import { passAt } from '../../playback/loop.js';
import type { Anchor } from './messages.js';

/** Minutes of a tempo that never stops changing. Older anchors are dropped, half at a time. */
const MAX_ANCHORS = 100_000;
/** Less than a frame. A time that is meant to be on a frame may be a hair past it. */
export const SAME_SECONDS = 1e-6;

export function secondsAt({ time, seconds, speed, loop }: Anchor, laterTime: number): number {
  const straight = seconds + speed * Math.max(0, laterTime - time);
  if (!loop || speed === 0 || (speed < 0 && seconds < loop.startSeconds)) return Math.max(0, straight);
  const { startSeconds: start, endSeconds: end } = loop;
  return straight - (end - start) * (speed > 0 ? passAt(straight, start, end) : -passAt(-straight, -end, -start));
}

/** Where the source was at each time, from what the worklet has reported and what it is about to be told. */
export class Playhead {
  private readonly anchors: Anchor[] = [{ time: -Infinity, seconds: 0, speed: 0, loop: undefined }];
  /** Stand in for the worklet's report until that comes. They are in order of time. */
  private guesses: { readonly anchor: Anchor; readonly serial: number }[] = [];

  at(time: number): number {
    const anchor = this.anchorAt(time);
    return anchor.speed === 0 ? anchor.seconds : secondsAt(anchor, time);
  }

  anchorAt(time: number): Anchor {
    const { anchors } = this;
    let low = 0;
    for (let high = anchors.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (anchors[middle].time <= time) low = middle;
      else high = middle - 1;
    }
    return this.guesses.findLast(({ anchor }) => anchor.time <= time)?.anchor ?? anchors[low];
  }

  /** `serial` counts the command that will bring it about. */
  guess(anchor: Anchor, serial: number): void {
    this.guesses = [...this.guesses.filter((each) => each.anchor.time < anchor.time), { anchor, serial }];
  }

  /** Drops the guesses about what was to happen from `time` on, and has not by `currentTime`. */
  forgetFrom(time: number, currentTime: number): void {
    this.guesses = this.guesses.filter(({ anchor }) => anchor.time < time || anchor.time <= currentTime);
  }

  /** `serial` counts the commands that the worklet had taken by then. */
  report(anchor: Anchor, serial: number): void {
    if (this.anchors.length === MAX_ANCHORS) this.anchors.splice(1, MAX_ANCHORS / 2);
    this.anchors.push(anchor);
    this.guesses = this.guesses.filter((each) => each.serial > serial || each.anchor.time > anchor.time + SAME_SECONDS);
  }
}
