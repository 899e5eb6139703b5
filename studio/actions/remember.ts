// Keeps the user's preferences, and how each recording was being practised, in the browser's storage.
import { type Recording, type State, state, update, watch } from '../state.js';

/** Raise the number when a kept value changes its shape. */
const PREFIX = 'glissa-studio-1:';
const PREFERENCES = ['volumePercent', 'referenceHz', 'showsPitch', 'isDark', 'exportFormat', 'trainer'] as const;
const PRACTICE = ['sound', 'loop', 'isLooping', 'markerSeconds'] as const;

/** Storage may be forbidden or full, and the page works without it. */
function load(key: string): Partial<State> {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + key) ?? '{}');
  } catch {
    return {};
  }
}

function save(key: string, names: readonly (keyof State)[]): void {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(Object.fromEntries(names.map((name) => [name, state[name]]))));
  } catch {
    // As in `load`.
  }
}

/** The length tells two takes of one name apart. */
function keyOf({ name, durationSeconds }: Recording): string {
  return `${durationSeconds.toFixed(2)} s, ${name}`;
}

export function lastPractice(recording: Recording): Partial<State> {
  return load(keyOf(recording));
}

export function keepRemembering(): void {
  // Only what was changed is kept, so the theme follows the system's until one is chosen.
  const defaults = state;
  update(load('preferences'));
  watch(
    () => PREFERENCES.map((name) => state[name]),
    () =>
      save(
        'preferences',
        PREFERENCES.filter((name) => state[name] !== defaults[name]),
      ),
  );
  watch(
    () => PRACTICE.map((name) => state[name]),
    () => state.recording && save(keyOf(state.recording), PRACTICE),
  );
}
