import type { Span } from '../state.js';
import { shareOf } from '../units.js';

/** A cleared canvas, in CSS pixels, that shows a span of time from left to right. */
export interface Surface {
  readonly pen: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  readonly span: Span;
  x(seconds: number): number;
  /** A colour of the theme, by the name of its custom property. */
  colour(name: string): string;
  font(weight: number, pixels: number): string;
}

export function surfaceOf(canvas: HTMLCanvasElement, span: Span): Surface {
  const { clientWidth: width, clientHeight: height } = canvas;
  const style = getComputedStyle(canvas);
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  return {
    pen,
    width,
    height,
    span,
    x: (seconds) => width * shareOf(seconds, span),
    colour: (name) => style.getPropertyValue(`--${name}`),
    font: (weight, pixels) => `${weight} ${pixels}px ${style.fontFamily}`,
  };
}
