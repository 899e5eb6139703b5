// Tempo detection, as commands offer it.
import type { Command } from 'commander';
import type { DetectedTempo } from '../beat/choose-tempo.js';
import {
  type BpmRange,
  checkTempoOptions,
  DEFAULT_RANGE,
  MAX_BPM,
  MIN_BPM,
  type TempoOptions,
} from '../beat/options.js';
import { GlissaError, show } from '../core/errors.js';
import type { OptionRange } from '../core/options.js';
import { type AudioReader, newBlock } from '../formats/audio.js';
import { numberFlag, withFlagNames } from './flags.js';
import { note } from './report.js';

export interface BpmChange {
  readonly fromBpm?: number;
  readonly toBpm: number;
}

const BPM: OptionRange = { name: 'bpm', min: 1, max: 10_000, hint: 'in beats a minute, such as 120 or 96:120' };

export function bpmChangeFlag(text: string): BpmChange {
  const values = text.split(':').map(numberFlag('--bpm', BPM));
  if (values.length > 2) throw new GlissaError('BAD_OPTION', `--bpm must be TO or FROM:TO, got ${show(text)}.`);
  return { fromBpm: values.at(-2), toBpm: values[values.length - 1] };
}

export function bpmRangeOptions(command: Command): Command {
  return command
    .option('--min-bpm <bpm>', `${MIN_BPM.hint} (default: ${DEFAULT_RANGE.minBpm})`, numberFlag('--min-bpm', MIN_BPM))
    .option('--max-bpm <bpm>', `${MAX_BPM.hint} (default: ${DEFAULT_RANGE.maxBpm})`, numberFlag('--max-bpm', MAX_BPM));
}

/** The range to search, if the tempo is to be detected. `askingFlag` is how a user asks for that. */
export function bpmRangeOf(
  { minBpm, maxBpm }: TempoOptions,
  isAsked: boolean,
  askingFlag: string,
): BpmRange | undefined {
  if (isAsked)
    return withFlagNames({ minBpm: '--min-bpm', maxBpm: '--max-bpm' }, () => checkTempoOptions({ minBpm, maxBpm }));
  if (minBpm === undefined && maxBpm === undefined) return undefined;
  throw new GlissaError('BAD_OPTION', `--min-bpm and --max-bpm steer tempo detection. Use them with ${askingFlag}.`);
}

/** Reads to the end. */
export async function readTempo(
  reader: AudioReader,
  range: BpmRange,
): Promise<{ frames: number; tempo?: DetectedTempo }> {
  const { TempoDetector } = await import('../beat/tempo-detector.js');
  const { sampleRate, channels } = reader.info;
  const detector = new TempoDetector(sampleRate, channels);
  const block = newBlock(channels);
  let frames = 0;
  for (let count = await reader.read(block); count > 0; count = await reader.read(block)) {
    detector.write(block, count);
    frames += count;
  }
  return { frames, tempo: detector.tempo(range) };
}

/** The factor that brings the audio to `toBpm`. A wrong octave would go unnoticed, so it says what it found. */
export async function tempoForBpm(reader: AudioReader, range: BpmRange, toBpm: number): Promise<number> {
  const { tempo } = await readTempo(reader, range);
  if (!tempo) {
    throw new GlissaError(
      'UNSUPPORTED',
      `Found no steady beat from ${range.minBpm} to ${range.maxBpm} BPM. Give the input's tempo too, as --bpm FROM:${toBpm}.`,
    );
  }
  const factor = toBpm / tempo.bpm;
  note(`detected ${tempo.bpm.toFixed(2)} BPM, so the tempo factor is ${factor.toFixed(4)}.`);
  return factor;
}
