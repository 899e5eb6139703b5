import type { AudioSpec, AudioWriter, LevelOptions } from './audio.js';
import type { ByteSink } from './bytes.js';
import { WavWriter } from './wav/writer.js';

export interface OutputFormat {
  /** Without the dot, in lower case. The first is also the format's name. */
  readonly extensions: readonly string[];
  open(sink: ByteSink, spec: AudioSpec, options: LevelOptions): Promise<AudioWriter>;
}

/** The first is the default. */
export const OUTPUT_FORMATS: readonly OutputFormat[] = [{ extensions: ['wav', 'wave'], open: WavWriter.open }];
