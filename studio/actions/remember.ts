// Keeps the user's preferences, and the practice of each recording, in the browser's storage.
// Each value is an item of its own, written only when it changes, so that a tab never writes over another's work.
import {
  FIRST_PREFERENCES,
  NEW_PRACTICE,
  type Practice,
  presentOf,
  type Recording,
  type State,
  state,
  update,
  watchPart,
} from '../state.js';
import { adopt } from './history.js';

/** Raise the number when a kept value changes its shape. */
const PREFIX = 'glissa-studio-2:';
/** Version 1 kept all the values of an owner in one item. It is read wherever version 2 has nothing. */
const PREFIX_1 = 'glissa-studio-1:';
/** Of a second: the most that two decoders' lengths differ by. */
const PADDING_HUNDREDTHS = 15;
const USER = 'preferences';
/** Lists that are added to. Every tab shows the same, while each has a sound and a loop of its own. */
const SHARED = ['markerSeconds', 'noteEdits'] as const;

function keyOf(owner: string, name: string): string {
  return `${PREFIX}${name}:${owner}`;
}

/** The length tells two takes of one name apart. */
function ownerOf({ name, durationSeconds }: Pick<Recording, 'name' | 'durationSeconds'>): string {
  return `${durationSeconds.toFixed(2)} s, ${name}`;
}

/** Storage may be forbidden or full, and the page works without it. */
function read(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(key) ?? '');
  } catch {
    return undefined;
  }
}

/** The owner that version 1 had for a recording. Its lengths were the browser's, which pads lossy audio otherwise. */
function formerOwnerOf({ name, durationSeconds }: Recording): string | undefined {
  const owners = [0, ...Array.from({ length: PADDING_HUNDREDTHS }, (_, step) => [step + 1, -step - 1]).flat()].map(
    (hundredths) => ownerOf({ name, durationSeconds: durationSeconds + hundredths / 100 }),
  );
  return owners.find((owner) => read(PREFIX_1 + owner));
}

function load<Part extends object>(owner: string, defaults: Part, formerOwner = owner): Part {
  const version1: Record<string, unknown> = { ...(read(PREFIX_1 + formerOwner) as object) };
  const entries = Object.entries(defaults).map(([name, fallback]) => {
    // A value that was cleared is kept as null.
    const kept = read(keyOf(owner, name));
    return [name, (kept === undefined ? version1[name] : kept) ?? fallback];
  });
  return Object.fromEntries(entries);
}

function save(owner: string, values: Partial<State>): void {
  try {
    for (const [name, value] of Object.entries(values)) {
      const [key, text] = [keyOf(owner, name), JSON.stringify(value ?? null)];
      // What came from another tab is not sent back, since that tab may have gone on meanwhile.
      if (localStorage.getItem(key) !== text) localStorage.setItem(key, text);
    }
  } catch {
    // As in `read`.
  }
}

/** The loop and its switch are written together, so that they are of one tab. */
function savePractice(former: Partial<Practice>): void {
  const { recording, loop, isLooping } = state;
  const isLoop = 'loop' in former || 'isLooping' in former;
  if (recording) save(ownerOf(recording), { ...presentOf(former), ...(isLoop && { loop, isLooping }) });
}

export function lastPractice(recording: Recording): Practice {
  return load(ownerOf(recording), NEW_PRACTICE, formerOwnerOf(recording));
}

function followOtherTab({ key }: StorageEvent): void {
  const { recording } = state;
  const name = recording && SHARED.find((name) => key === keyOf(ownerOf(recording), name));
  if (name) adopt({ [name]: lastPractice(recording)[name] });
}

export function keepRemembering(): void {
  update(load(USER, FIRST_PREFERENCES));
  watchPart(FIRST_PREFERENCES, (former) => save(USER, presentOf(former)));
  watchPart(NEW_PRACTICE, savePractice);
  addEventListener('storage', followOtherTab);
}
