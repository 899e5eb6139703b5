import type { CarriedNode } from './carried-node.js';
import type { Target } from './targets.js';

export const EXPORT_FORMATS = ['clap', 'vst3', 'vst2', 'wam'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
export type NativeFormat = Exclude<ExportFormat, 'wam'>;

/** The plugin that is being exported, as each format is told of it. */
export interface ExportJob {
  readonly nameOrPath: string;
  /** Of a module. A built-in has none. */
  readonly path?: string;
  /** A folder for work, which is removed afterwards. */
  readonly scratch: string;
}

/** What the formats of DAWs are built for. */
export interface Machine {
  readonly target: Target;
  readonly node?: CarriedNode;
}
