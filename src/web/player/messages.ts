// What the page and the player's worklet tell each other. Times are the context's, and `seconds` are the source's.
import type { EngineSettings } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';

export const PLAYER_NAME = 'glissa-player';

export interface PlayerSetup extends EngineSettings {
  /** Of each source, and so of each output. */
  readonly channelCounts: readonly number[];
  readonly maxPauseSeconds: number;
  readonly moreToCome: boolean;
}

export type PlayerCommand =
  | {
      readonly type: 'append';
      readonly source: number;
      readonly sampleRate: number;
      readonly channelData: readonly Float32Array[];
    }
  /** A source that comes in pieces, in any order. It may be sent again with another length. */
  | { readonly type: 'open'; readonly source: number; readonly sampleRate: number; readonly frames: number }
  | {
      readonly type: 'piece';
      readonly source: number;
      readonly startFrame: number;
      readonly channelData: readonly Float32Array[];
    }
  /** Unlike a piece, it keeps what lies to either side, and may change what is being heard. */
  | {
      readonly type: 'replace';
      readonly source: number;
      readonly startFrame: number;
      readonly channelData: readonly Float32Array[];
    }
  /** The pieces that lie wholly between the two. */
  | { readonly type: 'drop'; readonly source: number; readonly startFrame: number; readonly endFrame: number }
  | { readonly type: 'maxPause'; readonly seconds: number }
  | { readonly type: 'moreToCome'; readonly value: boolean }
  | { readonly type: 'release'; readonly seconds: number }
  | { readonly type: 'start'; readonly time: number; readonly seconds: number | undefined }
  | { readonly type: 'stop'; readonly time: number }
  | { readonly type: 'seek'; readonly time: number; readonly seconds: number }
  | { readonly type: 'loop'; readonly loop: PlayerLoop | undefined }
  | { readonly type: 'engineSettings'; readonly engineSettings: EngineSettings };

/** From `time` on the source moves steadily, around `loop` if there is one. */
export interface Anchor {
  readonly time: number;
  readonly seconds: number;
  /** Seconds of the source for each of the context. It is negative backwards. */
  readonly speed: number;
  readonly loop: PlayerLoop | undefined;
}

export type PlayerEventType = 'ended' | 'waiting' | 'playing' | 'timeupdate';

export type PlayerReport =
  ({ readonly type: 'anchor' } & Anchor) | { readonly type: PlayerEventType; readonly time: number };
