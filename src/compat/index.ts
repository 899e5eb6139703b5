export type { Interpolator } from './interpolators.js';
export { OfflineResampler } from './offline-resampler.js';
export { PhaseVocoder, type PhaseVocoderOptions } from './phase-vocoder.js';
export { RateConverter } from './rate-converter.js';
export { SoundTouch } from './soundtouch.js';
export { Setting } from './soundtouch-settings.js';
