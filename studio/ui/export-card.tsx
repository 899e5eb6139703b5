import type { VNode } from 'preact';
import { exportAudio } from '../actions/export.js';
import { isRendering } from '../actions/mend.js';
import { durationSeconds, state, update } from '../state.js';
import { lengthOf, timeText } from '../units.js';
import { Button, Card, Choice, Progress } from './controls.js';

const FORMATS = { wav: 'WAV', flac: 'FLAC' };

export function ExportCard(): VNode {
  const { recording, loop, progress, exportFormat, sound } = state;
  // An export waits for the correction that it should hold.
  const isBusy = !recording || progress.export !== undefined || isRendering();
  const lengthText = (seconds: number): string => timeText((100 * seconds) / sound.tempoPercent);
  return (
    <Card
      title="Export"
      aside={
        <Choice
          label="Format"
          names={FORMATS}
          value={exportFormat}
          onChange={(value) => update({ exportFormat: value })}
        />
      }
    >
      <div class="line wide">
        <Button label="Export all" kind="primary" disabled={isBusy || !recording?.clip} onClick={exportAudio} />
        <Button label="Export loop" disabled={isBusy || !loop} onClick={() => exportAudio(loop)} />
      </div>
      <div class="line wide hint">
        <span>{recording && !recording.clip ? 'too long' : lengthText(durationSeconds())}</span>
        <span>{loop ? lengthText(lengthOf(loop)) : 'drag on the waveform'}</span>
      </div>
      {progress.export === undefined && <p class="hint">Your audio never leaves this browser.</p>}
      <Progress task="export" label="Exporting" />
    </Card>
  );
}
