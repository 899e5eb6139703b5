// Correction is made once for the whole recording, so the player, the picture and an export all share one result.
import { chosenScale, referenceHz } from '../music/key.js';
import { KEYS } from '../music/scales.js';
import { type Correction, state, update, watch } from '../state.js';
import { updateUnrecorded } from './history.js';
import { cancelTask, onFailure, startTask } from './tasks.js';

/** A slider that is being dragged starts no worker until it rests this long. */
const SETTLE_MS = 200;

/** A change is meant to be heard, so it ends a comparison. */
export function changeCorrection(changes: Partial<Correction>): void {
  update({ correction: { ...state.correction, ...changes }, isComparing: false });
}

export function stopCorrecting(): void {
  changeCorrection({ isOn: false });
}

function scaleOption(): string {
  const { tonic, mode } = chosenScale();
  return mode === 'chromatic' ? mode : `${KEYS[tonic]} ${mode}`;
}

function correct(): void {
  const { recording, correction } = state;
  const clip = recording?.clip;
  if (!clip || !correction.isOn) {
    cancelTask('correct');
    if (state.corrected) update({ corrected: undefined });
    return;
  }
  const options = { scale: scaleOption(), retuneMs: correction.retuneMs, referenceHz: referenceHz() };
  void startTask('correct', 'Cannot correct the pitch.', async ({ run }) => {
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    update({ corrected: await run('correct', { clip, options }) });
  });
}

export function keepCorrected(): void {
  // What the card shows is what is heard and exported, so a correction that failed is switched off.
  onFailure('correct', () =>
    updateUnrecorded({ correction: { ...state.correction, isOn: false }, corrected: undefined }),
  );
  watch(() => [state.recording, state.correction, scaleOption(), referenceHz()], correct);
}
