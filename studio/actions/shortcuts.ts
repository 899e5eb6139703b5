import { positionSeconds, togglePlaying } from '../audio/transport.js';
import { toggleListening } from '../audio/tuner.js';
import { state, UNCHANGED, update } from '../state.js';
import { redo, undo } from './history.js';
import { chooseFile } from './open.js';
import { addMarker, clearLoop, goTo, goToStart, setLoopEdge, toggleLoop } from './practice.js';
import { changeSound, nudge, toggleComparing } from './sound.js';
import { fit, zoom } from './view.js';

interface Shortcut {
  /** As the help shows them. */
  readonly labels: readonly string[];
  readonly meaning: string;
  /** As `KeyboardEvent.key` has them, in lower case, and after `ctrl+` or `ctrl+shift+`. */
  readonly keys: readonly string[];
  readonly repeats?: boolean;
  /** `index` is that of the key. */
  act(index: number): void;
}

const SKIP_SECONDS = 2;
/** What a number field has a use for. */
const NUMBER_KEYS = /^([\d.,+=-]|Arrow.*)$/;

function single(label: string, meaning: string, act: () => void, key = label.toLowerCase()): Shortcut {
  return { labels: [label], meaning, keys: [key], act: () => act() };
}

/** Two keys for less and more, which may be held. */
function pair(labels: string, meaning: string, act: (sign: number) => void, keys = labels): Shortcut {
  return { labels: labels.split(' '), meaning, keys: keys.split(' '), repeats: true, act: (at) => act(at ? 1 : -1) };
}

export const SHORTCUTS: readonly Shortcut[] = [
  single('Space', 'Play or pause', togglePlaying, ' '),
  single('0', 'Back to the start, or the loop’s', goToStart),
  pair(
    '← →',
    'Two seconds back or on',
    (sign) => goTo(positionSeconds() + sign * SKIP_SECONDS),
    'arrowleft arrowright',
  ),
  pair('S F', 'Slower or faster by 5%', (sign) => nudge('tempoPercent', 5 * sign), 's f'),
  pair('D U', 'Down or up a semitone', (sign) => nudge('semitones', sign), 'd u'),
  single('R', 'Reset tempo, pitch and formants', () => changeSound({ ...UNCHANGED, engine: state.sound.engine })),
  single('C', 'Compare with the original', toggleComparing),
  single('A', 'Start the loop here', () => setLoopEdge('startSeconds')),
  single('B', 'End the loop here', () => setLoopEdge('endSeconds')),
  single('L', 'Loop on or off', toggleLoop),
  single('X', 'Clear the loop', clearLoop),
  single('M', 'Add a marker', addMarker),
  {
    labels: ['1–9'],
    meaning: 'Go to a marker',
    keys: [...'123456789'],
    act: (index) => index < state.markerSeconds.length && goTo(state.markerSeconds[index]),
  },
  pair('− +', 'Zoom out or in', (sign) => zoom(2 ** sign), '- + ='),
  single('Z', 'Fit the loop, or everything', fit),
  { labels: ['Ctrl Z'], meaning: 'Undo', keys: ['ctrl+z'], repeats: true, act: undo },
  { labels: ['Ctrl Y'], meaning: 'Redo', keys: ['ctrl+y', 'ctrl+shift+z'], repeats: true, act: redo },
  single('T', 'Tuner on or off', toggleListening),
  single('O', 'Open a file', chooseFile),
  single('?', 'This list', () => update({ showsHelp: true })),
];

function isForControl({ key, target, ctrlKey, metaKey }: KeyboardEvent): boolean {
  const isIn = (selector: string): boolean => target instanceof Element && target.closest(selector) !== null;
  if (isIn('dialog[open]')) return true;
  if (isIn('select')) return !ctrlKey && !metaKey;
  if (isIn('[type=number]')) return NUMBER_KEYS.test(key);
  return key === ' ' ? isIn('button, [type=checkbox], [type=radio]') : key.startsWith('Arrow') && isIn('input');
}

/** A control that was clicked lets go of the focus, so that Space plays instead of pressing it again. */
function releaseClickedControls(): void {
  const release = (selector: string): void => document.querySelector<HTMLElement>(`${selector}:focus`)?.blur();
  let isPointing = false;
  addEventListener('pointerdown', () => {
    isPointing = true;
  });
  addEventListener('keydown', () => {
    isPointing = false;
  });
  addEventListener('change', () => isPointing && release('select'));
  addEventListener(
    'click',
    ({ detail }) => {
      if (detail === 0) return;
      // Before the button acts, since a dialog gives the focus back to the one that opened it.
      release('button');
      // A label passes the focus to its input only after the click.
      setTimeout(() => release('input:not([type=number])'));
    },
    { capture: true },
  );
}

/** A letter of another alphabet stands for the Latin one on the same key, and so does a French é for its digit. */
function keyOf({ key, code, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string {
  const latin = /^[ -~]+$/.test(key) ? key : (/^(?:Key|Digit)(.)$/.exec(code)?.[1] ?? key);
  return `${ctrlKey || metaKey ? `ctrl+${shiftKey ? 'shift+' : ''}` : ''}${latin.toLowerCase()}`;
}

export function listenForKeys(): void {
  addEventListener('keydown', (event) => {
    if (event.defaultPrevented || event.altKey || isForControl(event)) return;
    const key = keyOf(event);
    const shortcut = SHORTCUTS.find(({ keys }) => keys.includes(key));
    if (!shortcut) return;
    event.preventDefault();
    // A shortcut ends the typing, so the number counts, and the next digit is a shortcut too.
    document.querySelector<HTMLElement>('[type=number]:focus')?.blur();
    if (shortcut.repeats || !event.repeat) shortcut.act(shortcut.keys.indexOf(key));
  });
  releaseClickedControls();
}
