import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { SHORTCUTS } from '../actions/shortcuts.js';
import { state, update } from '../state.js';
import { Button } from './controls.js';

export function Help(): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const { showsHelp } = state;
  const close = (): void => update({ showsHelp: false });
  useLayoutEffect(() => (showsHelp ? dialog.current?.showModal() : dialog.current?.close()), [showsHelp]);
  return (
    <dialog ref={dialog} aria-label="Help" onClose={close}>
      <div class="heading">
        <h2>Help</h2>
        <Button label="Close the help" icon="close" kind="quiet" onClick={close} />
      </div>
      <p>
        Click the waveform to go there, and drag on it for a loop. Move the loop by its edges, or by its bar in the
        ruler. Zoom with Ctrl and the wheel, and drag the strip below to scroll. With the microphone on, your own pitch
        is drawn as the recording plays: wear headphones.
      </p>
      <p>
        Drag a note up or down to move it, with Shift by cents. A finger selects it first. On a selected note, ↑ and ↓
        do the same, ← and → go to its neighbours, Enter snaps it to the scale, Delete resets it and Esc lets go.
      </p>
      <dl>
        {SHORTCUTS.map(({ labels, meaning }) => (
          <div key={meaning}>
            <dt>
              {labels.map((label) => (
                <kbd key={label}>{label}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <a href="licences.txt" target="_blank" rel="noopener">
        Licences
      </a>
    </dialog>
  );
}
