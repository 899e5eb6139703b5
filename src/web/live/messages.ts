import type { TrackOptions } from '../../analysis/pitch/options.js';
import type { StretchSettings } from '../../stretch/options.js';
import type { StretcherOptions } from '../../stretch/stretcher.js';
import type { PitchCorrectorOptions } from '../../tune/pitch-corrector.js';

export const SHIFTER_NAME = 'glissa-shifter';
export const CORRECTOR_NAME = 'glissa-corrector';
export const TRACKER_NAME = 'glissa-tracker';

export type FormantSettings = Pick<StretchSettings, 'preserveFormants' | 'formantSemitones'>;
export type ShifterSetup = StretcherOptions & Required<Pick<StretcherOptions, 'engine' | 'maxSemitones'>>;
export type CorrectorSetup = PitchCorrectorOptions;
export type TrackerSetup = TrackOptions & { readonly channels: number };

/** One frame of a pitch track. */
export interface PitchFrame {
  /** The context's time at the middle of the frame. */
  readonly seconds: number;
  /** 0 where unvoiced. */
  readonly hz: number;
  /** From 0 to 1. */
  readonly confidence: number;
  /** The mean square. */
  readonly energy: number;
}
