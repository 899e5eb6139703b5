// Pitch correction as a sampler's loops see it.
import { processClip } from '../core/clip.js';
import type { Treatment } from '../playback/seams/treatment.js';
import { resampleCycle } from '../resample/cycle.js';
import type { PackedSettings } from './options.js';
import { PitchCorrector, type PitchCorrectorOptions } from './pitch-corrector.js';

/** For a `PitchCorrector` with these options, whose output is then brought to `outputSampleRate`. */
export function tuning(
  options: Omit<PitchCorrectorOptions, 'notes'> & PackedSettings,
  outputSampleRate: number,
): Treatment {
  const { sampleRate, notes, target } = options;
  return {
    inputSampleRate: sampleRate,
    outputSampleRate,
    isTimeBound: (notes ?? target) !== undefined,
    placeOf: (frame) => (frame * outputSampleRate) / sampleRate,
    render(channelData, { startFrame, endFrame }, _leadFrames, passFrames) {
      const tuned = processClip(new PitchCorrector(options, 0), { sampleRate, channelData }).channelData;
      return resampleCycle(tuned, Math.ceil((tuned[0].length * passFrames) / (endFrame - startFrame)));
    },
  };
}
