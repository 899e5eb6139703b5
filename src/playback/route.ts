/** The way that a tape takes through its source: in legs, each of which plays on from one place, or is silent. */
export interface Route {
  /** The leg that holds a whole frame of the tape. */
  legAt(frame: number): number;
  /** The first frame of the tape after a leg. Infinity for the last. */
  endOf(leg: number): number;
  /** A frame of the source less its frame on the tape. NaN for a silence. */
  offsetOf(leg: number): number;
  /** Over how many of its last frames a leg fades into the next. */
  joinFramesOf(leg: number): number;
  /** The most that this can be. */
  readonly maxJoinFrames: number;
  /** How far the tape can be read now. */
  readonly endFrame: number;
  /** The tape's length, or Infinity while it is not known. */
  readonly lengthFrames: number;
}
