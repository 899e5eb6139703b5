import { openCsv, openJson, openPitchTier, openTsv } from './text.js';
import type { OpenTrackWriter } from './writer.js';

export interface TrackFormat {
  /** Without the dot; their case does not matter. The first is also the format's name. */
  readonly extensions: readonly string[];
  /** Whether a terminal can show it. */
  readonly isText: boolean;
  /** Whether it holds notes, for which a wider range is tracked. */
  readonly isOfNotes?: boolean;
  load(): Promise<OpenTrackWriter>;
}

/** Those that need only the track. A plot needs the audio too. */
export const DATA_FORMATS: readonly TrackFormat[] = [
  { extensions: ['csv'], isText: true, load: async () => openCsv },
  { extensions: ['tsv'], isText: true, load: async () => openTsv },
  { extensions: ['json'], isText: true, load: async () => openJson },
  { extensions: ['PitchTier'], isText: true, load: async () => openPitchTier },
  {
    extensions: ['mid', 'midi'],
    isText: false,
    isOfNotes: true,
    load: async () => (await import('./midi.js')).openMidi,
  },
  { extensions: ['notes'], isText: true, isOfNotes: true, load: async () => (await import('./notes.js')).openNotes },
];
