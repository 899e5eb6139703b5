export type { PcmStreamOptions } from '../formats/pcm-stream.js';
export { toNodeStream } from './stream.js';
