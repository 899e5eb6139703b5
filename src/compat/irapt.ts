import { IraptTracker } from '../analysis/pitch/irapt/tracker.js';
import { checkParameters, DEFAULT_PARAMETERS, type IraptParameters } from './irapt-parameters.js';
import { type SampleQueue, takeSamples } from './sample-queue.js';

export interface IraptEstimate {
  /** In Hz. Silence and noise get one too. */
  readonly frequency: number;
  /** The mean square of the signal there. */
  readonly energy: number;
  /** From 0 to 1: how well the signal repeats at that pitch. */
  readonly confidence: number;
  /** The sample on which it is centred, counted from the first one processed since the start or `reset`. */
  readonly positionFrames: number;
}

export interface IraptOutput {
  /** The best path through the selection window as it stands now, newest first. The last is `finalEstimate`. */
  readonly pitchEstimates: readonly IraptEstimate[];
  /** The one that can no longer change. */
  readonly finalEstimate: IraptEstimate;
}

/** A pitch tracker that follows fast glides (Azarov, Vashkevich and Petrovsky 2012). After the irapt crate. */
export class Irapt {
  static readonly defaults: IraptParameters = DEFAULT_PARAMETERS;
  readonly parameters: IraptParameters;
  private readonly tracker: IraptTracker;

  constructor(parameters: Partial<IraptParameters> = {}) {
    this.parameters = checkParameters(parameters);
    this.tracker = new IraptTracker(this.parameters);
  }

  /**
   * The next output, or `undefined` until enough samples have arrived. It removes those that it has used from the
   * front of `queue`.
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

  /** Makes it as new, for skipping ahead in the input. */
  reset(): void {
    this.tracker.reset();
  }
}
