export type { SampleFormat } from '../formats/audio.js';
export type { DecodedAudio } from '../formats/clip.js';
export type { PcmStreamOptions } from '../formats/pcm/stream.js';
export { toTransformStream } from '../formats/transform-stream.js';
export {
  type ProcessFileOptions,
  type ProcessFileResult,
  processFile,
  readAudio,
  type WriteResult,
  writeAudio,
} from './files.js';
export { type NativePluginSource, PluginInstance } from './native/plugin-instance.js';
export { toNodeStream } from './stream.js';
