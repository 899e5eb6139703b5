import type { RefObject } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { state } from '../state.js';

/** Calls the latest `action` before each frame is painted. */
function useFrames(action: () => void): void {
  const latest = useRef(action);
  latest.current = action;
  useEffect(() => {
    let request = requestAnimationFrame(function step() {
      request = requestAnimationFrame(step);
      latest.current();
    });
    return () => cancelAnimationFrame(request);
  }, []);
}

/** A value that changes outside the state, such as the playhead's place. */
export function useLive<Value>(read: () => Value): Value {
  const [value, setValue] = useState(read);
  useFrames(() => setValue(read()));
  return value;
}

/** A canvas that is drawn anew when its size, the theme or one of the values of `pick` changes. */
export function useCanvas(
  draw: (canvas: HTMLCanvasElement) => void,
  pick: () => readonly unknown[],
): RefObject<HTMLCanvasElement | null> {
  const canvas = useRef<HTMLCanvasElement>(null);
  const drawn = useRef<readonly unknown[]>([]);
  useFrames(() => {
    const element = canvas.current;
    if (!element) return;
    const values = [element.clientWidth, element.clientHeight, devicePixelRatio, state.isDark, ...pick()];
    if (values.some((value, index) => value !== drawn.current[index])) draw(element);
    drawn.current = values;
  });
  return canvas;
}
