// Tuning in two passes: the first finds the notes of the whole take, and the second corrects them.
import { statSync } from 'node:fs';
import type { DetectedKey } from '../../analysis/key/key-detector.js';
import { named, phrase } from '../../core/errors.js';
import { mixedReader } from '../../formats/channel-mix.js';
import { guidedVoice } from '../../tune/guided-voice.js';
import { aimsOf } from '../../tune/take/aims.js';
import { TakeAnalyser } from '../../tune/take/analyser.js';
import { detectsKey, type PackedTuneOptions, withKey } from '../../tune/take/options.js';
import { Plan } from '../../tune/take/plan.js';
import { type AudioJobOptions, mixFor } from './audio-job.js';
import type { Arrangement, Conversion } from './conversion.js';
import { type JobHooks, type JobInput, readerOf, readThrough } from './job.js';

/** About the share of the time that the first pass takes. */
const ANALYSIS_SHARE = 0.5;

/** Whether audio passes from a pipe to a pipe. It may never end, and somebody may be waiting for it. */
export function mayBeLive({ stats }: JobInput, outputPath: string): boolean {
  if (!stats || stats.isFile()) return false;
  try {
    return outputPath === '-' || !statSync(outputPath).isFile();
  } catch {
    // It will be a new file, or be refused when it is opened.
    return false;
  }
}

/** For one input. */
export class TakeConversion implements Conversion {
  key: DetectedKey | undefined;
  /** With the key, once that is found. */
  keyedOptions: PackedTuneOptions;
  /** For the passes after the first. */
  readonly laterHooks: JobHooks;
  private readonly options: PackedTuneOptions;
  private readonly audio: AudioJobOptions;
  private readonly hooks: JobHooks;
  private plan: Plan | undefined;

  constructor(options: PackedTuneOptions, audio: AudioJobOptions, hooks: JobHooks) {
    this.options = this.keyedOptions = options;
    this.audio = audio;
    this.hooks = hooks;
    this.laterHooks = {
      ...hooks,
      onProgress: (seconds, fraction) =>
        hooks.onProgress?.(seconds, fraction === undefined ? undefined : 1 - (1 - ANALYSIS_SHARE) * (1 - fraction)),
    };
  }

  readonly inspect = async (input: JobInput): Promise<Arrangement> => {
    const { options, audio, hooks } = this;
    const whole = await readerOf(input, hooks);
    const mix = mixFor(audio);
    const reader = mix ? mixedReader(whole, mix(whole.info)) : whole;
    const { sampleRate, channels } = reader.info;
    const analyser = new TakeAnalyser(sampleRate, channels, options);
    const frames = await readThrough(
      reader,
      (block, count) => analyser.write(block, count),
      // A film's further tracks come in the midst of the later passes.
      this.plan ? undefined : (_, fraction) => hooks.onProgress?.(0, fraction && ANALYSIS_SHARE * fraction),
    );
    const take = analyser.end();
    const aims = aimsOf(take, options, audio.startSeconds ?? 0);
    if (detectsKey(options) && !take.key) {
      const degrees = options.shiftDegrees ? ', and a degree is a semitone' : '';
      hooks.warn(
        phrase`Found no key in ${input.name}, so the scale is chromatic${degrees}. Name one with ${named('scale')}.`,
      );
    }
    if (options.scale !== undefined && aims.length > 0 && !aims.some(({ isByScale }) => isByScale)) {
      hooks.warn(
        phrase`${named('notes')} covers every note that is sung, so ${named('scale')} corrects none. Delete the notes that it should correct.`,
      );
    }
    this.key = take.key;
    this.keyedOptions = withKey(options, take.key);
    this.plan = new Plan(take.line, aims, sampleRate);
    return { frames };
  };

  readonly createProcessor: Conversion['createProcessor'] = ({ sampleRate, channels }) =>
    guidedVoice(sampleRate, channels, 'normal', this.plan as Plan);
}
