// Counts the passes of a loop from the player's own record of where it was, so a busy page misses none.
import type { StretchPlayer } from 'glissa/web';
import { lengthOf } from '../units.js';

/** Several times in the shortest loop at the highest tempo. */
const STEP_SECONDS = 0.01;
/** A playhead that goes back from this near the loop's end has come round. */
const END_SECONDS = 0.05;

export class PassCounter {
  private time = 0;
  private seconds = 0;
  /** Whether the playhead has been short of the end, so that standing on it is not taken for having played up to it. */
  private hasBegun = false;

  /** After a jump, a start or another loop, at this time of the context. */
  restart(time: number): void {
    this.time = time;
    this.hasBegun = false;
  }

  /** Those that ended since the last call, and before `untilTime`. */
  take(player: StretchPlayer, untilTime: number): number {
    const { loop } = player;
    if (!loop) return 0;
    let passes = 0;
    for (; this.time < untilTime; this.time += STEP_SECONDS) {
      const wasAtEnd = this.hasBegun && this.seconds >= loop.endSeconds - END_SECONDS;
      const seconds = player.positionAt(this.time);
      if (wasAtEnd && this.seconds - seconds > lengthOf(loop) / 2) passes++;
      this.hasBegun ||= seconds < loop.endSeconds - END_SECONDS;
      this.seconds = seconds;
    }
    return passes;
  }
}
