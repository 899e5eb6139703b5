// For formats without an exact clock, in which a frame's place is found by counting the packets before it.

/** A reader's state between two packets. */
export interface SeekPoint {
  /** The frames that it has given so far. */
  readonly frame: number;
}

/** About three seconds, which is then the most that a seek decodes in vain. */
const SPACING_FRAMES = 2 ** 17;

/** The seek points of one unbroken walk, to which any reader of the file may add. */
export class SeekPoints<Mark extends SeekPoint> {
  private readonly marks: Mark[] = [];

  get first(): Mark | undefined {
    return this.marks[0];
  }

  get last(): Mark | undefined {
    return this.marks.at(-1);
  }

  isDue(frame: number): boolean {
    return frame >= (this.last?.frame ?? 0) + SPACING_FRAMES;
  }

  add(mark: Mark): void {
    this.marks.push(mark);
  }

  /** For a walk that is carried on backwards. Another reader may have got there first. */
  addFirst(mark: Mark): void {
    if (mark.frame < this.marks[0].frame) this.marks.unshift(mark);
  }

  before(frame: number): Mark | undefined {
    return this.marks.findLast((mark) => mark.frame <= frame);
  }
}
