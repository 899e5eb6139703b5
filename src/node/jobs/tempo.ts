// Beats and tempo, as jobs find them.
import type { BeatFeatures } from '../../analysis/beats/features.js';
import type { Beats } from '../../analysis/beats/find-beats.js';
import type { BeatSettings } from '../../analysis/beats/options.js';
import type { AudioReader } from '../../formats/audio.js';
import { type JobHooks, readThrough } from './job.js';
import type { OptionKinds } from './option-kinds.js';

export const TEMPO_OPTIONS: OptionKinds = { minBpm: 'number', maxBpm: 'number', loop: 'switch' };

/** Reads to the end. */
export async function readBeats(
  reader: AudioReader,
  settings: BeatSettings,
  onProgress?: JobHooks['onProgress'],
): Promise<{ frames: number; features: BeatFeatures; beats?: Beats }> {
  const [{ FeatureExtractor }, { findBeats }] = await Promise.all([
    import('../../analysis/beats/features.js'),
    import('../../analysis/beats/find-beats.js'),
  ]);
  const extractor = new FeatureExtractor(reader.info.sampleRate, reader.info.channels);
  const frames = await readThrough(reader, (block, count) => extractor.write(block, count), onProgress);
  const features = extractor.end();
  return { frames, features, beats: findBeats(features, settings) };
}
