// Tells the tracks, plots, descriptions and states that glissa wrote from anybody else's files, by how they begin.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { isUneditedNotes, MAX_NOTES_BYTES, NOTES_HEADER } from '../formats/track/notes-checksum.js';

const HEAD_BYTES = 512;

/** Each matches the first bytes, read as one character each. A new kind of output that is no audio needs a line. */
const BEGINNINGS: Readonly<Record<string, RegExp>> = {
  csv: /^time,frequency,confidence,energy\n/,
  // It can have no header. Other programs pad their numbers with zeros, or round them less.
  tsv: /^(\d+(\.\d{0,5}[1-9])?\t\d+(\.\d{0,2}[1-9])?\n)+[\d.\t]*$/,
  beats: /^seconds,bar,beat\n/,
  // Audacity writes six decimals.
  beatLabels: /^(\d+\.\d{4})\t\1\t[01]:\d+\n/,
  timeMap: /^inputSeconds,outputSeconds\n[\d.e-]+,0\n/,
  json: /^\{\n {2}"format": "glissa-/,
  description: /^\{\n {2}"format": "\w+",\n {2}"codec": "\w+",\n( {2}"bitDepth": .*\n)? {2}"sampleRate": /,
  // Praat ends these lines with a space.
  pitchTier: /^File type = "ooTextFile"\nObject class = "PitchTier"\n\nxmin = 0\nxmax = \S+\npoints: size = \d+\n/,
  midi: /^MThd.{10}MTrk.{5}\xff.{2}glissa/s,
  svg: /^<svg [^>]*data-generator="glissa"/,
  png: /^\x89PNG.{33}tEXtSoftware\0glissa/s,
};

export function isOwnData(path: string): boolean {
  const head = Buffer.alloc(HEAD_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    const text = head.toString('latin1', 0, readSync(descriptor, head));
    if (text.startsWith(NOTES_HEADER)) {
      return fstatSync(descriptor).size <= MAX_NOTES_BYTES && isUneditedNotes(readFileSync(path, 'latin1'));
    }
    return Object.values(BEGINNINGS).some((beginning) => beginning.test(text));
  } finally {
    closeSync(descriptor);
  }
}
