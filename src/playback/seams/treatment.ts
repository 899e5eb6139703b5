import type { Part } from '../../core/part.js';
import type { Channels } from '../../resample/cycle.js';
import type { ResampleQuality } from '../../resample/options.js';

export type Sound = readonly Float32Array[];

/** What is done to a sound, as far as its loops need to know. */
export interface Treatment {
  readonly inputSampleRate: number;
  readonly outputSampleRate: number;
  /** Where an input frame comes out. It need not be whole. */
  placeOf(frame: number): number;
  /** The output frames of a wave that took one input frame, if that is the same everywhere. */
  readonly waveScale?: number;
  /** The same for a cycle of one note, where it depends on the note. */
  waveScaleOf?(cycle: Sound): number | undefined;
  /** Whether a wave keeps its shape, as it does unless the formants move against the pitch. */
  readonly keepsShape?: boolean;
  /** Whether it follows the clock in a way that cannot go round, as a melody does. */
  readonly isTimeBound?: boolean;
  /** Whether it may leave a seam smooth by itself, as a change of level does. Such a seam is not touched. */
  readonly mayKeepSeams?: boolean;
  readonly quality?: ResampleQuality;
  /**
   * Treats `input`, which goes round `loop` and first meets its start after `leadFrames`. Each pass takes `passFrames`
   * of output, and frequencies are `detune` times what they would be. Resampling needs none.
   */
  render?(input: Channels, loop: Part, leadFrames: number, passFrames: number, detune: number): Channels;
}

export function resampling(inputSampleRate: number, outputSampleRate: number, waveScale: number): Treatment {
  return { inputSampleRate, outputSampleRate, waveScale, keepsShape: true, placeOf: (frame) => frame * waveScale };
}
