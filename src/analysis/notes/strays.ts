// Over a wide range, a tracker finds a doubtful pitch in some breaths and consonants. It lies far from the tune.
import type { LineNote } from './centre.js';
import type { Line } from './line.js';

/** The mean confidence of breath is about 0.6, and that of a rough or noisy note little more. */
const SURE_CONFIDENCE = 0.7;
/** Wider than the leaps of a tune. */
const STRAY_SEMITONES = 14;

function isSure({ confidence }: Line, { start, end }: LineNote): boolean {
  return confidence.subarray(start, end).reduce((sum, each) => sum + each) >= SURE_CONFIDENCE * (end - start);
}

/** Leaves out each doubtful note that is far from the sure notes before and after it. */
export function withoutStrays(line: Line, notes: readonly LineNote[]): LineNote[] {
  const sure = notes.filter((note) => isSure(line, note));
  let next = 0;
  return notes.filter((note) => {
    if (note === sure[next]) next++;
    // A sure note is among these itself.
    const around = sure.slice(Math.max(0, next - 1), next + 1);
    return around.length === 0 || around.some(({ midi }) => Math.abs(midi - note.midi) < STRAY_SEMITONES);
  });
}
