import type fc from 'fast-check';
import type { Processor } from '../../core/processor.js';

/** Of the input. */
export interface Format {
  readonly sampleRate: number;
  readonly channels: number;
}

/** Options by name. A change is laid over the settings before it. */
export type Settings = Readonly<Record<string, unknown>>;

/** A numeric option, with the limits that the docs state. */
export interface Range {
  readonly name: string;
  readonly min: number;
  readonly max: number;
}

/** How a processor describes itself to the contract suite. It states promises, and asks the product for nothing. */
export interface Subject<Options extends Settings = Settings, Made extends Processor = Processor> {
  /** Must hand on unknown and bad options as they are. */
  create(format: Format, settings: Options): Made;
  /** Output frames for each input frame. */
  ratio(settings: Options, format: Format): number;
  /** Anything valid, out to the limits. */
  readonly anySettings: fc.Arbitrary<Options>;
  /** Everyday settings, at which the sound is measured. Changes between them move the pitch by under an octave. */
  readonly usualSettings: readonly Options[];
  /** Settings that pass clean samples bit for bit, if there are any. */
  readonly neutral?: Options;
  /** Left out if nothing can change in mid-stream. */
  readonly changes?: {
    set(processor: Made, change: Options): void;
    /** Valid after any settings. */
    readonly any: fc.Arbitrary<Options>;
    /** Everyday changes, made in turn from the first of `usualSettings`. They should pass through neutral. */
    readonly usual: readonly Options[];
    readonly ranges: readonly Range[];
  };
  /** The numeric options that only the constructor takes. */
  readonly ranges?: readonly Range[];
  /** How far a click may lie from its place, in output frames, at usual settings. */
  toleranceFrames(format: Format, settings: Options): number;
  /** By how much `latencyFrames` may overstate, in input frames. */
  hopFrames(format: Format, settings: Options): number;
  /** What it adds to the length. */
  tailFrames?(processor: Made): number;
}

/** One promise of the contract. It throws if the subject breaks it. */
export interface Check {
  readonly title: string;
  /** The part of the subject without which the promise says nothing. */
  readonly needs?: 'changes' | 'neutral';
  run(subject: Subject): void;
}
