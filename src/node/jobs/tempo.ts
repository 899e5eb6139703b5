// Tempo detection, as jobs offer it.
import type { DetectedTempo } from '../../analysis/beats/choose-tempo.js';
import { type BpmRange, checkTempoOptions, type TempoOptions } from '../../analysis/beats/options.js';
import { GlissaError, named, type Phrase, phrase } from '../../core/errors.js';
import type { AudioReader } from '../../formats/audio.js';
import { type JobHooks, readThrough } from './job.js';
import type { OptionKinds } from './option-kinds.js';

export const BPM_RANGE_OPTIONS: OptionKinds = { minBpm: 'number', maxBpm: 'number' };

/** The range to search, if the tempo is to be detected. `asking` says how a caller asks for that. */
export function bpmRangeOf({ minBpm, maxBpm }: TempoOptions, isAsked: boolean, asking: Phrase): BpmRange | undefined {
  if (isAsked) return checkTempoOptions({ minBpm, maxBpm });
  if (minBpm === undefined && maxBpm === undefined) return undefined;
  const option = minBpm === undefined ? 'maxBpm' : 'minBpm';
  const message = phrase`${named(option)} steers tempo detection. Use it with ${asking}.`;
  throw new GlissaError('BAD_OPTION', message, { option, value: minBpm ?? maxBpm });
}

/** Reads to the end. */
export async function readTempo(
  reader: AudioReader,
  range: BpmRange,
  onProgress?: JobHooks['onProgress'],
): Promise<{ frames: number; tempo?: DetectedTempo }> {
  const { TempoDetector } = await import('../../analysis/beats/tempo-detector.js');
  const detector = new TempoDetector(reader.info.sampleRate, reader.info.channels);
  const frames = await readThrough(reader, (block, count) => detector.write(block, count), onProgress);
  return { frames, tempo: detector.tempo(range) };
}
