export type { Interpolator } from './interpolators.js';
export { Irapt, type IraptEstimate, type IraptOutput } from './irapt.js';
export type { IraptParameters } from './irapt-parameters.js';
export { OfflineResampler } from './offline-resampler.js';
export { PhaseVocoder, type PhaseVocoderOptions } from './phase-vocoder.js';
export { RateConverter } from './rate-converter.js';
export { SampleQueue } from './sample-queue.js';
export { SoundTouch } from './soundtouch.js';
export { Setting } from './soundtouch-settings.js';
