// What a processor does to a sound's loops, as far as it shows. It is loaded only for a file that has some.
import type { Processor } from '../../core/processor.js';
import { resampling, type Treatment } from '../../playback/seams/treatment.js';
import { Resampler } from '../../resample/resampler.js';
import { stretching } from '../../stretch/loop-treatment.js';
import { Stretcher } from '../../stretch/stretcher.js';

/** Over this many frames, the rounding of a length is lost. */
const MANY_FRAMES = 2 ** 40;

/** Its output is then brought to `outputSampleRate`. */
export function treatmentOf(processor: Processor, outputSampleRate: number): Treatment {
  if (processor instanceof Stretcher)
    return stretching({ ...processor.options, ...processor.settings }, outputSampleRate);
  const { inputSampleRate } = processor;
  const tailFrames = processor.outputFrames(0);
  const placeOf = (frame: number): number =>
    ((processor.outputFrames(Math.max(0, frame)) - tailFrames) * outputSampleRate) / processor.outputSampleRate;
  if (processor instanceof Resampler) {
    return resampling(inputSampleRate, outputSampleRate, placeOf(MANY_FRAMES) / MANY_FRAMES);
  }
  return { inputSampleRate, outputSampleRate, placeOf, isTimeBound: true, mayKeepSeams: true };
}
