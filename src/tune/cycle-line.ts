import { STEP_MS, type SungNotes } from './sung-notes.js';
import { centsOf } from './units.js';

/** No voice moves so far in one cycle. It is believed only if the next cycle does not come back. */
export const STRAY_CENTS = 250;
/** A shorter loss of voicing does not end a note. */
const BRIDGED_STEPS = 20 / STEP_MS;

/** Turns measured cycles into an even line of pitch, without stray cycles and brief gaps. */
export class CycleLine {
  private readonly sung: SungNotes;
  private lastCents = Number.NaN;
  private lastVoicedStep = 0;
  private wasStray = false;
  /** The cycles since the last step. */
  private sumCents = 0;
  private count = 0;

  constructor(sung: SungNotes) {
    this.sung = sung;
  }

  restart(): void {
    this.lastCents = Number.NaN;
    this.wasStray = false;
    this.sumCents = 0;
    this.count = 0;
  }

  add(step: number, hz: number): void {
    const { sung } = this;
    const earlierCents = this.lastCents;
    if (hz > 0) {
      const cents = centsOf(hz);
      this.wasStray = !this.wasStray && Math.abs(cents - earlierCents) > STRAY_CENTS;
      if (!this.wasStray) this.lastCents = cents;
      this.lastVoicedStep = step;
      this.sumCents += this.lastCents;
      this.count++;
    } else if (step - this.lastVoicedStep > BRIDGED_STEPS) {
      this.restart();
    }
    if (step < sung.endStep) return;
    const cents = this.count > 0 ? this.sumCents / this.count : this.lastCents;
    const fromCents = Number.isNaN(earlierCents) ? cents : earlierCents;
    // A low voice's cycle spans several steps.
    const steps = step + 1 - sung.endStep;
    for (let done = 1; done <= steps; done++) sung.add(fromCents + ((cents - fromCents) * done) / steps);
    this.sumCents = 0;
    this.count = 0;
  }
}
