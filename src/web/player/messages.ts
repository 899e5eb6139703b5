// What the page and the player's worklet tell each other. Times are the context's, and `seconds` are the source's.
import type { Voicing } from '../../playback/deck.js';
import type { PlayerLoop } from '../../playback/loop.js';

export const PLAYER_NAME = 'glissa-player';

export interface PlayerSetup extends Voicing {
  readonly channels: number;
  readonly moreToCome: boolean;
}

export type PlayerCommand =
  | { readonly type: 'append'; readonly sampleRate: number; readonly channelData: readonly Float32Array[] }
  | { readonly type: 'moreToCome'; readonly value: boolean }
  | { readonly type: 'release'; readonly seconds: number }
  | { readonly type: 'start'; readonly time: number; readonly seconds: number | undefined }
  | { readonly type: 'stop'; readonly time: number }
  | { readonly type: 'seek'; readonly seconds: number }
  | { readonly type: 'loop'; readonly loop: PlayerLoop | undefined }
  | { readonly type: 'voicing'; readonly voicing: Voicing };

/** From `time` on the source moves steadily, around `loop` if there is one. */
export interface Anchor {
  readonly time: number;
  readonly seconds: number;
  /** Seconds of the source for each of the context. */
  readonly speed: number;
  readonly loop: PlayerLoop | undefined;
}

export type PlayerReport =
  ({ readonly type: 'anchor' } & Anchor) | { readonly type: 'ended' | 'waiting'; readonly time: number };
