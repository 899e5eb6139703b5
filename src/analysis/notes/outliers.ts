// What has a pitch and is no note: hum, and the doubtful pitch that a tracker finds in some breaths and consonants.
import { FAINT_SHARE, isMains } from '../../dsp/hum-gate.js';
import { midiToHz } from '../pitch/note.js';
import type { LineNote } from './centre.js';
import { type Line, peakEnergy } from './line.js';

/** The mean confidence of breath is about 0.6, and that of a rough or noisy note little more. */
const SURE_CONFIDENCE = 0.7;
/** Wider than the leaps of a tune. */
const OUTLIER_SEMITONES = 14;

function confidenceOf({ confidence }: Line, { start, end }: LineNote): number {
  return confidence.subarray(start, end).reduce((sum, each) => sum + each) / (end - start);
}

/** A stream's tracker cannot know that hum is faint before it has heard the voice. */
export function withoutHum(line: Line, notes: readonly LineNote[]): LineNote[] {
  const peaks = notes.map(({ start, end }) => peakEnergy(line, start, end));
  const faint = FAINT_SHARE * peaks.reduce((top, peak) => Math.max(top, peak), 0);
  return notes.filter((note, at) => peaks[at] >= faint || !isMains(midiToHz(note.midi), 1 - confidenceOf(line, note)));
}

/** Leaves out each doubtful note that is far from the sure notes before and after it. */
export function withoutOutliers(line: Line, notes: readonly LineNote[]): LineNote[] {
  const sure = notes.filter((note) => confidenceOf(line, note) >= SURE_CONFIDENCE);
  let next = 0;
  return notes.filter((note) => {
    if (note === sure[next]) next++;
    // A sure note is among these itself.
    const around = sure.slice(Math.max(0, next - 1), next + 1);
    return around.length === 0 || around.some(({ midi }) => Math.abs(midi - note.midi) < OUTLIER_SEMITONES);
  });
}
