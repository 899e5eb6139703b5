import { SAME_SECONDS } from './playhead.js';

interface Change {
  readonly isPlaying: boolean;
  readonly time: number;
  /** Counts the command that asked for it. */
  readonly serial: number;
}

/** Whether the player plays at a time, by the rules of the worklet's `CueQueue`, without waiting to hear from it. */
export class TransportState {
  private changes: Change[] = [];

  isPlayingAt(time: number): boolean {
    return this.changes.findLast((change) => change.time <= time)?.isPlaying ?? false;
  }

  /** Cancels what was planned for that time or later. */
  plan(isPlaying: boolean, time: number, serial: number, currentTime: number): void {
    const kept = this.changes.filter((change) => change.time < time);
    const last = kept.at(-1);
    if (!isPlaying && last && !last.isPlaying && last.time > currentTime) kept.pop();
    const present = kept.findLastIndex((change) => change.time <= currentTime);
    this.changes = [...kept.slice(Math.max(0, present)), { isPlaying, time, serial }];
  }

  /** The source has run out. What the worklet had not been told by then comes after that. */
  end(time: number, serial: number): void {
    const index =
      this.changes.findLastIndex((change) => change.serial <= serial && change.time <= time + SAME_SECONDS) + 1;
    this.changes.splice(index, 0, { isPlaying: false, time, serial });
  }
}
