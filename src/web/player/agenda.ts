/** A start or a stop, at a frame of the context. */
export interface Cue {
  readonly type: 'start' | 'stop';
  readonly frame: number;
  /** Where a start plays from, if it says. */
  readonly seconds?: number;
}

/** The starts and stops to come, in order. */
export class Agenda {
  private readonly cues: Cue[] = [];

  /** The earliest place in the source that a start will go to. */
  get firstSeconds(): number {
    return this.cues.reduce((first, { seconds = Infinity }) => Math.min(first, seconds), Infinity);
  }

  /** Cancels what was planned for that frame or later. As with a buffer source, a second stop replaces the first. */
  add(cue: Cue): void {
    const { cues } = this;
    cues.length = cues.findLastIndex(({ frame }) => frame < cue.frame) + 1;
    if (cue.type === 'stop' && cues.at(-1)?.type === 'stop') cues.pop();
    cues.push(cue);
  }

  /** Removes the next, if it is due by `frame`. */
  take(frame: number): Cue | undefined {
    return this.cues.length > 0 && this.cues[0].frame <= frame ? this.cues.shift() : undefined;
  }
}
