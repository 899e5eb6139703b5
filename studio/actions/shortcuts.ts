import { positionSeconds, togglePlaying } from '../audio/transport.js';
import { toggleListening } from '../audio/tuner.js';
import { state, UNCHANGED, update } from '../state.js';
import { chooseFile } from './open.js';
import { addMarker, clearLoop, goTo, goToStart, setLoopEdge, toggleLoop } from './practice.js';
import { changeSound, nudge, toggleComparing } from './sound.js';
import { fit, zoom } from './view.js';

interface Shortcut {
  /** As the help shows them. */
  readonly labels: readonly string[];
  readonly meaning: string;
  /** As `KeyboardEvent.key` has them, in lower case. */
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
  single('T', 'Tuner on or off', toggleListening),
  single('O', 'Open a file', chooseFile),
  single('?', 'This list', () => update({ showsHelp: true })),
];

function isForControl({ key, target }: KeyboardEvent): boolean {
  const isIn = (selector: string): boolean => target instanceof Element && target.closest(selector) !== null;
  if (isIn('dialog[open], select')) return true;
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

export function listenForKeys(): void {
  addEventListener('keydown', (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || isForControl(event)) return;
    const key = event.key.toLowerCase();
    const shortcut = SHORTCUTS.find(({ keys }) => keys.includes(key));
    if (!shortcut) return;
    event.preventDefault();
    if (shortcut.repeats || !event.repeat) shortcut.act(shortcut.keys.indexOf(key));
  });
  releaseClickedControls();
}
