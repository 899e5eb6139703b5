// What the page is told of the playhead, and how often.
import type { Anchor, PlayerEventType, PlayerReport } from './messages.js';
import { secondsAt } from './playhead.js';

/** The page is told when its own extrapolation of the playhead is this far off. */
const MAX_ERROR_SECONDS = 0.0002;
/** Between two `timeupdate` events. A media element takes up to 0.25 s. */
const UPDATE_SECONDS = 0.1;

/** Its frames are the context's. */
export class Reporter {
  private readonly outputRate: number;
  private readonly report: (report: PlayerReport) => void;
  private anchor: Anchor | undefined;
  private updateFrame = Infinity;

  constructor(outputRate: number, report: (report: PlayerReport) => void) {
    this.outputRate = outputRate;
    this.report = report;
  }

  /** The next place is reported in any case. */
  forgetTrajectory(): void {
    this.anchor = undefined;
  }

  /** So is a `timeupdate`, after this block. */
  noteJump(): void {
    this.forgetTrajectory();
    this.updateFrame = 0;
  }

  /** Reports the playhead, unless the page can work it out from the last report. */
  reportPlayhead(frame: number, seconds: number, speed: number, loop: Anchor['loop']): void {
    const { anchor } = this;
    const time = frame / this.outputRate;
    const isOnTrajectory = anchor && Math.abs(secondsAt(anchor, time) - seconds) < MAX_ERROR_SECONDS;
    if (isOnTrajectory && (speed === anchor.speed || speed * anchor.speed > 0)) return;
    this.anchor = { time, seconds, speed, loop };
    this.report({ type: 'anchor', ...this.anchor });
  }

  fire(type: PlayerEventType, frame: number): void {
    this.report({ type, time: frame / this.outputRate });
  }

  endBlock(frame: number, isMoving: boolean): void {
    if (frame < this.updateFrame) return;
    this.updateFrame = isMoving ? frame + UPDATE_SECONDS * this.outputRate : Infinity;
    this.fire('timeupdate', frame);
  }
}
