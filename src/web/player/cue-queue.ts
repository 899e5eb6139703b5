/** A start or a stop, at a frame of the context. */
export interface Cue {
  readonly type: 'start' | 'stop';
  readonly frame: number;
  /** Where a start plays from, if it says. */
  readonly seconds?: number;
}

/** The starts, stops and seeks to come, in order. */
export class CueQueue {
  private readonly cues: Cue[] = [];
  private seeks: { readonly frame: number; readonly seconds: number }[] = [];

  get nextSeekFrame(): number {
    return this.seeks[0]?.frame ?? Infinity;
  }

  /** The earliest place in the source that a start or a seek will go to. */
  get firstSeconds(): number {
    return [...this.cues, ...this.seeks].reduce((first, { seconds = Infinity }) => Math.min(first, seconds), Infinity);
  }

  /** Cancels what was planned for that frame or later. As with a buffer source, a second stop replaces the first. */
  add(cue: Cue): void {
    const { cues } = this;
    cues.length = cues.findLastIndex(({ frame }) => frame < cue.frame) + 1;
    if (cue.type === 'stop' && cues.at(-1)?.type === 'stop') cues.pop();
    cues.push(cue);
    // Of two places for one frame, the one that was given last counts.
    if (cue.seconds !== undefined) this.seeks = this.seeks.filter(({ frame }) => frame !== cue.frame);
  }

  /** Cancels the seeks that were planned for that frame or later. */
  addSeek(frame: number, seconds: number): void {
    this.seeks = [...this.seeks.filter((seek) => seek.frame < frame), { frame, seconds }];
  }

  /** Removes the next seek, if it is due by `frame`, and returns its place. */
  takeSeek(frame: number): number | undefined {
    return this.nextSeekFrame <= frame ? this.seeks.shift()?.seconds : undefined;
  }

  /** Removes the next start or stop, if it is due by `frame`. */
  take(frame: number): Cue | undefined {
    return this.cues.length > 0 && this.cues[0].frame <= frame ? this.cues.shift() : undefined;
  }
}
