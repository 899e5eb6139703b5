// The files of a scale, notes, a melody and a contour. This module is loaded only when one is given.
import type { AudioInfo } from '../../formats/audio.js';
import type { PartChoice } from '../../formats/midi/part-choice.js';
import type { TuneNote } from '../../tune/melody.js';
import type { PackedTuneOptions } from '../../tune/take/options.js';
import { readSideFile } from '../side-file.js';
import type { Warn } from './job.js';

/** What to tune an input to. */
export interface Goal {
  readonly settings: Pick<PackedTuneOptions, 'scale' | 'periodCents' | 'notes' | 'target'>;
  /** Warns if it seems to be for other audio. */
  checkAgainst?(input: AudioInfo, warn: Warn): void;
}

/** A take may well be cut a little shorter than its score. */
const END_SLACK_SECONDS = 1;

/** A goal that runs in time, up to `lastSeconds` if it holds any pitch. */
function timedGoal(name: string, lastSeconds: number | undefined, settings: Goal['settings'], warnNow: Warn): Goal {
  if (lastSeconds === undefined) warnNow(`${name} holds no pitch, so nothing is corrected.`);
  return {
    settings,
    checkAgainst({ frames = Infinity, sampleRate }, warn) {
      const endSeconds = frames / sampleRate;
      if (lastSeconds === undefined || lastSeconds <= endSeconds + END_SLACK_SECONDS) return;
      warn(
        `${name} reaches to ${lastSeconds.toFixed(3)} s, past the end of the input at ${endSeconds.toFixed(3)} s. ` +
          'Check that it is for this file, and that both start together.',
      );
    },
  };
}

/** When the first chord and the last note start. In a legato, a note has ended by the middle of the next. */
function survey(notes: Iterable<TuneNote>): { chordSeconds?: number; lastSeconds?: number } {
  let last: TuneNote | undefined;
  let chordSeconds: number | undefined;
  for (const note of notes) {
    if (last && last.endSeconds > (note.startSeconds + note.endSeconds) / 2) chordSeconds ??= note.startSeconds;
    last = note;
  }
  return { chordSeconds, lastSeconds: last?.startSeconds };
}

export async function openScale(path: string, outputPath: string): Promise<Goal> {
  const { MAX_SCALE_BYTES, readScala } = await import('../../formats/text/scala.js');
  const file = await readSideFile(path, { role: 'the scale', maxBytes: MAX_SCALE_BYTES }, outputPath);
  const { cents, periodCents } = readScala(file);
  return { settings: { scale: cents, periodCents } };
}

export async function openMelody(path: string, choice: PartChoice, outputPath: string, warn: Warn): Promise<Goal> {
  const { MAX_MIDI_BYTES } = await import('../../formats/midi/events.js');
  const { readMelody } = await import('../../formats/midi/melody.js');
  const file = await readSideFile(path, { role: 'the melody', maxBytes: MAX_MIDI_BYTES }, outputPath);
  const notes = readMelody(file, choice);
  const { chordSeconds, lastSeconds } = survey(notes);
  if (chordSeconds !== undefined) {
    warn(
      `${path} has notes that sound together, first at ${chordSeconds.toFixed(3)} s. ` +
        'The voice follows the one that began last, or the top of a chord.',
    );
  }
  return timedGoal(path, lastSeconds, { notes }, warn);
}

export async function openNotes(path: string, outputPath: string, warn: Warn): Promise<Goal> {
  const { MAX_NOTES_BYTES } = await import('../../formats/track/notes-checksum.js');
  const { readNotes } = await import('../../formats/text/notes.js');
  const notes = readNotes(await readSideFile(path, { role: 'the notes', maxBytes: MAX_NOTES_BYTES }, outputPath));
  const lastSeconds = notes.reduce((last, { startSeconds }) => Math.max(last, startSeconds), 0);
  // A table without notes is in order: it leaves them all to the scale.
  return timedGoal(path, lastSeconds, { notes }, warn);
}

export async function openTarget(path: string, outputPath: string, warn: Warn): Promise<Goal> {
  const { MAX_CONTOUR_BYTES, readContour } = await import('../../formats/text/contour/read.js');
  const file = await readSideFile(path, { role: 'the target', maxBytes: MAX_CONTOUR_BYTES }, outputPath);
  const target = readContour(file);
  return timedGoal(path, target.hz.some((hz) => hz > 0) ? target.seconds.at(-1) : undefined, { target }, warn);
}
