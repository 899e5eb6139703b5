// Undo and redo of whatever changes in a recording's practice.
import { NEW_PRACTICE, type Practice, presentOf, state, update, watch, watchPart } from '../state.js';

/** The values that going back or on restores. */
type Step = Partial<Practice>;

const MAX_STEPS = 200;

let isRecording = true;
/** All that changes from one press of a pointer or key to the next is one step, such as a drag or a held key. */
let isStepOpen = false;

/** For a change that is not the user's own, and so is no step. */
export function updateUnrecorded(changes: Parameters<typeof update>[0]): void {
  const wasRecording = isRecording;
  isRecording = false;
  update(changes);
  isRecording = wasRecording;
}

/** Takes values from another tab. Steps that would write over them are dropped. */
export function adopt(values: Step): void {
  const isApart = (step: Step): boolean => Object.keys(values).every((name) => !(name in step));
  isStepOpen = false;
  updateUnrecorded({
    ...values,
    undoSteps: state.undoSteps.filter(isApart),
    redoSteps: state.redoSteps.filter(isApart),
  });
}

/** Sets a tempo that is no step. It lasts through the steps up to the nearest that changed the tempo itself. */
export function carryTempo(tempoPercent: number): void {
  function carried(steps: readonly Step[]): Step[] {
    const last = steps.findLastIndex(({ sound }) => sound && sound.tempoPercent !== state.sound.tempoPercent);
    return steps.map((step, index) =>
      step.sound && index > last ? { ...step, sound: { ...step.sound, tempoPercent } } : step,
    );
  }
  updateUnrecorded({
    sound: { ...state.sound, tempoPercent },
    undoSteps: carried(state.undoSteps),
    redoSteps: carried(state.redoSteps),
  });
}

function record(former: Step): void {
  if (!isRecording) return;
  const steps = [...state.undoSteps];
  const step = { ...former, ...(isStepOpen ? steps.pop() : undefined) };
  const isChange = JSON.stringify(step) !== JSON.stringify(presentOf(step));
  isStepOpen = isChange;
  update({ undoSteps: isChange ? [...steps, step].slice(-MAX_STEPS) : steps, redoSteps: [] });
}

function travel(from: 'undoSteps' | 'redoSteps', to: 'undoSteps' | 'redoSteps'): void {
  const step = state[from].at(-1);
  if (!step) return;
  isStepOpen = false;
  updateUnrecorded({
    ...step,
    isComparing: false,
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], presentOf(step)],
  });
}

export function undo(): void {
  travel('undoSteps', 'redoSteps');
}

export function redo(): void {
  travel('redoSteps', 'undoSteps');
}

function closeStep(): void {
  isStepOpen = false;
}

export function keepHistory(): void {
  watchPart(NEW_PRACTICE, record);
  watch(() => [state.recording], closeStep);
  addEventListener('keydown', ({ repeat }) => repeat || closeStep(), { capture: true });
  // A screen reader clicks and changes without a pointer or a key.
  for (const type of ['pointerdown', 'click', 'focusin']) addEventListener(type, closeStep, { capture: true });
}
