import type { Walk } from './sinc-interpolator.js';

/** A change at every block of a live stream, for as long as the look-ahead lasts, fits without growing. */
const INITIAL_SPANS = 64;
// A span is three numbers: where it starts in the input and in the output, and the input frames it takes a second.
const [INPUT, OUTPUT, INPUT_HZ, FIELDS] = [0, 1, 2, 3];

/** Ties output positions to input positions, in spans of a steady rate. Spans count from 0, and lie in a ring. */
export class Schedule {
  /** The span that new input falls in. */
  last = 0;
  private first = 0;
  private ring = new Float64Array(INITIAL_SPANS * FIELDS);
  private readonly outputHz: number;

  constructor(outputHz: number) {
    this.outputHz = outputHz;
  }

  restart(inputHz: number): void {
    this.first = 0;
    this.last = 0;
    this.put(0, 0, 0, inputHz);
  }

  /**
   * A new rate from `inputFrame` on, which lies no earlier than the last change.
   * @realtime
   */
  change(inputFrame: number, inputHz: number): void {
    if (inputHz === this.get(this.last, INPUT_HZ)) return;
    const outputFrame = this.outputAt(inputFrame, this.last);
    if (inputFrame > this.get(this.last, INPUT)) this.last++;
    if ((this.last - this.first) * FIELDS === this.ring.length) {
      // Twice over, so that every span is found at its place in the larger ring.
      const { ring } = this;
      this.ring = new Float64Array(2 * ring.length);
      this.ring.set(ring);
      this.ring.set(ring, ring.length);
    }
    this.put(this.last, inputFrame, outputFrame, inputHz);
  }

  /** The output position of `inputFrame` at the rate of `span`. */
  outputAt(inputFrame: number, span: number): number {
    return this.get(span, OUTPUT) + ((inputFrame - this.get(span, INPUT)) * this.outputHz) / this.get(span, INPUT_HZ);
  }

  /** Input frames for each output frame. */
  stepOf(span: number): number {
    return this.get(span, INPUT_HZ) / this.outputHz;
  }

  /** The first whole output frame after the span. The last span has no end. */
  endOf(span: number): number {
    return span === this.last ? Infinity : Math.ceil(this.get(span + 1, OUTPUT));
  }

  /** Searches back from the end, where settling goes on however much is unread. */
  spanAt(outputFrame: number): number {
    let span = this.last;
    while (span > this.first && this.endOf(span - 1) > outputFrame) span--;
    return span;
  }

  /** Drops the spans that end before `outputFrame`, and returns the one that holds it. */
  release(outputFrame: number): number {
    while (this.endOf(this.first) <= outputFrame) this.first++;
    return this.first;
  }

  /** Sets `walk` to go through `span` from `outputFrame` on. */
  describe(span: number, outputFrame: number, walk: Walk): void {
    const start = this.get(span, OUTPUT);
    walk.step = this.stepOf(span);
    walk.origin = this.get(span, INPUT) + (Math.ceil(start) - start) * walk.step;
    walk.first = outputFrame - Math.ceil(start);
  }

  private get(span: number, field: number): number {
    return this.ring[((span * FIELDS) % this.ring.length) + field];
  }

  private put(span: number, inputFrame: number, outputFrame: number, inputHz: number): void {
    const at = (span * FIELDS) % this.ring.length;
    this.ring[at + INPUT] = inputFrame;
    this.ring[at + OUTPUT] = outputFrame;
    this.ring[at + INPUT_HZ] = inputHz;
  }
}
