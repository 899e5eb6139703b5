// All that the page shows, as one value. The players and the drawing follow it.
import type { AudioClip, FoundNote, StretchEngine } from 'glissa';
import type { Patched } from './audio/patches.js';
import type { Contour } from './worker/contour.js';
import type { Envelope } from './worker/envelope.js';
import type { Analysis } from './worker/jobs.js';

export interface Span {
  readonly startSeconds: number;
  readonly endSeconds: number;
}

export interface Recording {
  readonly name: string;
  /** Left out if it is too long to hold. It is then played from its file, and has no notes. */
  readonly clip?: AudioClip;
  readonly file?: Blob;
  /** The file's, if that is known. */
  readonly sampleRate?: number;
  readonly channels: number;
  readonly durationSeconds: number;
  readonly envelope: Envelope;
  readonly tags: Readonly<Record<string, string>>;
  /** For an export. */
  readonly bitDepth: 16 | 24;
}

export interface Sound {
  readonly tempoPercent: number;
  readonly semitones: number;
  readonly cents: number;
  readonly engine: StretchEngine;
  readonly preserveFormants: boolean;
  readonly formantSemitones: number;
}

export interface Correction {
  readonly isOn: boolean;
  /** Until one is chosen, those that were detected count. */
  readonly key?: string;
  readonly mode?: string;
  /** In place of the recording's own. */
  readonly usesTunerA4?: boolean;
  readonly retuneMs: number;
}

/** The note that lies in this span of the recording is moved by `cents`, from where it was sung. */
export interface NoteEdit extends Span {
  readonly cents: number;
}

export type TaskName = 'open' | 'analyse' | 'correct' | 'mend' | 'export';

/** What the user has made of one recording. Each value is remembered with it, as JSON, and can be undone. */
export interface Practice {
  readonly sound: Sound;
  readonly correction: Correction;
  readonly loop?: Span;
  readonly isLooping: boolean;
  readonly markerSeconds: readonly number[];
  readonly noteEdits: readonly NoteEdit[];
}

/** What lasts only while one recording is open. */
export interface Visit {
  readonly recording?: Recording;
  readonly analysis?: Analysis;
  readonly corrected?: { readonly clip: AudioClip; readonly contour: Contour };
  readonly mended?: Patched;
  readonly selectedNote?: FoundNote;
  readonly view: Span;
  readonly isPlaying: boolean;
  readonly isComparing: boolean;
  readonly undoSteps: readonly Partial<Practice>[];
  readonly redoSteps: readonly Partial<Practice>[];
}

/** The user's own, for every recording. Each value is remembered, as JSON. */
export interface Preferences {
  readonly trainer: { readonly isOn: boolean; readonly stepPercent: number; readonly goalPercent: number };
  readonly volumePercent: number;
  readonly referenceHz: number;
  readonly showsPitch: boolean;
  readonly hasMetronome: boolean;
  readonly hasCountIn: boolean;
  readonly snapsToBeats: boolean;
  readonly isDark: boolean;
  readonly exportFormat: 'wav' | 'flac';
}

/** What lasts as long as the page. */
interface Page {
  readonly isListening: boolean;
  readonly showsHelp: boolean;
  /** How far each running task is, from 0 to 1. */
  readonly progress: Readonly<Partial<Record<TaskName, number>>>;
  readonly notice?: { readonly text: string; readonly kind: 'done' | 'warning' | 'error' };
}

export type State = Practice & Visit & Preferences & Page;

/** Names the optional values too, so that spreading it resets them. */
type Whole<Part> = Part & Record<keyof Part, unknown>;

export const UNCHANGED: Sound = {
  tempoPercent: 100,
  semitones: 0,
  cents: 0,
  engine: 'music',
  preserveFormants: false,
  formantSemitones: 0,
};

export const NEW_PRACTICE: Whole<Practice> = {
  sound: UNCHANGED,
  correction: { isOn: false, retuneMs: 100 },
  loop: undefined,
  isLooping: false,
  markerSeconds: [],
  noteEdits: [],
};

export const NEW_VISIT: Whole<Visit> = {
  recording: undefined,
  analysis: undefined,
  corrected: undefined,
  mended: undefined,
  selectedNote: undefined,
  view: { startSeconds: 0, endSeconds: 1 },
  isPlaying: false,
  isComparing: false,
  undoSteps: [],
  redoSteps: [],
};

export const FIRST_PREFERENCES: Preferences = {
  trainer: { isOn: false, stepPercent: 5, goalPercent: 100 },
  volumePercent: 80,
  referenceHz: 440,
  showsPitch: true,
  hasMetronome: false,
  hasCountIn: false,
  snapsToBeats: true,
  isDark: matchMedia('(prefers-color-scheme: dark)').matches,
  exportFormat: 'wav',
};

export let state: State = {
  ...NEW_PRACTICE,
  ...NEW_VISIT,
  ...FIRST_PREFERENCES,
  isListening: false,
  showsHelp: false,
  progress: {},
};

const listeners: (() => void)[] = [];

export function update(changes: Partial<State>): void {
  state = { ...state, ...changes };
  for (const listener of listeners) listener();
}

/** Calls `listener` now and after each change. */
export function subscribe(listener: () => void): void {
  listeners.push(listener);
  listener();
}

/** Calls `listener` now, and whenever one of the values that `pick` gives is another. */
export function watch(pick: () => readonly unknown[], listener: () => void): void {
  let last: readonly unknown[] | undefined;
  subscribe(() => {
    const values = pick();
    if (values.every((value, index) => last && value === last[index])) return;
    last = values;
    listener();
  });
}

/** Calls `listener` with the former values of those of `part` that have changed, unless another recording was opened. */
export function watchPart<Part extends Partial<State>>(part: Part, listener: (former: Partial<Part>) => void): void {
  const names = Object.keys(part) as (keyof State)[];
  let last = state;
  subscribe(() => {
    const before = last;
    last = state;
    const changed = names.filter(
      (name) => before[name] !== state[name] && JSON.stringify(before[name]) !== JSON.stringify(state[name]),
    );
    if (changed.length === 0 || before.recording !== state.recording) return;
    listener(Object.fromEntries(changed.map((name) => [name, before[name]])) as Partial<Part>);
  });
}

/** The present values that have the names of those in `part`. */
export function presentOf<Part extends Partial<State>>(part: Part): Part {
  return Object.fromEntries(Object.keys(part).map((name) => [name, state[name as keyof State]])) as Part;
}

export function tell(text: string): void {
  update({ notice: { text, kind: 'done' } });
}

export function complain(what: string, error: unknown): void {
  update({ notice: { text: `${what} ${error instanceof Error ? error.message : error}`, kind: 'error' } });
}

/** Takes back a complaint about `what`, which is being tried again. */
export function retract(what: string): void {
  if (state.notice?.text.startsWith(what)) update({ notice: undefined });
}

export function durationSeconds(): number {
  return state.recording?.durationSeconds ?? 0;
}

/** The loop, if it is switched on. */
export function activeLoop(): Span | undefined {
  return state.isLooping ? state.loop : undefined;
}
