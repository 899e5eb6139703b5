/** A reader's warning after a seek that could not walk as far as it had to. */
export const ESTIMATED = 'It has no index, so the place of a seek is an estimate.';

/** What the readers of one file have found out about where its frames lie, kept for the readers that follow. */
export class SeekCache {
  /** Whether a seek in WebM or MP4 may go by the times that the file states, in place of counting its packets. */
  trustsClock = false;
  /** Where a seek in an MP3 would have to read more than this, it estimates the place, and warns `ESTIMATED`. */
  maxWalkBytes = Infinity;
  private kept: unknown;

  /** Each format has a class of its own for them, and a file has one format. */
  as<Cache>(Kind: new () => Cache): Cache {
    const cache = this.kept instanceof Kind ? this.kept : new Kind();
    this.kept = cache;
    return cache;
  }
}
