import { GlissaError, named, phrase } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { resampling } from '../../playback/seams/treatment.js';
import { DEFAULT_QUALITY, QUALITIES, type ResampleQuality } from '../../resample/options.js';
import { Resampler } from '../../resample/resampler.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioOrFilmJob } from './audio-job.js';
import { type Conversion, type ConversionResult, measureLength } from './conversion.js';
import type { PreparedJob } from './job.js';
import type { OptionKinds } from './option-kinds.js';

/** What `resampleFile` and a batch of `resample` both take. */
export interface ResampleJobOptions extends AudioJobOptions {
  /** The new rate, a whole number from 1000 to 768000 Hz. */
  sampleRate: number;
  /**
   * The filter: see `ResampleQuality`. The default is `high`. 16-bit output limits the signal-to-noise ratio to about
   * 90 dB, whatever the quality.
   */
  quality?: ResampleQuality;
  /** The input is a cycle, so the end of the result joins its start. The default is false. */
  loop?: boolean;
}

export const OPTIONS: OptionKinds = { quality: 'name', loop: 'switch', ...AUDIO_OPTIONS };

export async function prepare(
  options: Partial<ResampleJobOptions>,
  outputPath: string,
): Promise<PreparedJob<ConversionResult>> {
  const { sampleRate: outputSampleRate, quality = DEFAULT_QUALITY, loop = false } = options;
  checkChoice(loop, 'loop', [true, false]);
  checkChoice(quality, 'quality', QUALITIES);
  const job = await prepareAudioOrFilmJob(options, outputPath);
  if (outputSampleRate === undefined) {
    const message = phrase`${named('sampleRate')} is missing. Give the new rate in Hz, such as 48000.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'sampleRate' });
  }
  const createProcessor = job.reusing(
    ({ sampleRate, channels }) => new Resampler({ inputSampleRate: sampleRate, outputSampleRate, channels, quality }),
  );
  const conversion: Conversion = {
    createProcessor,
    treatmentOf: async ({ sampleRate }) => ({
      ...resampling(sampleRate, outputSampleRate, outputSampleRate / sampleRate),
      quality,
    }),
    isCycle: loop,
    inspect: loop ? measureLength : undefined,
  };
  return { raw: job.raw, run: (input, path, hooks) => job.run(conversion, input, path, hooks) };
}
