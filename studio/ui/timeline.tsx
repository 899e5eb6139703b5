// The stage and the overview under it. What moves or takes the focus is an element over the canvas.
import type { VNode } from 'preact';
import { analyse } from '../actions/open.js';
import { goTo, moveLoop, onBeat, setLoop, setLoopOnBeats } from '../actions/practice.js';
import { reveal, show, zoom } from '../actions/view.js';
import { positionSeconds } from '../audio/transport.js';
import { trail } from '../audio/tuner.js';
import { drawKeyboard, drawOverview, drawStage } from '../draw/stage.js';
import { activeLoop, durationSeconds, type Span, state } from '../state.js';
import { lengthOf, shareOf, timeText } from '../units.js';
import { Button, Progress } from './controls.js';
import { CLICK_SLOP_PIXELS, drag, secondsAt } from './drag.js';
import { useCanvas, useLive } from './hooks.js';
import { NoteHandle, pressNote } from './note-editor.js';

/** This much wheel halves or doubles the view. */
const WHEEL_PIXELS = 200;
const KEY_SIGNS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const KEY_STEP_SECONDS = { plain: 0.05, withShift: 0.5 };

function leftOf(seconds: number, span: Span): string {
  return `${100 * shareOf(seconds, span)}%`;
}

function boxOf(part: Span, span: Span): Record<string, string> {
  return { left: leftOf(part.startSeconds, span), width: `${(100 * lengthOf(part)) / lengthOf(span)}%` };
}

function Playhead({ span }: { span: Span }): VNode {
  return <div class="playhead" style={{ left: leftOf(useLive(positionSeconds), span) }} />;
}

function Handle({ loop, isStart }: { loop: Span; isStart: boolean }): VNode {
  const [own, other] = isStart ? [loop.startSeconds, loop.endSeconds] : [loop.endSeconds, loop.startSeconds];
  function onKeyDown(event: KeyboardEvent): void {
    if (!KEY_SIGNS[event.key]) return;
    event.preventDefault();
    const seconds = own + KEY_SIGNS[event.key] * KEY_STEP_SECONDS[event.shiftKey ? 'withShift' : 'plain'];
    setLoop(seconds, other);
    reveal(seconds);
  }
  /** A click is for what lies under the handle, but does not leave the loop by its end. */
  function onPointerDown(event: PointerEvent): void {
    pressNote(event);
    drag(event, state.view, {
      onDrag: (to, from) => setLoop(onBeat(own + to - from), other),
      onRelease: (seconds, wasDragged) => wasDragged || goTo(Math.min(seconds, activeLoop()?.endSeconds ?? seconds)),
    });
  }
  return (
    <div
      class={`handle ${isStart ? 'start' : 'end'}`}
      role="slider"
      tabIndex={0}
      aria-label={isStart ? 'Loop start' : 'Loop end'}
      aria-valuemin={0}
      aria-valuemax={durationSeconds()}
      aria-valuenow={own}
      aria-valuetext={timeText(own, 2)}
      onKeyDown={onKeyDown}
      onFocus={({ currentTarget }) => currentTarget.matches(':focus-visible') && reveal(own)}
      onPointerDown={onPointerDown}
    />
  );
}

function Loop({ loop }: { loop: Span }): VNode {
  const onPointerDown = (event: PointerEvent): void =>
    drag(event, state.view, {
      slopPixels: CLICK_SLOP_PIXELS,
      onDrag: (to, from) => moveLoop(loop, to - from),
      onRelease: (seconds, wasDragged) => wasDragged || goTo(seconds),
    });
  return (
    <div class={state.isLooping ? 'loop' : 'loop off'} style={boxOf(loop, state.view)}>
      <div class="bar" title="Drag to move the loop" onPointerDown={onPointerDown} />
      <Handle loop={loop} isStart={true} />
      <Handle loop={loop} isStart={false} />
    </div>
  );
}

function onStagePress(event: PointerEvent): void {
  pressNote(event);
  drag(event, state.view, {
    slopPixels: CLICK_SLOP_PIXELS,
    onDrag: setLoopOnBeats,
    onRelease: (seconds, wasDragged) => goTo(wasDragged && state.loop ? state.loop.startSeconds : seconds),
  });
}

/** A pinch on a trackpad comes as a wheel with Ctrl. The plain wheel is left to scroll the page. */
function onWheel(event: WheelEvent): void {
  const stage = event.currentTarget as HTMLElement;
  const { view } = state;
  const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
  if (event.ctrlKey || event.metaKey) zoom(2 ** (-event.deltaY / WHEEL_PIXELS), secondsAt(stage, event, view));
  else if (Math.abs(sideways) >= Math.abs(event.deltaY)) show(view.startSeconds, -sideways / stage.clientWidth);
  else return;
  event.preventDefault();
}

export function Keyboard(): VNode {
  const canvas = useCanvas(drawKeyboard, () => [state]);
  return (
    <div class="keyboard">
      <canvas ref={canvas} />
    </div>
  );
}

export function Stage(): VNode {
  const { view, loop, recording, markerSeconds } = state;
  const canvas = useCanvas(drawStage, () => [state, trail.at(-1)]);
  return (
    <div class="stage timeline" onPointerDown={onStagePress} onWheel={onWheel}>
      <canvas ref={canvas} role="img" aria-label="Waveform and pitch" />
      {markerSeconds.map((seconds, index) => (
        <div key={seconds} class="marker" style={{ left: leftOf(seconds, view) }}>
          <span>{index + 1}</span>
        </div>
      ))}
      <NoteHandle />
      {loop && <Loop loop={loop} />}
      {recording ? <Playhead span={view} /> : <p class="empty">Drop a recording here</p>}
      <div class="tasks" onPointerDown={(event) => event.stopPropagation()}>
        <Progress task="open" label="Opening" />
        <Progress task="analyse" label="Analysis" />
        {recording?.clip && !state.analysis && state.progress.analyse === undefined && (
          <Button label="Find the notes and the beat" kind="quiet" onClick={analyse} />
        )}
      </div>
    </div>
  );
}

export function Overview(): VNode {
  const { view, loop, isLooping } = state;
  const whole = { startSeconds: 0, endSeconds: durationSeconds() || 1 };
  const canvas = useCanvas(drawOverview, () => [state.recording]);
  const onPointerDown = (event: PointerEvent): void =>
    drag(event, whole, {
      onDrag: (to, from) =>
        Math.abs(shareOf(from, view) - 0.5) <= 0.5 ? show(to, shareOf(from, view)) : show(to, 0.5),
      onRelease: (seconds, wasDragged) => wasDragged || goTo(seconds),
    });
  return (
    <div class="overview timeline" onPointerDown={onPointerDown}>
      <canvas ref={canvas} role="img" aria-label="The whole recording" />
      {loop && <div class={isLooping ? 'loop' : 'loop off'} style={boxOf(loop, whole)} />}
      <div class="window" style={boxOf(view, whole)} />
      <Playhead span={whole} />
    </div>
  );
}
