export type { PcmStreamOptions } from '../formats/pcm-stream.js';
export { toTransformStream } from './transform-stream.js';
