// Makes the edited notes heard. Only an excerpt around each is rendered, and laid over the recording as a patch.
import type { AudioClip, EditedNote } from 'glissa';
import { type Patch, type Patched, patchOf, SEAM_REACH_SECONDS } from '../audio/patches.js';
import { partOf } from '../audio/pieces.js';
import { editOf, goalsOf, sungNotes } from '../music/notes.js';
import { type Span, state, update, watch } from '../state.js';
import { cancelTask, startTask, type Task } from './tasks.js';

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

async function render(task: Task, sung: AudioClip, base: AudioClip, run: Run): Promise<Patch> {
  const startFrame = Math.max(0, Math.round((run.startSeconds - MARGIN_SECONDS) * sung.sampleRate));
  const endFrame = Math.round((run.endSeconds + MARGIN_SECONDS) * sung.sampleRate);
  const inExcerpt = (seconds: number): number => Math.max(0, seconds - startFrame / sung.sampleRate);
  const notes = run.goals.map((goal) => ({
    ...goal,
    startSeconds: inExcerpt(goal.startSeconds),
    endSeconds: inExcerpt(goal.endSeconds),
  }));
  const clip = await task.run('retune', { clip: partOf(sung, startFrame, endFrame), notes });
  return patchOf(base, { startFrame, clip }, run);
}

/** What is played and exported: the recording or its correction, with the edits that have been rendered. */
export function patchedOf(base: AudioClip): Patched {
  return state.mended?.base === base ? state.mended : { base, patches: [] };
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
      if (!patches.has(key)) patches.set(key, await render(task, sung, base, runs[index]));
    }
    if (!task.signal.aborted) update({ mended: { base, patches: keys.flatMap((key) => patches.get(key) ?? []) } });
  });
}

export function keepMended(): void {
  watch(() => [state.analysis, state.noteEdits, state.corrected, state.correction, state.referenceHz], mend);
}
