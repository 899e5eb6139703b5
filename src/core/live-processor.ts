import { GlissaError, named, type Phrase, phrase } from './errors.js';
import { checkBlock, checkProcessor, type Processor } from './processor.js';

/** A day at 48 kHz. A processor that keeps this length to the frame does not change duration. */
const LONG_FRAMES = 2 ** 32;
/** The lengths that the constructor tries lie this far apart. */
const PROBE_GROWTH = 1.02;

function rangeAdvice(): Phrase {
  return phrase`Give a Stretcher ${named('maxSemitones')}, so that its latency covers every shift from the start.`;
}

/**
 * Runs a processor in step with a microphone, a plugin host or an AudioWorklet: n frames in give n frames out, a
 * constant `delayFrames` late.
 *
 * A processor that changes the duration or the sample rate is refused with `BAD_OPTION`. Give a `Stretcher`
 * `maxSemitones`, so that the delay covers every shift from the start.
 */
export class LiveProcessor<Inner extends Processor = Processor> {
  /** The processor, for its `set`. Leave writing and reading to `process`. */
  readonly processor: Inner;
  /** The processor's latency at the start. The output begins with this much silence. */
  readonly delayFrames: number;
  /** What is left of that silence. */
  private silentFrames = 0;

  /** Resets `processor`, since anything that it held would add to the delay. */
  constructor(processor: Inner) {
    this.processor = checkProcessor(processor, 'LiveProcessor');
    const { inputSampleRate, outputSampleRate } = processor;
    if (inputSampleRate !== outputSampleRate) {
      throw new GlissaError(
        'BAD_OPTION',
        `LiveProcessor needs one sample rate, but the processor turns ${inputSampleRate} Hz into ` +
          `${outputSampleRate} Hz. Use its own write() and read().`,
      );
    }
    this.checkDuration('BAD_OPTION', LONG_FRAMES);
    // A time map may leave the timeline and come back to it.
    for (let frames = 1; frames < LONG_FRAMES; frames = Math.ceil(PROBE_GROWTH * frames)) {
      this.checkDuration('BAD_OPTION', frames);
    }
    this.delayFrames = Math.ceil(processor.latencyFrames);
    this.reset();
  }

  /**
   * Takes `frames` frames from `offset` on, by default all of `input`, and fills as many of `output`. The two may be
   * the same arrays, and blocks may vary in size.
   *
   * If a `set` has changed the duration, or raised the latency past the delay, it throws `BAD_STATE` before it takes
   * the block.
   * @realtime
   */
  process(input: readonly Float32Array[], output: readonly Float32Array[], frames?: number, offset = 0): void {
    const { processor } = this;
    const count = checkBlock(input, processor.inputChannels, frames, offset);
    checkBlock(output, processor.outputChannels, count, offset);
    // Before anything is written, so that the stream can go on once the setting is taken back.
    this.checkDuration('BAD_STATE', LONG_FRAMES);
    this.checkLatency();
    processor.write(input, count, offset);
    const silentFrames = Math.min(count, this.silentFrames);
    this.silentFrames -= silentFrames;
    for (let channel = 0; channel < output.length; channel++) output[channel].fill(0, offset, offset + silentFrames);
    if (silentFrames + processor.read(output, count - silentFrames, offset + silentFrames) === count) return;
    const problem = `The processor fell behind LiveProcessor's delay of ${this.delayFrames} frames.`;
    throw new GlissaError('BAD_STATE', phrase`${problem} ${rangeAdvice()} Give it no ${named('timeMap')}.`);
  }

  /**
   * Starts a new stream, with the same settings and the same delay.
   * @realtime
   */
  reset(): void {
    this.processor.reset();
    this.silentFrames = this.delayFrames;
  }

  private checkDuration(code: 'BAD_OPTION' | 'BAD_STATE', inputFrames: number): void {
    // A tail, which is all that no input gives, is no change of duration.
    const outputFrames = this.processor.outputFrames(inputFrames) - this.processor.outputFrames(0);
    if (outputFrames === inputFrames) return;
    const ratio = outputFrames / inputFrames;
    const speed = phrase`${named('tempo')} × ${named('rate')}`;
    const fix = phrase`Keep ${speed} at 1, with no ${named('timeMap')}, and shift with ${named('semitones')}.`;
    throw new GlissaError(
      code,
      phrase`LiveProcessor cannot change duration, but the processor gives ${ratio} frames for each one. ${fix}`,
    );
  }

  private checkLatency(): void {
    const { latencyFrames } = this.processor;
    if (latencyFrames <= this.delayFrames) return;
    const delay = `LiveProcessor's delay of ${this.delayFrames}`;
    throw new GlissaError(
      'BAD_STATE',
      phrase`The processor's latency grew to ${latencyFrames} frames, past ${delay}. ${rangeAdvice()}`,
    );
  }
}
