export type { AudioClip } from './core/clip.js';
export { GlissaError } from './core/errors.js';
export type { Processor } from './core/processor.js';
export type { StretchSettings } from './stretch/options.js';
export { type StretchOptions, stretch } from './stretch/stretch.js';
export { Stretcher, type StretcherOptions } from './stretch/stretcher.js';
