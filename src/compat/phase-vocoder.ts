import { badOption, show } from '../core/errors.js';
import { CHANNELS, checkKeys, checkRange, type OptionRange, SAMPLE_RATE } from '../core/options.js';
import { checkBlock } from '../core/processor.js';
import { Framing, type PhaseVocoderBins, VocoderChannel } from './vocoder-channel.js';

/** The options of a `PhaseVocoder`. All must be given. */
export interface PhaseVocoderOptions {
  /** Of the input and the output, from 1 to 32. */
  channels: number;
  /** Of the input and the output, from 1000 to 768000 Hz. */
  sampleRate: number;
  /**
   * The samples in a frame, from 2 to 1,048,576, rounded down to a multiple of `overlap`. Multiples of 32 with no prime
   * factor above 7 are the fastest.
   */
  frameSize: number;
  /**
   * How many frames cover each sample, from 1 to `frameSize`. 4 is usual. A hop is `frameSize / overlap`. It is pvoc's
   * `time_res`.
   */
  overlap: number;
}

/**
 * Fills `synthesis`, which starts zeroed, from `analysis`. Each has one entry for each channel, and every call reuses
 * their arrays. Copying the bins over gives the input back, at unit gain.
 */
export type PhaseVocoderCallback = (
  channels: number,
  bins: number,
  analysis: readonly PhaseVocoderBins[],
  synthesis: readonly PhaseVocoderBins[],
) => void;

/** The largest is over 20 s at 48 kHz. */
const FRAME_SIZE: OptionRange = { name: 'frameSize', min: 2, max: 2 ** 20, hint: '2048 is usual', whole: true };
const OVERLAP: OptionRange = { ...FRAME_SIZE, name: 'overlap', min: 1, hint: '4 is usual' };

/**
 * Turns audio into frequencies and amplitudes, hands them to your function frame by frame, and turns the result back
 * into audio. It follows the Rust crate pvoc, and is for spectral effects. To change tempo or pitch, use `stretch`.
 *
 * The window is Hann's, or rectangular at an `overlap` of 1. The arithmetic is 64-bit. NaN and infinite values, in the
 * input or in `synthesis`, count as 0.
 */
export class PhaseVocoder {
  /** How many arrays `process` takes and fills. */
  readonly channels: number;
  /** How many bins a frame has, from 0 Hz up: `floor(frameSize / 2) + 1`. */
  readonly bins: number;
  /** How many frames cover each sample. */
  readonly overlap: number;
  /** The rate of the audio, in Hz. */
  readonly sampleRate: number;
  private readonly framing: Framing;
  private readonly lanes: readonly VocoderChannel[];
  private readonly analysis: readonly PhaseVocoderBins[];
  private readonly synthesis: readonly PhaseVocoderBins[];
  /** How much of the next frame has come. The stream is led by silence, so that all of it is fully overlapped. */
  private filledFrames: number;
  /** What is left of that silence, which the output omits. */
  private leadFrames: number;
  /** Finished output lies from `readFrame` to `endFrame`. */
  private waiting: Float64Array[];
  private readFrame = 0;
  private endFrame = 0;

  constructor(options: PhaseVocoderOptions) {
    checkKeys(options, ['channels', 'sampleRate', 'frameSize', 'overlap'], 'PhaseVocoder');
    this.channels = checkRange(options.channels, CHANNELS);
    this.sampleRate = checkRange(options.sampleRate, SAMPLE_RATE);
    const frameSize = checkRange(options.frameSize, FRAME_SIZE);
    this.overlap = checkRange(options.overlap, { ...OVERLAP, max: frameSize });
    this.framing = new Framing(this.sampleRate, frameSize - (frameSize % this.overlap), this.overlap);
    const { size, hopFrames, bins } = this.framing;
    this.bins = bins;
    this.lanes = Array.from({ length: this.channels }, () => new VocoderChannel(this.framing));
    this.analysis = Object.freeze(this.lanes.map((lane) => lane.analysis));
    this.synthesis = Object.freeze(this.lanes.map((lane) => lane.synthesis));
    this.filledFrames = size - hopFrames;
    this.leadFrames = size - hopFrames;
    this.waiting = this.lanes.map(() => new Float64Array(2 * size));
  }

  /**
   * Continues the stream with all of `input`, and calls `callback` once for each hop. It returns the number of frames
   * written to `output`, and what does not fit waits for the next call. The two may be the same arrays.
   *
   * Output frame n belongs to input frame n, and is ready less than `frameSize` frames after it. To get the end, give
   * `frameSize` frames of silence.
   * @realtime
   */
  process(
    input: readonly (Float32Array | Float64Array)[],
    output: readonly (Float32Array | Float64Array)[],
    callback: PhaseVocoderCallback,
  ): number {
    const inputFrames = checkBlock(input as readonly Float32Array[], this.channels, undefined, 0);
    const roomFrames = checkBlock(output as readonly Float32Array[], this.channels, undefined, 0);
    if (typeof callback !== 'function') {
      throw badOption(
        'callback',
        callback,
        `be a function of (channels, bins, analysis, synthesis), got ${show(callback)}.`,
      );
    }
    const { size } = this.framing;
    for (let done = 0; done < inputFrames; ) {
      const count = Math.min(inputFrames - done, size - this.filledFrames);
      for (let channel = 0; channel < this.channels; channel++) {
        this.lanes[channel].take(input[channel], done, count, this.filledFrames);
      }
      done += count;
      this.filledFrames += count;
      if (this.filledFrames === size) this.processFrame(callback);
    }
    return this.deliver(output, Math.min(roomFrames, this.endFrame - this.readFrame));
  }

  /** The frequency in Hz of a partial near `bin` whose phase advances by `phase` radians in one hop. */
  phaseToFrequency(bin: number, phase: number): number {
    return this.framing.phaseToFrequency(bin, phase);
  }

  /** The radians by which a partial of `hz` advances in one hop. */
  frequencyToPhase(hz: number): number {
    return this.framing.frequencyToPhase(hz);
  }

  private processFrame(callback: PhaseVocoderCallback): void {
    const { hopFrames } = this.framing;
    for (const lane of this.lanes) lane.analyse();
    callback(this.channels, this.bins, this.analysis, this.synthesis);
    if (this.endFrame + hopFrames > this.waiting[0].length) this.makeRoom(hopFrames);
    for (let channel = 0; channel < this.channels; channel++) {
      this.lanes[channel].synthesise(this.waiting[channel], this.endFrame);
    }
    this.filledFrames -= hopFrames;
    if (this.leadFrames > 0) this.leadFrames -= hopFrames;
    else this.endFrame += hopFrames;
  }

  /** Moves what waits to the front. At least half is then free, so that this stays rare. */
  private makeRoom(frames: number): void {
    const { readFrame, endFrame } = this;
    for (const samples of this.waiting) samples.copyWithin(0, readFrame, endFrame);
    this.readFrame = 0;
    this.endFrame = endFrame - readFrame;
    if (2 * (this.endFrame + frames) <= this.waiting[0].length) return;
    this.waiting = this.waiting.map((samples) => {
      const grown = new Float64Array(2 * samples.length);
      grown.set(samples);
      return grown;
    });
  }

  private deliver(output: readonly (Float32Array | Float64Array)[], frames: number): number {
    for (let channel = 0; channel < this.channels; channel++) {
      const [from, to] = [this.waiting[channel], output[channel]];
      for (let i = 0; i < frames; i++) to[i] = from[this.readFrame + i];
    }
    this.readFrame += frames;
    return frames;
  }
}
