import type { VNode } from 'preact';
import { redo, undo } from '../actions/history.js';
import {
  addMarker,
  clearLoop,
  goTo,
  goToStart,
  MAX_MARKERS,
  removeMarker,
  setLoopEdge,
  toggleLoop,
} from '../actions/practice.js';
import { toggleComparing } from '../actions/sound.js';
import { fit, zoom } from '../actions/view.js';
import { positionSeconds, togglePlaying } from '../audio/transport.js';
import { durationSeconds, state, update } from '../state.js';
import { timeText } from '../units.js';
import { Button } from './controls.js';
import { useLive } from './hooks.js';

function Clock(): VNode {
  return (
    <p class="clock">
      <b role="timer" aria-label="Position">
        {useLive(() => timeText(positionSeconds()))}
      </b>
      <span>{timeText(durationSeconds())}</span>
    </p>
  );
}

export function TransportBar(): VNode {
  const { isPlaying, isLooping, isComparing, loop, markerSeconds, showsPitch, recording } = state;
  return (
    <fieldset class="transport" aria-label="Transport" disabled={!recording}>
      <div class="group main">
        <Button label="Back to the start" icon="start" onClick={goToStart} />
        <Button
          label={isPlaying ? 'Pause' : 'Play'}
          icon={isPlaying ? 'pause' : 'play'}
          kind="play"
          onClick={togglePlaying}
        />
        <Clock />
        <Button label="Hear original" pressed={isComparing} onClick={toggleComparing} />
      </div>
      <div class="group">
        <Button label="Loop" icon="loop" text="Loop" kind="looping" pressed={isLooping} onClick={toggleLoop} />
        <Button
          label="A: start the loop here"
          text={loop ? `A ${timeText(loop.startSeconds)}` : 'Set A'}
          onClick={() => setLoopEdge('startSeconds')}
        />
        <Button
          label="B: end the loop here"
          text={loop ? `B ${timeText(loop.endSeconds)}` : 'Set B'}
          onClick={() => setLoopEdge('endSeconds')}
        />
        <Button label="Clear the loop" icon="close" disabled={!loop} onClick={clearLoop} />
      </div>
      <div class="group">
        <Button label="Undo" icon="undo" disabled={state.undoSteps.length === 0} onClick={undo} />
        <Button label="Redo" icon="redo" disabled={state.redoSteps.length === 0} onClick={redo} />
        <Button label="Add a marker" icon="marker" disabled={markerSeconds.length >= MAX_MARKERS} onClick={addMarker} />
      </div>
      <div class="group">
        <Button label="Notes" pressed={showsPitch} onClick={() => update({ showsPitch: !showsPitch })} />
        <Button label="Zoom out" icon="zoomOut" onClick={() => zoom(1 / 2)} />
        <Button label="Zoom in" icon="zoomIn" onClick={() => zoom(2)} />
        <Button label="Fit the loop, or everything" icon="fit" onClick={fit} />
      </div>
    </fieldset>
  );
}

export function Markers(): VNode {
  return (
    <ul class="markers" aria-label="Markers">
      {state.markerSeconds.map((seconds, index) => (
        <li key={seconds}>
          <Button
            label={`Go to marker ${index + 1}`}
            text={`${index + 1} · ${timeText(seconds)}`}
            kind="quiet"
            onClick={() => goTo(seconds)}
          />
          <Button
            label={`Remove marker ${index + 1}`}
            icon="close"
            kind="quiet"
            onClick={() => removeMarker(seconds)}
          />
        </li>
      ))}
    </ul>
  );
}
