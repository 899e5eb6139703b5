// From what a caller asks of an output to what its format can hold.
import { badOption } from '../core/errors.js';
import type { OptionRange } from '../core/options.js';
import type { Processor } from '../core/processor.js';
import {
  type AudioInfo,
  type AudioReader,
  type AudioSpec,
  type Encoding,
  type ForeignError,
  isForeign,
  type SampleFormat,
  USUAL_MASKS,
  type WriteOptions,
} from '../formats/audio.js';
import type { OutputFormat } from '../formats/writers.js';
import { type Clipping, clippingFor, maxPeakOf } from './clipping.js';
import { formatKeeping, keptKbpsPerChannel } from './kept-codec.js';
import { type Pipeline, processedInfo, processedReader } from './pipeline.js';

export const BITRATE: OptionRange = { name: 'bitrateKbps', min: 6, max: 2000, hint: 'in kbit/s, such as 192' };

export interface Target extends Omit<WriteOptions, 'gain'> {
  readonly format: OutputFormat;
  readonly clipping: Clipping;
  /** Whether the caller named `format`. An extension may leave the codec open. */
  readonly isFormatNamed?: boolean;
  /** By default the processor's, or the nearest that the format holds. */
  readonly sampleRate?: number;
  /** By default the input's, or the nearest that the format holds. */
  readonly sampleFormat?: SampleFormat;
}

/** Another way to write a format, for what glissa's own encoder cannot. */
export type Fallback = (format: OutputFormat, refusal: ForeignError) => Promise<Encoding>;

function depthOf(format: SampleFormat): number | 'float' {
  return format[0] === 'f' ? 'float' : Number(format.slice(1));
}

/** Refuses what has no meaning in the format. */
export function checkTarget<Checked extends Target>(target: Checked): Checked {
  const { format, bitrateKbps, sampleFormat } = target;
  const [name] = format.extensions;
  if (bitrateKbps !== undefined && !format.isLossy) {
    throw badOption('bitrateKbps', bitrateKbps, `be left out for ${name}, which is lossless, got ${bitrateKbps}.`);
  }
  if (sampleFormat !== undefined && format.isLossy) {
    throw badOption('bitDepth', depthOf(sampleFormat), `be left out for ${name}, which has none. Give a bitrate.`);
  }
  return target;
}

/** `target`, with the codec and the bitrate of `input` where it leaves them open. */
export function targetKeeping<Given extends Target>(target: Given, input: AudioInfo): Given {
  const format = target.isFormatNamed
    ? target.format
    : formatKeeping(input, target.format, target.bitrateKbps !== undefined);
  return { ...target, format, keptKbpsPerChannel: keptKbpsPerChannel(input, format) };
}

async function fitted(
  spec: AudioSpec,
  format: OutputFormat,
  fallback?: Fallback,
): Promise<Pick<Pipeline, 'encoding' | 'spec'>> {
  try {
    const encoding = await format.load();
    return { encoding, spec: encoding.fit(spec) };
  } catch (error) {
    if (!fallback || !isForeign(error)) throw error;
    const encoding = await fallback(format, error);
    return { encoding, spec: encoding.fit(spec) };
  }
}

/** A format may change what was left to it, but not what was asked for. */
function checkHeld({ format, sampleRate, sampleFormat }: Target, held: AudioSpec): void {
  const [name] = format.extensions;
  if (sampleRate !== undefined && sampleRate !== held.sampleRate) {
    throw badOption(
      'sampleRate',
      sampleRate,
      `be one that ${name} holds, such as ${held.sampleRate}, got ${sampleRate}.`,
    );
  }
  if (sampleFormat !== undefined && sampleFormat !== held.sampleFormat) {
    const depth = depthOf(sampleFormat);
    throw badOption(
      'bitDepth',
      depth,
      `be one that ${name} holds, such as ${depthOf(held.sampleFormat)}, got ${depth}.`,
    );
  }
}

/** A lossy codec has no depth of its own, and 16 bits hold all that it kept. */
function sampleFormatOf({ bitDepth, sampleFormat }: AudioInfo, { isLossy }: OutputFormat): SampleFormat {
  if (isLossy) return 'f32';
  return bitDepth === undefined ? 's16' : sampleFormat;
}

/** Leads `reader` through `processor` to `target`, and into a speaker layout that its format has. */
export async function pipelineTo(
  target: Target,
  reader: AudioReader,
  processor: Processor,
  fallback?: Fallback,
): Promise<Pipeline> {
  const { channels, channelMask = USUAL_MASKS[2] } = processedInfo(reader.info, processor);
  const placed =
    (channels > 2 || (channels === 2 && channelMask !== USUAL_MASKS[2])) &&
    (await import('./speaker-layouts.js')).inLayoutOf(
      target.format.extensions[0],
      processedReader(reader, processor),
      fallback !== undefined,
    );
  if (!placed) return resampledTo(target, reader, processor, fallback);
  return resampledTo(target, placed, await copierOf(placed), fallback);
}

/** The same for audio that needs no processor. */
export async function copyTo(target: Target, reader: AudioReader, fallback?: Fallback): Promise<Pipeline> {
  return pipelineTo(target, reader, await copierOf(reader), fallback);
}

async function copierOf({ info: { sampleRate, channels } }: AudioReader): Promise<Processor> {
  const { Resampler } = await import('../resample/resampler.js');
  return new Resampler({ inputSampleRate: sampleRate, outputSampleRate: sampleRate, channels });
}

/** With a resampler after `processor` if the rate is not the target's. */
async function resampledTo(
  target: Target,
  reader: AudioReader,
  processor: Processor,
  fallback?: Fallback,
): Promise<Pipeline> {
  const processed = processedInfo(reader.info, processor);
  const { sampleRate = processed.sampleRate, sampleFormat = sampleFormatOf(processed, target.format) } = target;
  const { encoding, spec } = await fitted({ ...processed, sampleRate, sampleFormat }, target.format, fallback);
  checkHeld(target, spec);
  const clipping = clippingFor(target.clipping, target.format, spec);
  const maxPeak = maxPeakOf(target.format);
  const [format] = target.format.extensions;
  if (spec.sampleRate === processed.sampleRate) return { reader, processor, format, encoding, spec, clipping, maxPeak };
  const { Resampler } = await import('../resample/resampler.js');
  const resampler = new Resampler({
    inputSampleRate: processed.sampleRate,
    outputSampleRate: spec.sampleRate,
    channels: processed.channels,
  });
  return {
    reader: processedReader(reader, processor),
    processor: resampler,
    format,
    encoding,
    spec: processedInfo({ ...processed, ...spec, sampleRate: processed.sampleRate }, resampler),
    clipping,
    maxPeak,
  };
}
