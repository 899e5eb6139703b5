// Makes the edited notes heard. Only an excerpt around each is rendered, and laid over the recording as a patch.
import type { AudioClip, EditedNote } from 'glissa';
import { type Patch, type Patched, patchOf, SEAM_REACH_SECONDS } from '../audio/patches.js';
import { partOf } from '../audio/pieces.js';
import { editOf, goalsOf, sungNotes } from '../music/notes.js';
import { type Span, state, update, watch } from '../state.js';
import { analyse } from './open.js';
import { hasRetuner, retune } from './retuner.js';
import { cancelTask, startTask } from './tasks.js';

/** Edited notes that are too close for a seam between them, and all that their sound depends on. */
interface Run extends Span {
  readonly goals: readonly EditedNote[];
}

/** Enough for the tracker and the engine to settle before a seam. */
const MARGIN_SECONDS = 0.35;

/** By the JSON of their runs. */
let made = { base: undefined as AudioClip | undefined, patches: new Map<string, Patch>() };

function runsOf(): Run[] {
  const notes = sungNotes();
  const spans: { startSeconds: number; endSeconds: number }[] = [];
  for (const { startSeconds, endSeconds } of notes.filter(editOf)) {
    const last = spans.at(-1);
    if (last && startSeconds - last.endSeconds <= 2 * SEAM_REACH_SECONDS) last.endSeconds = endSeconds;
    else spans.push({ startSeconds, endSeconds });
  }
  return spans.map((span) => {
    const [from, to] = [span.startSeconds - MARGIN_SECONDS, span.endSeconds + MARGIN_SECONDS];
    return { ...span, goals: goalsOf(notes.filter((note) => note.endSeconds > from && note.startSeconds < to)) };
  });
}

async function render(sung: AudioClip, base: AudioClip, run: Run, signal?: AbortSignal): Promise<Patch> {
  const startFrame = Math.max(0, Math.round((run.startSeconds - MARGIN_SECONDS) * sung.sampleRate));
  const endFrame = Math.round((run.endSeconds + MARGIN_SECONDS) * sung.sampleRate);
  const inExcerpt = (seconds: number): number => Math.max(0, seconds - startFrame / sung.sampleRate);
  const notes = run.goals.map((goal) => ({
    ...goal,
    startSeconds: inExcerpt(goal.startSeconds),
    endSeconds: inExcerpt(goal.endSeconds),
  }));
  const clip = await retune(partOf(sung, startFrame, endFrame), notes, signal);
  return patchOf(base, { startFrame, clip }, run);
}

/** What is played and exported: the recording or its correction, with the edits that have been rendered. */
export function patchedOf(base: AudioClip): Patched {
  return state.mended?.base === base ? state.mended : { base, patches: [] };
}

/** For an export, which must hold every edit. One that failed is tried again. */
export function checkMended(): void {
  if (state.noteEdits.length > 0 && !state.analysis) {
    analyse();
    throw new Error('The notes that you moved have not been found yet. Try again.');
  }
  if (runsOf().every((run) => made.patches.has(JSON.stringify(run)))) return;
  mend();
  throw new Error('A note has not been moved yet. Try again.');
}

/** Whether what is to be heard is still being made. Edits, the key and the A4 all come from the analysis. */
export function isRendering(): boolean {
  const { progress, noteEdits, correction } = state;
  const needsAnalysis = noteEdits.length > 0 || correction.isOn;
  return (progress.correct ?? progress.mend ?? (needsAnalysis ? progress.analyse : undefined)) !== undefined;
}

function mend(): void {
  const sung = state.recording?.clip;
  const base = state.corrected?.clip ?? sung;
  const runs = runsOf();
  if (made.base !== base) made = { base, patches: new Map() };
  if (!sung || !base || runs.length === 0) {
    cancelTask('mend');
    if (state.mended) update({ mended: undefined });
    return;
  }
  const { patches } = made;
  const keys = runs.map((run) => JSON.stringify(run));
  for (const key of patches.keys()) if (!keys.includes(key)) patches.delete(key);
  void startTask('mend', 'Cannot move the note.', async (task) => {
    for (const [index, key] of keys.entries()) {
      if (!patches.has(key)) patches.set(key, await render(sung, base, runs[index], task.signal));
    }
    if (!task.signal.aborted) update({ mended: { base, patches: keys.flatMap((key) => patches.get(key) ?? []) } });
  });
}

/** The first note that is selected is moved for nothing, so that the first edit is as quick as the rest. */
function warmUp(): void {
  const { selectedNote: note, recording } = state;
  if (!note || !recording?.clip || hasRetuner()) return;
  // An edit that fails in the same way will say so.
  render(recording.clip, recording.clip, { ...note, goals: [{ ...note, midi: note.midi + 1 }] }).catch(() => {});
}

export function keepMended(): void {
  watch(() => [state.selectedNote], warmUp);
  watch(() => [state.analysis, state.noteEdits, state.corrected, state.correction, state.referenceHz], mend);
}
