import type { AudioClip } from 'glissa';

/** One run's cost. */
export interface Cost {
  /** User and system time, of all threads. */
  readonly cpuMs: number;
  readonly peakBytes?: number;
}

/** One side of a comparison. */
export interface Rival {
  /** With its version. */
  readonly name: string;
  /** Does the job once. */
  run(): Cost;
}

/** A rival that cannot run here. */
export interface Missing {
  readonly name: string;
  /** What to install. */
  readonly missing: string;
}

/** One job, done by glissa and by its peers. */
export interface Row {
  readonly title: string;
  readonly inputSeconds: number;
  readonly ours: Rival;
  readonly peers: readonly (Rival | Missing)[];
}

/** A job that must make each block before that block is due. */
export interface Deadline {
  readonly title: string;
  /** How long a block plays. */
  readonly blockMs: number;
  /** Does the job once, and returns the time that each block took by the clock. */
  run(): number[];
}

/** Rows that belong together. `--only` picks groups by name. */
export interface Group {
  readonly name: string;
  readonly title: string;
  /** The best of this many runs counts. */
  readonly rounds: number;
  /** It takes minutes, so it is left out unless `--only` names it. */
  readonly onlyWhenNamed?: boolean;
  /** `folder` is for files, and is removed afterwards. */
  rows(music: AudioClip, folder: string): (Row | Deadline)[] | Promise<Row[]>;
}
