// What a host is set up with, and what it tells of the music's time.
import type { OptionRange } from '../core/options.js';
import type { MidiEvent } from './info.js';

/** Where the music stands at the start of the block being processed. */
export interface Transport {
  /** Whether the music runs. */
  isPlaying: boolean;
  /** The time since the music's start, in frames. */
  positionFrames: number;
  /** The same in quarter notes. */
  positionBeats: number;
  /** The tempo, in quarter notes a minute. */
  bpm: number;
  /** The beats in a bar: the 6 of 6/8. */
  beatsPerBar: number;
  /** The note that is a beat: the 8 of 6/8. */
  beatUnit: number;
}

/** The options of a `Host`. */
export interface HostOptions {
  /** The rate of the audio, from 1000 to 768000 Hz. The default is 48000. */
  sampleRate?: number;
  /** The most frames in one call of `process`, from 1 to 65536. The default is 128. */
  blockFrames?: number;
  /** The channels of the audio, from 1 to 32, for a plugin that can take any number. The default is 2. */
  channels?: number;
  /** The tempo of the transport, from 1 to 1000. The default is 120. */
  bpm?: number;
  /** The plugin, or its editor, has moved a parameter. */
  onAutomate?(id: string, value: number): void;
  /** The plugin sends MIDI. The events hold only during the call. */
  onEvents?(events: readonly MidiEvent[]): void;
}

export const BLOCK_FRAMES: OptionRange = {
  name: 'blockFrames',
  min: 1,
  max: 2 ** 16,
  hint: 'the most frames in one call of process',
  whole: true,
};
export const BPM: OptionRange = { name: 'bpm', min: 1, max: 1000, hint: 'quarter notes a minute' };
/** That of Web Audio. */
export const DEFAULT_BLOCK_FRAMES = 128;
export const DEFAULT_BPM = 120;
