import { nearestNote } from 'glissa';
import type { Span } from './state.js';

export interface Range {
  readonly min: number;
  readonly max: number;
}

export function clamp(value: number, { min, max }: Range): number {
  return Math.max(min, Math.min(max, value));
}

export function lengthOf({ startSeconds, endSeconds }: Span): number {
  return endSeconds - startSeconds;
}

/** From 0 at the start of `span` to 1 at its end. */
export function shareOf(seconds: number, span: Span): number {
  return (seconds - span.startSeconds) / lengthOf(span);
}

/** As 1:05.3. */
export function timeText(seconds: number, decimals = 1): string {
  const steps = Math.round(Math.max(0, seconds) * 10 ** decimals);
  const minutes = Math.floor(steps / 10 ** decimals / 60);
  const rest = steps / 10 ** decimals - 60 * minutes;
  return `${minutes}:${rest < 10 ? '0' : ''}${rest.toFixed(decimals)}`;
}

export function signedText(value: number): string {
  return value < 0 ? `−${-value}` : `${value > 0 ? '+' : ''}${value}`;
}

/** Not rounded. */
export function midiOf(hz: number): number {
  const { midi, cents } = nearestNote(hz);
  return midi + cents / 100;
}
