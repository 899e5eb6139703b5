// Whole files, as bytes in memory.
import { checkKeys } from '../core/options.js';
import type { AudioReader, Levels } from '../formats/audio.js';
import { type ByteSink, type ByteSource, checkedBytes, MemorySink, memorySource } from '../formats/bytes.js';
import { type AudioMetadata, METADATA_NAMES } from '../formats/metadata/public-metadata.js';
import { openReader } from '../formats/readers.js';
import { formatNamed } from '../formats/writers.js';
import { Resampler } from '../resample/resampler.js';
import { type ClipToWrite, clipReader, type DecodedAudio, readClip } from './clip.js';
import { loweredGain } from './clipping.js';
import { ENCODE_OPTION_NAMES, type EncodeOptions, targetOf } from './encode-options.js';
import { type Pipeline, peakOf, runPipeline } from './pipeline.js';
import { type Fallback, pipelineTo, type Target } from './target.js';

/** The options of `encodeAudio` and `writeAudio`. */
export interface EncodeAudioOptions extends EncodeOptions, AudioMetadata {}

export const ENCODE_AUDIO_OPTION_NAMES: readonly string[] = /* @__PURE__ */ ENCODE_OPTION_NAMES.concat(METADATA_NAMES);

async function decodeSource(source: ByteSource, asStereo: boolean): Promise<DecodedAudio> {
  const reader = await openReader(source, asStereo);
  const clip = await readClip(reader).finally(() => reader.close?.());
  return reader.info.turnsStereo && !asStereo ? decodeSource(source, true) : clip;
}

/**
 * Decodes a whole file from its bytes, in a page too. Its content decides the format. Bytes of no known format are a
 * `BAD_FILE`, and a format that needs FFmpeg is `UNSUPPORTED`.
 *
 * MP3, Vorbis and Opus import other packages, so in a page use a bundler, or call `useBrowserDecoders` first.
 */
export async function decodeAudio(bytes: ArrayBuffer | ArrayBufferView): Promise<DecodedAudio> {
  return decodeSource(memorySource(checkedBytes(bytes, 'decodeAudio')), false);
}

/** `open` gives a new reader of the clip for each pass. */
export async function writeClip(
  open: () => AudioReader,
  target: Target,
  sink: ByteSink,
  fallback?: Fallback,
): Promise<Levels> {
  const openPipeline = (): Promise<Pipeline> => {
    const reader = open();
    const { sampleRate, channels } = reader.info;
    // At equal rates it only copies, and silences what is not a number.
    const copier = new Resampler({ inputSampleRate: sampleRate, outputSampleRate: sampleRate, channels });
    return pipelineTo(target, reader, copier, fallback);
  };
  const pipeline = await openPipeline();
  const peak = pipeline.clipping === 'lower' ? await peakOf(await openPipeline()) : 0;
  const levels = await runPipeline(pipeline, sink, { ...target, gain: loweredGain(1, peak, pipeline.maxPeak) });
  return { ...levels, peak: Math.max(peak, levels.peak) };
}

/**
 * Encodes a clip as a whole file, by default WAV, at its exact length. A sample rate that the format lacks is converted
 * to the nearest that it has. M4A needs FFmpeg, and so `writeAudio`.
 *
 * MP3 and Vorbis import other packages. In a page they need a bundler, and `data:` in a content security policy's
 * `connect-src`.
 */
export async function encodeAudio(
  clip: ClipToWrite,
  options: EncodeAudioOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkKeys(options, ENCODE_AUDIO_OPTION_NAMES, 'encodeAudio');
  const sink = new MemorySink();
  await writeClip(() => clipReader(clip, options), targetOf(formatNamed(options.format ?? 'wav'), options), sink);
  return sink.bytes;
}
