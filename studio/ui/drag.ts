import { holdView } from '../actions/view.js';
import type { Span } from '../state.js';
import { clamp, lengthOf } from '../units.js';

interface Gesture {
  /** How far a click may slip. */
  readonly slopPixels?: number;
  onDrag(seconds: number, fromSeconds: number): void;
  onRelease?(seconds: number, wasDragged: boolean): void;
}

/** A finger is never quite still. */
const SLOP_PIXELS = 6;
/** For where a click is meant more often than a drag, and a drag by mistake would lose the loop. */
export const CLICK_SLOP_PIXELS = 14;

/** A finger that goes more up or down than across is scrolling the page. */
export function isSideways(press: PointerEvent, event: PointerEvent, slopPixels = SLOP_PIXELS): boolean {
  const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY].map(Math.abs);
  return across > slopPixels && (event.pointerType === 'mouse' || across > down);
}

/** The time under a pointer, on the timeline that `element` is part of. */
export function secondsAt(element: Element, { clientX }: MouseEvent, span: Span): number {
  const { left, width } = (element.closest('.timeline') ?? element).getBoundingClientRect();
  return span.startSeconds + lengthOf(span) * clamp((clientX - left) / width, { min: 0, max: 1 });
}

let over = new AbortController();

/** For a press that turns out to mean something else. */
export function endDrag(): void {
  over.abort();
}

/** Follows a mouse, pen or finger from `press` until it lets go. */
export function drag(press: PointerEvent, span: Span, { onDrag, onRelease, slopPixels }: Gesture): void {
  if (press.button !== 0 || !press.isPrimary) return;
  press.stopPropagation();
  const element = press.currentTarget as HTMLElement;
  const fromSeconds = secondsAt(element, press, span);
  over = new AbortController();
  const { signal } = over;
  let isDragged = false;
  const move = (event: PointerEvent): void => {
    isDragged ||= isSideways(press, event, slopPixels);
    if (isDragged && event.isPrimary) onDrag(secondsAt(element, event, span), fromSeconds);
  };
  holdView(true);
  signal.addEventListener('abort', () => holdView(false));
  element.setPointerCapture(press.pointerId);
  element.addEventListener('pointermove', move, { signal });
  element.addEventListener('pointerup', (event) => onRelease?.(secondsAt(element, event, span), isDragged), { signal });
  for (const type of ['pointerup', 'pointercancel']) addEventListener(type, endDrag, { signal });
}
