// What the writers of lossy formats share.
import { badOption, GlissaError, show } from '../../core/errors.js';
import { cleanSample } from '../../core/samples.js';
import { type AudioSpec, type AudioWriter, blockFrames, foreignCodec, newBlock } from '../audio.js';
import type { Metadata } from '../metadata/metadata.js';

/** Our encoders take mono and stereo. FFmpeg's take up to `mostChannels`. */
export function checkChannels({ channels }: AudioSpec, name: string, mostChannels: number): void {
  if (channels > mostChannels) {
    throw new GlissaError(
      'UNSUPPORTED',
      `${name} can be written with at most ${mostChannels} channels, and this has ${channels}. Mix it down, or write WAV.`,
    );
  }
  if (channels > 2) throw foreignCodec(`${name} with ${channels} channels`);
}

/** `allowed` is a range, or a rising list. */
export function badBitrate(
  bitrateKbps: unknown,
  allowed: { min: number; max: number } | number[],
  name: string,
  spec: AudioSpec,
): GlissaError {
  const what = `${spec.channels === 1 ? 'mono' : 'stereo'} ${name} at ${spec.sampleRate} Hz`;
  const isList = Array.isArray(allowed);
  const range = isList ? { min: allowed[0], max: allowed[allowed.length - 1] } : allowed;
  const wanted = isList ? `one of ${allowed.join(', ')}` : `from ${range.min} to ${range.max}`;
  return badOption('bitrateKbps', bitrateKbps, `be ${wanted} kbit/s for ${what}, not ${show(bitrateKbps)}.`, range);
}

/** Applies the gain and clips at full scale, as a player would, so that no encoder meets a sample that it cannot take. */
export abstract class LossyWriter implements AudioWriter {
  readonly levels = { peak: 0, clippedSamples: 0 };
  protected writtenFrames = 0;
  private readonly gain: number;
  private readonly boost: number;
  private readonly block: Float32Array[];

  /** `boost` is applied last, for an encoder that turns the audio down. */
  constructor(channels: number, gain: number, boost = 1) {
    this.gain = gain;
    this.boost = boost;
    this.block = newBlock(channels);
  }

  /** `piece` is never empty. It may be changed, and is overwritten afterwards. */
  protected abstract encode(piece: readonly Float32Array[]): Promise<void>;
  abstract end(metadata: Metadata): Promise<void>;
  abstract close(): void;

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    const step = blockFrames(block.length);
    for (let start = 0; start < frames; start += step) {
      const end = Math.min(frames, start + step);
      this.writtenFrames += end - start;
      await this.encode(block.map((samples, at) => this.levelled(samples.subarray(start, end), this.block[at])));
    }
  }

  private levelled(samples: Float32Array, target: Float32Array): Float32Array {
    const { gain, boost } = this;
    let { peak, clippedSamples } = this.levels;
    for (let i = 0; i < samples.length; i++) {
      const sample = gain * cleanSample(samples[i]);
      const size = Math.abs(sample);
      if (size > peak) peak = size;
      if (size > 1) clippedSamples++;
      target[i] = boost * (size > 1 ? Math.sign(sample) : sample);
    }
    Object.assign(this.levels, { peak, clippedSamples });
    return target.subarray(0, samples.length);
  }
}
