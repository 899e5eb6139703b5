import { IraptTracker } from '../analysis/pitch/irapt/tracker.js';
import { checkParameters, DEFAULT_PARAMETERS, type IraptParameters } from './irapt-parameters.js';
import { type SampleQueue, takeSamples } from './sample-queue.js';

/** The pitch at one moment. */
export interface IraptEstimate {
  /**
   * The pitch in Hz. There is no voicing decision, so silence and noise get one too. Refinement can take it somewhat
   * outside `minHz` and `maxHz`.
   */
  readonly frequency: number;
  /** The mean square of the signal there. */
  readonly energy: number;
  /**
   * From 0 to 1: how well the signal repeats at that pitch. On clean speech, take a frame as voiced above 0.7, with
   * `energy` within 40 dB of the loudest.
   */
  readonly confidence: number;
  /** The sample on which it is centred, counted from the first one processed since the start or `reset`. */
  readonly positionFrames: number;
}

/** What an `Irapt` knows after one more interval. */
export interface IraptOutput {
  /** The best path through the selection window as it stands now, newest first. The last is `finalEstimate`. */
  readonly pitchEstimates: readonly IraptEstimate[];
  /** The oldest estimate, which can no longer change. */
  readonly finalEstimate: IraptEstimate;
}

/**
 * Tracks the pitch of one voice, also through fast glides, by IRAPT (Azarov, Vashkevich and Petrovsky 2012). It follows
 * the Rust crate irapt. It takes one channel at its own `sampleRate`, so resample first.
 *
 * The outputs do not depend on how the samples are pushed. NaN and infinite samples count as silence.
 */
export class Irapt {
  /** The default of every parameter. They suit speech. */
  static readonly defaults: IraptParameters = DEFAULT_PARAMETERS;
  /** All the parameters in use, with the defaults filled in. */
  readonly parameters: IraptParameters;
  private readonly tracker: IraptTracker;

  /**
   * Takes any of the parameters. A bad one throws `BAD_OPTION`, and so does a selection window that would need more
   * than 128 MB.
   */
  constructor(parameters: Partial<IraptParameters> = {}) {
    this.parameters = checkParameters(parameters);
    this.tracker = new IraptTracker(this.parameters);
  }

  /**
   * The next output, or `undefined` until enough samples have arrived: call it until then. It removes those that it has
   * used from the front of `queue`. With the defaults, an estimate is final once 1,920 samples follow its own, so push
   * that much silence to bring out the last.
   * @realtime
   */
  process(queue: SampleQueue): IraptOutput | undefined {
    const { tracker } = this;
    do {
      if (!takeSamples(queue, tracker.input, tracker.neededFrames)) return undefined;
      tracker.advance();
    } while (tracker.finalStep < 0);

    const pitchEstimates: IraptEstimate[] = [];
    for (let step = tracker.newestStep; step >= tracker.finalStep; step--) {
      pitchEstimates.push({
        frequency: tracker.hzAt(step),
        energy: tracker.energyAt(step),
        confidence: tracker.confidenceAt(step),
        positionFrames: step * tracker.hopFrames,
      });
    }
    return { pitchEstimates, finalEstimate: pitchEstimates[pitchEstimates.length - 1] };
  }

  /**
   * Makes it as new, for skipping ahead in the input. The next sample that it takes is at position 0, so clear the
   * queue too if that holds old ones.
   */
  reset(): void {
    this.tracker.reset();
  }
}
