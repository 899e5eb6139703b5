import type { TrackOptions } from '../../analysis/pitch/options.js';
import type { StretchSettings } from '../../stretch/options.js';
import type { StretcherOptions } from '../../stretch/stretcher.js';
import type { PitchCorrectorOptions } from '../../tune/pitch-corrector.js';

export const SHIFTER_NAME = 'glissa-shifter';
export const CORRECTOR_NAME = 'glissa-corrector';
export const TRACKER_NAME = 'glissa-tracker';

/** What the `set` of a `PitchShiftNode` changes. */
export type FormantSettings = Pick<StretchSettings, 'preserveFormants' | 'formantSemitones'>;
export type ShifterSetup = StretcherOptions & Required<Pick<StretcherOptions, 'engine' | 'maxSemitones'>>;
export type CorrectorSetup = PitchCorrectorOptions;
export type TrackerSetup = TrackOptions & { readonly channels: number };

/** One frame of a `PitchTrack`. */
export interface PitchFrame {
  /** The context's time at the middle of the frame. */
  readonly seconds: number;
  /** The pitch, or 0 where the sound is unvoiced. */
  readonly hz: number;
  /** From 0 to 1. Over ½, the frame by itself looks voiced. */
  readonly confidence: number;
  /** The input's mean square around the frame. */
  readonly energy: number;
}
