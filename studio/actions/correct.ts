// Correction is made once for the whole recording, so the player, the picture and an export all share one result.
import { type Correction, state, update, watch } from '../state.js';
import { cancelTask, startTask } from './tasks.js';

/** A slider that is being dragged starts no worker until it rests this long. */
const SETTLE_MS = 200;

export function changeCorrection(changes: Partial<Correction>): void {
  update({ correction: { ...state.correction, ...changes } });
}

export function stopCorrecting(): void {
  changeCorrection({ isOn: false });
}

function correct(): void {
  const { recording, correction, referenceHz } = state;
  if (!recording || !correction.isOn) {
    cancelTask('correct');
    if (state.corrected) update({ corrected: undefined });
    return;
  }
  const { key, mode, retuneMs } = correction;
  const options = { scale: mode === 'chromatic' ? mode : `${key} ${mode}`, retuneMs, referenceHz };
  void startTask('correct', 'Cannot correct the pitch.', async ({ run }) => {
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    update({ corrected: await run('correct', { clip: recording.clip, options }) });
  });
}

export function keepCorrected(): void {
  watch(() => [state.recording, state.correction, state.referenceHz], correct);
}
