import type { ByteSink } from '../../formats/bytes.js';
import type { Stream } from './probe.js';

/** One stream of the output, as the run of FFmpeg that joins them needs it. */
export interface Track {
  /** The input's, whose tags and disposition it keeps. */
  readonly stream: Stream;
  /** The words that open what it is made from. Without them it is made from `stream`. */
  readonly source?: readonly string[];
  /** FFmpeg's options for this stream alone, without their dash. */
  readonly options: Readonly<Record<string, string | number | undefined>>;
  /** Of a copied picture whose rate has changed. */
  readonly fps?: number;
  /** The tempo that FFmpeg could not apply to the length of such a picture's last frame. */
  readonly lastFrameTempo?: number;
  /** Writes what its `source` reads from the standard input. */
  feed?(sink: ByteSink, onProgress: (outputSeconds: number) => Promise<void>): Promise<void>;
}

/** Such as `track 3 (dts)`, counted from 1. */
export function trackName({ index, codec_name, codec_type, tags }: Stream): string {
  return `track ${index + 1} (${tags?.filename?.slice(0, 40) ?? codec_name ?? tags?.handler_name?.slice(0, 40) ?? codec_type})`;
}

/** Divides the times of copied packets by `tempo`. FFmpeg 4 has no way to change their lengths. */
export function retimingFilter(tempo: number, setsLengths: boolean): string {
  return `setts=pts=PTS/${tempo}:dts=DTS/${tempo}${setsLengths ? `:duration=DURATION/${tempo}` : ''}`;
}
