// Keeps what a file says of its tempo, key and root note true when its sound changes.
import { viewOf } from '../bytes.js';
import { fieldOf } from './fields.js';
import type { KeptChunk, Metadata } from './metadata.js';
import { transposedKey } from './musical-key.js';
import { tagValues, utf8 } from './tags.js';

/** What varies over time is NaN. */
export interface SoundChange {
  readonly speed: number;
  readonly semitones: number;
  /** The tempo that was asked for, if it was given in beats a minute. */
  readonly targetBpm?: number;
  /** Whether every beat was put on a grid of that tempo. */
  readonly isWarped?: boolean;
}

/** Further than this from a whole number of semitones, music is in no key. */
const KEY_TOLERANCE_SEMITONES = 0.25;
/** A tag that comes this near the tempo asked for differs only by its rounding, or by the error of detection. */
const BPM_TOLERANCE = 0.02;
const MAX_MIDI = 127;
const ACID = { bytes: 24, hasRoot: 0x02, rootAt: 4, bpmAt: 20 };
const INST = { bytes: 7, centsAt: 1, lowNoteAt: 3, highNoteAt: 4 };

function wholeSemitones({ semitones }: SoundChange): number | undefined {
  return Math.abs(semitones - Math.round(semitones)) <= KEY_TOLERANCE_SEMITONES ? Math.round(semitones) : undefined;
}

function changedBpm(bpm: number, { speed, targetBpm = Number.NaN, isWarped }: SoundChange): number {
  if (isWarped) return targetBpm;
  return Math.abs((bpm * speed) / targetBpm - 1) <= BPM_TOLERANCE ? targetBpm : bpm * speed;
}

function changedBpmText(text: string, change: SoundChange): string | undefined {
  const [, number, unit] = /^\s*(\d+(?:[.,]\d+)?)(\s*(?:bpm)?)$/i.exec(text) ?? [];
  const bpm = changedBpm(Number(number?.replace(',', '.')), change);
  return Number.isFinite(bpm) ? `${Number(bpm.toFixed(2))}${unit}` : undefined;
}

/** Undefined if no value would be true. */
function changedTag(name: string, value: Uint8Array, change: SoundChange): Uint8Array | undefined {
  const kind = /^(IBPM|FBPM)$/i.test(name) ? 'BPM' : fieldOf(name)?.name;
  const steps = wholeSemitones(change);
  let texts: (string | undefined)[];
  if (kind === 'BPM' && change.speed !== 1) texts = tagValues(value).map((text) => changedBpmText(text, change));
  else if (kind !== 'INITIALKEY') return value;
  else texts = tagValues(value).map((text) => (steps === undefined ? undefined : transposedKey(text, steps)));
  return texts.includes(undefined) ? undefined : utf8(texts.join('\0'));
}

function movedNote(note: number, semitones: number | undefined): number | undefined {
  const moved = note + (semitones ?? Number.NaN);
  return moved >= 0 && moved <= MAX_MIDI ? moved : undefined;
}

/** The count of beats stays as it is. */
function changedAcid(body: Uint8Array, change: SoundChange, dropped: string[]): Uint8Array | undefined {
  if (Number.isNaN(change.speed)) return undefined;
  const view = viewOf(body);
  view.setFloat32(ACID.bpmAt, changedBpm(view.getFloat32(ACID.bpmAt, true), change), true);
  if (!(body[0] & ACID.hasRoot)) return body;
  const root = movedNote(view.getUint16(ACID.rootAt, true), wholeSemitones(change));
  if (root !== undefined) view.setUint16(ACID.rootAt, root, true);
  else {
    body[0] &= ~ACID.hasRoot;
    dropped.push('the root note');
  }
  return body;
}

/** Its cents are what a sampler must add to sound the note. The range of keys moves too, unless it is open. */
function changedInst(body: Uint8Array, { semitones }: SoundChange): Uint8Array | undefined {
  const view = viewOf(body);
  const pitch = movedNote(body[0] - view.getInt8(INST.centsAt) / 100, semitones);
  if (pitch === undefined) return undefined;
  const steps = Math.round(pitch) - body[0];
  for (const at of [INST.lowNoteAt, INST.highNoteAt]) {
    if (body[at] > 0 && body[at] < MAX_MIDI) body[at] = Math.min(MAX_MIDI, Math.max(0, body[at] + steps));
  }
  body[0] += steps;
  view.setInt8(INST.centsAt, Math.round(100 * (body[0] - pitch)));
  return body;
}

function changedChunk(chunk: KeptChunk, change: SoundChange, dropped: string[]): KeptChunk[] {
  let body: Uint8Array | undefined = chunk.body;
  if (chunk.id === 'acid' && body.length >= ACID.bytes) body = changedAcid(body.slice(), change, dropped);
  else if (chunk.id === 'inst' && body.length >= INST.bytes && change.semitones !== 0)
    body = changedInst(body.slice(), change);
  if (!body) dropped.push(`the ${chunk.id} chunk`);
  return body ? [{ ...chunk, body }] : [];
}

/** `metadata` after `change`. What can no longer be stated is left out, and named in `untrue`. */
export function withSoundChanged<Given extends Metadata>(metadata: Given, change: SoundChange): Given {
  const dropped = [...(metadata.untrue ?? [])];
  const tags = new Map<string, Uint8Array>();
  for (const [name, value] of metadata.tags) {
    const changed = changedTag(name, value, change);
    if (changed) tags.set(name, changed);
    else dropped.push(name);
  }
  let { rootMidi } = metadata;
  if (rootMidi !== undefined && change.semitones !== 0) {
    rootMidi = movedNote(rootMidi, change.semitones);
    if (rootMidi === undefined) dropped.push('the root note');
  }
  const chunks = metadata.chunks?.flatMap((chunk) => changedChunk(chunk, change, dropped));
  return { ...metadata, tags, rootMidi, chunks, untrue: [...new Set(dropped)] };
}
