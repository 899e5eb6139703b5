// The option `bpm`, which gives a tempo by the beats a minute to reach.
import type { BpmRange, TempoOptions } from '../../analysis/beats/options.js';
import { badOption, GlissaError, named, phrase, show } from '../../core/errors.js';
import { checkRange, type OptionRange } from '../../core/options.js';
import { TEMPO } from '../../core/time-map.js';
import type { AudioReader } from '../../formats/audio.js';
import { bpmRangeOf, readTempo } from './tempo.js';

export interface BpmOptions extends TempoOptions {
  /** The beats a minute to reach, in place of `tempo`. The input's are detected, unless both are given as `[from, to]`. */
  bpm?: number | readonly [from: number, to: number];
}

export interface BpmChange {
  readonly toBpm?: number;
  /** If both are given. */
  readonly tempo?: number;
  /** If only the one to reach is. */
  detect?(reader: AudioReader): Promise<{ detectedBpm: number; tempo: number }>;
}

const BPM: OptionRange = { name: 'bpm', min: 1, max: 10_000, hint: 'in beats a minute, such as 120' };

function checkBpm(bpm: unknown): { fromBpm?: number; toBpm?: number } {
  if (bpm === undefined) return {};
  if (!Array.isArray(bpm)) return { toBpm: checkRange(bpm, BPM) };
  if (bpm.length !== 2) throw badOption('bpm', bpm, `be a number or [from, to], got ${show(bpm)}.`);
  return { fromBpm: checkRange(bpm[0], BPM), toBpm: checkRange(bpm[1], BPM) };
}

function tempoBetween(fromBpm: number, toBpm: number, { bpm }: BpmOptions): number {
  const tempo = toBpm / fromBpm;
  if (tempo >= TEMPO.min && tempo <= TEMPO.max) return tempo;
  const range = { min: TEMPO.min * fromBpm, max: TEMPO.max * fromBpm };
  throw badOption('bpm', bpm, `change the tempo by a factor from ${TEMPO.min} to ${TEMPO.max}, got ${tempo}.`, range);
}

async function detectBpm(reader: AudioReader, range: BpmRange, toBpm: number): Promise<number> {
  const { tempo } = await readTempo(reader, range);
  if (tempo) return tempo.bpm;
  const message = phrase`Found no steady beat from ${range.minBpm} to ${range.maxBpm} BPM. Give ${named('bpm')} the input's tempo too.`;
  throw new GlissaError('UNSUPPORTED', message, { option: 'bpm', value: toBpm });
}

export function bpmChangeOf(options: BpmOptions): BpmChange {
  const { fromBpm, toBpm } = checkBpm(options.bpm);
  const asking = phrase`${named('bpm')}, giving only the tempo to reach`;
  const range = bpmRangeOf(options, toBpm !== undefined && fromBpm === undefined, asking);
  if (!range || !toBpm) return { toBpm, tempo: fromBpm && toBpm && tempoBetween(fromBpm, toBpm, options) };
  return {
    toBpm,
    async detect(reader) {
      const detectedBpm = await detectBpm(reader, range, toBpm);
      return { detectedBpm, tempo: tempoBetween(detectedBpm, toBpm, options) };
    },
  };
}
