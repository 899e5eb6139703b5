// What a suite is: sounds to give the tool, and figures to take of what comes back.

import type { Random } from '../shared/numbers.js';
import type { Audio } from './audio.js';
import type { Setting } from './settings.js';

/** A figure that does not apply to an item is left out. */
export type Figures = Readonly<Record<string, number | undefined>>;

/** `output` has been moved `lagMs` earlier to line it up. */
export type Measure = (output: Audio, lagMs: number) => Figures;

/** How a figure counts. */
export interface Scale {
  readonly limit: number;
  readonly weight: number;
  /** How many times over the limit a value is. */
  excess(value: number): number;
}

export interface Item {
  readonly name: string;
  readonly input: Audio;
  /** What a perfect tool would give. A recording has none. */
  readonly ideal?: () => Audio;
  /** Played, but not judged. */
  readonly tooQuiet?: boolean;
  readonly measure: Measure;
}

export interface Recording {
  readonly name: string;
  /** Music is stereo and a voice is mono. */
  readonly kind: 'music' | 'voice';
  readonly audio: Audio;
}

export interface Suite {
  readonly name: string;
  readonly figures: Readonly<Record<string, Scale>>;
  /** The kind of recording that it runs on. A synthetic suite needs none. */
  readonly needs?: Recording['kind'];
  readonly preservesFormants?: boolean;
  accepts?(setting: Setting): boolean;
  createItems(setting: Setting, random: Random, recordings: readonly Recording[]): Item[];
}
