// A melody from a MIDI file: the notes of one channel in one track.
import { GlissaError, named, phrase } from '../../core/errors.js';
import { Notes } from '../../tune/melody.js';
import { quoted, type TextFile } from '../text/text.js';
import { readMidi, type TimedEvent, textIn } from './events.js';
import type { PartChoice } from './part-choice.js';

/** The notes of one channel in one track, in the order of their starts. */
interface Part {
  readonly track: number;
  readonly name: string | undefined;
  readonly channel: number;
  readonly notes: Notes;
}

interface PartSoFar extends Omit<Part, 'name'> {
  /** By key: its latest note, and how many releases are still to come. */
  readonly held: Map<number, { readonly note: number; releases: number }>;
}

/** In General MIDI its keys are drums, not pitches. */
const DRUM_CHANNEL = 10;
/** The controllers "all sound off" and "all notes off". */
const SILENCERS = [120, 123];
const LISTED_PARTS = 24;

function cutOff({ spans }: Notes, note: number, seconds: number): void {
  spans.ys[note] = Math.min(spans.ys[note], seconds);
}

function partsOf(events: Iterable<TimedEvent>): Part[] {
  let lastSeconds = 0;
  const trackNames = new Map<number, string>();
  const parts = new Map<string, PartSoFar>();
  for (const { seconds, track, event } of events) {
    lastSeconds = seconds;
    if (event.type === 'trackName' && !trackNames.has(track)) trackNames.set(track, textIn(event));
    if (!('channel' in event)) continue;
    const channel = event.channel + 1;
    const id = `${track} ${channel}`;
    if (event.type !== 'noteOn' && !parts.has(id)) continue;
    const part: PartSoFar = parts.get(id) ?? { track, channel, notes: new Notes(), held: new Map() };
    parts.set(id, part);
    if (event.type === 'noteOn') {
      const note = part.notes.add(seconds, Infinity, event.noteNumber);
      const before = part.held.get(event.noteNumber);
      if (before) cutOff(part.notes, before.note, seconds);
      part.held.set(event.noteNumber, { note, releases: 1 + (before?.releases ?? 0) });
    } else if (event.type === 'noteOff') {
      // A repeated key may go down again before its release is written, so the last release counts.
      const key = part.held.get(event.noteNumber);
      if (key) part.notes.spans.ys[key.note] = seconds;
      if (key && --key.releases === 0) part.held.delete(event.noteNumber);
    } else if (event.type === 'controller' && SILENCERS.includes(event.controllerType)) {
      for (const { note } of part.held.values()) cutOff(part.notes, note, seconds);
      part.held.clear();
    }
  }
  // A note that is never released lasts to the end.
  for (const { notes } of parts.values()) for (const note of notes.midis.keys()) cutOff(notes, note, lastSeconds);
  return [...parts.values()]
    .map((part) => ({ ...part, name: trackNames.get(part.track) || undefined }))
    .sort((first, second) => first.track - second.track || first.channel - second.channel);
}

function isChosen({ track, name, channel }: Part, { midiTrack, midiChannel }: PartChoice): boolean {
  const isTrack =
    typeof midiTrack === 'string' ? name?.toLowerCase() === midiTrack.toLowerCase() : track === (midiTrack ?? track);
  return isTrack && (midiChannel === undefined ? channel !== DRUM_CHANNEL : channel === midiChannel);
}

/** The track, unless it is the channel that leaves no part, or that would tell the parts apart. */
function optionAtFault(parts: readonly Part[], chosen: readonly Part[], choice: PartChoice): keyof PartChoice {
  const { midiTrack } = choice;
  const isTrackRight =
    chosen.length > 0
      ? chosen.every(({ track }) => track === chosen[0].track)
      : parts.some((part) => isChosen(part, { midiTrack, midiChannel: part.channel }));
  return isTrackRight ? 'midiChannel' : 'midiTrack';
}

function listOf(parts: readonly Part[]): string {
  const lines = parts.slice(0, LISTED_PARTS).map(({ track, name, channel, notes }) => {
    const title = `track ${track}${name === undefined ? '' : ` ${quoted(name)}`}`;
    const drums = channel === DRUM_CHANNEL ? ' (drums, unless this channel is chosen)' : '';
    return `\n  ${title}, channel ${channel}${drums}: ${notes.midis.length} ${notes.midis.length === 1 ? 'note' : 'notes'}`;
  });
  return lines.join('') + (parts.length > LISTED_PARTS ? `\n  and ${parts.length - LISTED_PARTS} more` : '');
}

/**
 * In the order of their starts; they may overlap. A file without any note is an empty melody. Otherwise `choice` has
 * to leave exactly one part.
 */
export function readMelody(file: TextFile, choice: PartChoice = {}): Notes {
  const parts = partsOf(readMidi(file));
  if (parts.length === 0) return new Notes();
  const chosen = parts.filter((part) => isChosen(part, choice));
  if (chosen.length !== 1) {
    const problem = chosen.length === 0 ? 'one of the parts that hold notes' : `one of the ${chosen.length} parts`;
    const list = listOf(chosen.length === 0 ? parts : chosen);
    const option = optionAtFault(parts, chosen, choice);
    throw new GlissaError(
      'BAD_OPTION',
      phrase`${named('midiTrack')} or ${named('midiChannel')} must choose ${problem} in ${file.name}:${list}`,
      { option, value: choice[option] },
    );
  }
  return chosen[0].notes;
}
