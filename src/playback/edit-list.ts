/** An edit decision list: the segments of a tape, each of which plays its source on from one place, or is silent. */
export interface EditList {
  /** The segment that holds a whole frame of the tape. */
  segmentAt(frame: number): number;
  /** The first frame of the tape after a segment. Infinity for the last. */
  endOf(segment: number): number;
  /** A frame of the source less its frame on the tape. NaN for a silence. */
  offsetOf(segment: number): number;
  /** Over how many of its last frames a segment fades into the next. */
  crossfadeFramesOf(segment: number): number;
  /** The most that this can be. */
  readonly maxCrossfadeFrames: number;
  /** How far the tape can be read now. */
  readonly endFrame: number;
  /** The tape's length, or Infinity while it is not known. */
  readonly lengthFrames: number;
}
