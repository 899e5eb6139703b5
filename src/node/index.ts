export type { SampleFormat } from '../formats/audio.js';
export type { DecodedAudio } from '../pipeline/clip.js';
export type { OpenedAudio } from '../pipeline/opened-audio.js';
export type { PcmStreamOptions } from '../pipeline/pcm-stream.js';
export { toTransformStream } from '../pipeline/transform-stream.js';
export type { BatchResult } from './batch/batch.js';
export type { BatchOptions } from './batch/options.js';
export {
  type BeatsFileOptions,
  type BeatsFileResult,
  beatsFile,
  type DescribeFileOptions,
  type DescribePluginOptions,
  describeFile,
  describePlugin,
  type FxFileOptions,
  fxFile,
  type PitchFileOptions,
  type PitchFileResult,
  pitchFile,
  type ResampleFileOptions,
  type RetimeFileOptions,
  resampleFile,
  retimeFile,
  runBatch,
  type StretchFileOptions,
  type StretchFileResult,
  stretchFile,
  type TuneFileOptions,
  type TuneFileResult,
  tuneFile,
} from './file-jobs.js';
export {
  type ProcessFileOptions,
  type ProcessFileResult,
  processFile,
  readAudio,
  type WriteResult,
  writeAudio,
} from './files.js';
export { type NativePluginSource, PluginInstance } from './hosting/plugin-instance.js';
export type { FileDescription } from './jobs/info.js';
export { openAudio } from './open-audio.js';
export type { FxPlugin } from './plugins/choice.js';
export type { PluginDescription } from './plugins/description.js';
export { toNodeStream } from './stream.js';
