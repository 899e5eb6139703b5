import { GlissaError, show } from '../core/errors.js';
import { checkChoice, checkKeys } from '../core/options.js';
import type { Processor } from '../core/processor.js';
import { newBlock, SAMPLE_BYTES, type SampleFormat } from '../formats/audio.js';
import { concatBytes } from '../formats/bytes.js';
import { PcmDecoder } from '../formats/pcm/decoder.js';
import { PcmEncoder } from '../formats/pcm/encoder.js';

/** Raw PCM: interleaved, little-endian and without a header. A last frame that is not whole is dropped. */
export interface PcmStreamOptions {
  /** How the samples that go in are coded. */
  sampleFormat: SampleFormat;
  /** How the samples that come out are coded. The default is `sampleFormat`. */
  outputSampleFormat?: SampleFormat;
  /** Whether integer output is dithered, as in `EncodeOptions`. The default is true. */
  dither?: boolean;
}

const SAMPLE_FORMATS = /* @__PURE__ */ Object.keys(SAMPLE_BYTES) as SampleFormat[];

/** A processor between chunks of raw PCM, which may be cut anywhere. It works only as its results are taken. */
export class PcmStream {
  private readonly processor: Processor;
  private readonly decoder: PcmDecoder;
  private readonly encoder: PcmEncoder;
  private readonly frameBytes: number;
  private readonly input: Float32Array[];
  private readonly output: Float32Array[];
  /** The start of a frame that the last chunk cut. */
  private rest: Uint8Array = new Uint8Array(0);

  constructor(processor: Processor, options: PcmStreamOptions, owner: string) {
    checkKeys(options, ['sampleFormat', 'outputSampleFormat', 'dither'], owner);
    const { sampleFormat, outputSampleFormat = sampleFormat, dither = true } = options;
    checkChoice(sampleFormat, 'sampleFormat', SAMPLE_FORMATS);
    checkChoice(outputSampleFormat, 'outputSampleFormat', SAMPLE_FORMATS);
    checkChoice(dither, 'dither', [true, false]);
    const { inputChannels, outputChannels } = processor;
    this.processor = processor;
    this.decoder = new PcmDecoder({ sampleFormat, channels: inputChannels, bigEndian: false });
    this.encoder = new PcmEncoder(outputSampleFormat, outputChannels, { gain: 1, dither });
    this.frameBytes = inputChannels * SAMPLE_BYTES[sampleFormat];
    this.input = newBlock(inputChannels);
    this.output = newBlock(outputChannels);
  }

  *write(chunk: ArrayBufferView): Generator<Uint8Array> {
    if (!ArrayBuffer.isView(chunk)) {
      throw new GlissaError(
        'BAD_AUDIO',
        `A chunk of PCM must be a Uint8Array or another typed array, got ${show(chunk)}.`,
      );
    }
    let bytes: Uint8Array = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    if (this.rest.length > 0) bytes = concatBytes([this.rest, bytes]);
    while (bytes.length >= this.frameBytes) {
      const frames = this.decoder.decode(bytes, this.input);
      bytes = bytes.subarray(frames * this.frameBytes);
      this.processor.write(this.input, frames);
      yield* this.drain();
    }
    this.rest = bytes.slice();
  }

  /** A last frame that is not whole is dropped, as in a file that is cut short. */
  *end(): Generator<Uint8Array> {
    this.processor.end();
    yield* this.drain();
  }

  private *drain(): Generator<Uint8Array> {
    const { processor, output } = this;
    while (processor.availableFrames > 0) yield this.encoder.encode(output, processor.read(output), 0).slice();
  }
}
