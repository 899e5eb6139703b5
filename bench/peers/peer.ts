// What the benchmark and the judges know of a stretcher from npm. These are development packages, and never shipped.
import { readFileSync } from 'node:fs';
import { fromRoot } from '../paths.js';

export interface Format {
  readonly sampleRate: number;
  readonly channels: number;
}

export interface Job {
  readonly tempo: number;
  readonly semitones: number;
  readonly preserveFormants?: boolean;
}

/** Sets the stretcher up anew, and changes a whole clip into new memory. */
export type StretchClip = (channelData: readonly Float32Array[], job: Job) => Float32Array[];

export interface Peer {
  /** The package's name. */
  readonly name: string;
  /** How it is set, in a few words. */
  readonly settings: string;
  readonly canPreserveFormants: boolean;
  /** Compiles and starts the package's code, which is timed for neither side. */
  load(format: Format): Promise<StretchClip>;
}

export function nameAndVersion({ name }: Peer): string {
  return `${name} ${JSON.parse(readFileSync(fromRoot(`node_modules/${name}/package.json`), 'utf8')).version}`;
}

/** Silence as long as `channelData` is at `tempo`. */
export function newOutput(channelData: readonly Float32Array[], tempo: number): Float32Array[] {
  return channelData.map(({ length }) => new Float32Array(Math.round(length / tempo)));
}

/** Copies `block` to `start` in `samples`, less whatever falls before or after them. */
export function place(block: Float32Array, samples: Float32Array, start: number): void {
  const [from, to] = [Math.max(0, -start), Math.min(block.length, samples.length - start)];
  if (to > from) samples.set(block.subarray(from, to), start + from);
}
