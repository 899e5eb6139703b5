import { type Channels, resampleCycle } from '../../resample/cycle.js';
import { LoopSeam } from './loop-seam.js';
import { Patches } from './patches.js';
import { cut } from './transition.js';
import type { Sound, Treatment } from './treatment.js';

/** What `treatment` makes of a clip that is a cycle, in `frames` frames. `treatPlainly` knows nothing of that. */
export function treatCycle(input: Sound, treatment: Treatment, frames: number, treatPlainly: () => Channels): Channels {
  const seam = new LoopSeam({ startFrame: 0, endFrame: input[0].length }, treatment);
  if (!treatment.render) return resampleCycle(input, frames);
  seam.take(seam.excerpts.map(({ startFrame, endFrame }) => cut(input, startFrame, endFrame)));
  if (seam.isShort) return seam.cycle(frames);
  const output = treatPlainly();
  const whole = { startFrame: 0, endFrame: frames };
  const patches = new Patches(treatment, [whole], frames);
  patches.add(whole, seam);
  for (const { startFrame, endFrame, apply } of patches.list) apply(cut(output, startFrame, endFrame));
  return output;
}
