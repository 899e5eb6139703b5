// A slider jumps to a finger as soon as that lands. Here its value waits until the finger is known not to be scrolling.
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { isSideways } from './drag.js';

type Handlers = Pick<
  JSX.IntrinsicElements['input'],
  'onInput' | 'onPointerDown' | 'onPointerMove' | 'onPointerUp' | 'onTouchEnd' | 'onTouchCancel'
>;

export function useSliderTouch(value: number, onChange: (value: number) => void): Handlers {
  const undecided = useRef<{ press: PointerEvent; value?: number } | undefined>(undefined);
  function forget(): void {
    undecided.current = undefined;
  }
  function accept(): void {
    const waiting = undecided.current?.value;
    forget();
    if (waiting !== undefined) onChange(waiting);
  }
  return {
    onPointerDown(press) {
      undecided.current = press.pointerType === 'mouse' ? undefined : { press };
    },
    onPointerMove: (event) => undecided.current && isSideways(undecided.current.press, event) && accept(),
    // A scroll cancels the pointer, so it never comes up.
    onPointerUp: accept,
    onTouchEnd: forget,
    onTouchCancel: forget,
    onInput({ currentTarget }) {
      if (!undecided.current) return onChange(currentTarget.valueAsNumber);
      undecided.current.value = currentTarget.valueAsNumber;
      currentTarget.valueAsNumber = value;
    },
  };
}
