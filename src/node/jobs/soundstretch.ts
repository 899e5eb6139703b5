// What SoundTouch's soundstretch does, with the fast engine.
import { DEFAULT_BEAT_SETTINGS } from '../../analysis/beats/options.js';
import { Setting, WritableSettings } from '../../compat/soundtouch-settings.js';
import { applySettings } from '../../compat/soundtouch-stream.js';
import { named, type Phrase, phrase } from '../../core/errors.js';
import { RATE } from '../../core/options.js';
import { TEMPO } from '../../core/tempo.js';
import type { AudioInfo, AudioReader } from '../../formats/audio.js';
import { SEMITONES } from '../../stretch/options.js';
import { Stretcher } from '../../stretch/stretcher.js';
import type { Arrangement, ConversionResult } from './conversion.js';
import { clampWithWarning, convertAsDropIn } from './drop-in.js';
import { type JobHooks, type JobInput, readerOf, warnOfDamage, withInput } from './job.js';
import { readBeats } from './tempo.js';

export interface SoundstretchOptions {
  readonly tempoPercent: number;
  readonly ratePercent: number;
  readonly semitones: number;
  readonly detectsBpm?: boolean;
  readonly targetBpm?: number;
  readonly quick?: boolean;
  readonly noAntiAlias?: boolean;
  readonly speech?: boolean;
}

export interface SoundstretchHooks extends JobHooks {
  /** Undefined if there is no steady beat. */
  onBpm(bpm: number | undefined): void;
}

/** The original's lower limit, and a factor of 50, which is ours. */
export const PERCENT = { min: -95, max: 100 * (Math.min(TEMPO.max, RATE.max) - 1) };
const SPEECH = [
  [Setting.SEQUENCE_MS, 40],
  [Setting.SEEKWINDOW_MS, 15],
  [Setting.OVERLAP_MS, 8],
];

async function detectBpm(reader: AudioReader, hooks: SoundstretchHooks): Promise<number | undefined> {
  const bpm = (await readBeats(reader, DEFAULT_BEAT_SETTINGS)).beats?.bpm;
  hooks.onBpm(bpm);
  return bpm;
}

function tune(stretcher: Stretcher, { quick = false, noAntiAlias, speech }: SoundstretchOptions): void {
  const settings = new WritableSettings();
  settings.set(Setting.USE_QUICKSEEK, quick);
  settings.set(Setting.USE_AA_FILTER, !noAntiAlias);
  if (speech) for (const [id, value] of SPEECH) settings.set(id, value);
  applySettings(stretcher, settings);
}

/** A run without an output. */
export function analyseOnly(
  inputPath: string,
  { detectsBpm }: SoundstretchOptions,
  hooks: SoundstretchHooks,
): Promise<void> {
  return withInput(inputPath, undefined, async (input) => {
    const reader = await readerOf(input, hooks);
    if (detectsBpm) await detectBpm(reader, hooks);
    else hooks.warn('no output file is named, so nothing is written.');
    warnOfDamage(input, reader, hooks);
  });
}

export function runSoundstretch(
  inputPath: string,
  outputPath: string,
  options: SoundstretchOptions,
  hooks: SoundstretchHooks,
): Promise<ConversionResult> {
  const { detectsBpm, targetBpm = 0 } = options;
  const { warn } = hooks;
  const factorOf = (percent: number, what: Phrase): number => 1 + clampWithWarning(percent, PERCENT, what, warn) / 100;
  const semitones = clampWithWarning(options.semitones, SEMITONES, [named('semitones')], warn);
  const rate = factorOf(options.ratePercent, [named('ratePercent')]);
  let tempo = factorOf(options.tempoPercent, [named('tempoPercent')]);

  const inspect = async (input: JobInput): Promise<Arrangement> => {
    const bpm = await detectBpm(await readerOf(input, hooks), hooks);
    if (bpm !== undefined && targetBpm > 0)
      tempo = factorOf(100 * (targetBpm / bpm - 1), phrase`the change in percent for ${named('targetBpm')}`);
    return {};
  };
  const createProcessor = ({ sampleRate, channels }: AudioInfo): Stretcher => {
    const both = phrase`the speed from ${named('tempoPercent')} and ${named('ratePercent')} together`;
    const speed = clampWithWarning(tempo * rate, TEMPO, both, warn);
    const allowedTempo = speed === tempo * rate ? tempo : speed / rate;
    const stretcher = new Stretcher({ sampleRate, channels, engine: 'fast', tempo: allowedTempo, rate, semitones });
    tune(stretcher, options);
    return stretcher;
  };
  const conversion = { targetBpm: targetBpm * rate, inspect: detectsBpm ? inspect : undefined, createProcessor };
  return convertAsDropIn(conversion, inputPath, { path: outputPath, clipping: 'limit' }, hooks);
}
