// Pitch correction as a sampler's loops see it.

import { trackPitch } from '../analysis/pitch/track-pitch.js';
import type { Sound, Treatment } from '../playback/seams/treatment.js';
import { type Channels, resampleCycle, unrolled } from '../resample/cycle.js';
import type { PackedTuneOptions } from './take/options.js';
import { tuneClip } from './tune.js';

/** A held note has been corrected by then, at any usual speed of retuning. */
const PROBE_SECONDS = 1;

/** The median over the second half. */
function settledHz(channelData: Sound, sampleRate: number): number | undefined {
  const { hz } = trackPitch({ sampleRate, channelData });
  const voiced = hz.slice(hz.length >> 1).filter((each) => each > 0);
  return voiced.sort()[voiced.length >> 1];
}

/** For `tune` with these options, whose output is then brought to `outputSampleRate`. */
export function tuning(options: PackedTuneOptions, sampleRate: number, outputSampleRate: number): Treatment {
  const { notes, target } = options;
  const ratio = outputSampleRate / sampleRate;
  const isTimeBound = (notes ?? target) !== undefined;
  const tuned = (channelData: Sound): Channels => tuneClip({ sampleRate, channelData }, options).channelData;
  return {
    inputSampleRate: sampleRate,
    outputSampleRate,
    isTimeBound,
    placeOf: (frame) => frame * ratio,
    waveScaleOf(cycle) {
      if (isTimeBound) return undefined;
      const held = unrolled(cycle, 0, Math.ceil(PROBE_SECONDS * sampleRate));
      const [fromHz, toHz] = [held, tuned(held)].map((sound) => settledHz(sound, sampleRate));
      return fromHz && toHz && (ratio * fromHz) / toHz;
    },
    render(input, { startFrame, endFrame }, _leadFrames, passFrames, detune) {
      const loopFrames = endFrame - startFrame;
      const frames = Math.ceil((input[0].length * passFrames) / loopFrames);
      if (detune === 1) return resampleCycle(tuned(input), frames);
      // Only a held note is detuned, and that needs no more than to last long enough.
      const cycle = unrolled(input, 0, loopFrames);
      return resampleCycle(tuned(unrolled(cycle, 0, Math.round((frames * detune) / ratio))), frames);
    },
  };
}
