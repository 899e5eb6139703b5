// Where the parts of a plot stand, in pixels, and their colours.

export const PAGE = { width: 1280, height: 720 };
export const MAIN = { x: 92, y: 84, width: 1120, height: 500 };
/** The confidence, under the main panel. */
export const STRIP = { ...MAIN, y: 600, height: 56 };
export const RIGHT = MAIN.x + MAIN.width;
export const BOTTOM = MAIN.y + MAIN.height;

/** Orange on blue stays apart for colour-blind readers, and in grey print. */
export const COLORS = {
  ink: '#1c2733',
  muted: '#5b6876',
  rule: '#b9c2cc',
  pitch: '#e8480c',
  voiced: '#f6b08c',
  unvoiced: '#e3e7ec',
};
export const FONT_FAMILY = "'DejaVu Sans', Verdana, sans-serif";

export interface TimeView {
  readonly startSeconds: number;
  readonly durationSeconds: number;
}

/** What the main panel shows. Pitches are MIDI numbers, with fractions. */
export interface View extends TimeView {
  readonly lowMidi: number;
  readonly highMidi: number;
}

export function xOf({ startSeconds, durationSeconds }: TimeView, seconds: number): number {
  return MAIN.x + (MAIN.width * (seconds - startSeconds)) / durationSeconds;
}

export function yOf({ lowMidi, highMidi }: View, midi: number): number {
  return BOTTOM - (MAIN.height * (midi - lowMidi)) / (highMidi - lowMidi);
}
