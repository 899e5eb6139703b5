export type { Interpolator } from './interpolators.js';
export { OfflineResampler } from './offline-resampler.js';
export { RateConverter } from './rate-converter.js';
export { SoundTouch } from './soundtouch.js';
export { Setting } from './soundtouch-settings.js';
