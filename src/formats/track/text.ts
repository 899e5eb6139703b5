// Pitch tracks as text. People keep these files, so columns and fields may be added but never changed.
import { COLUMNS } from '../../analysis/pitch/check-track.js';
import type { PitchTrack } from '../../analysis/pitch/track.js';
import type { ByteSink } from '../bytes.js';
import { type OpenTrackWriter, type TrackSpec, wholeTrackWriter } from './writer.js';

/** It rises only if a field changes its meaning or goes. */
export const JSON_VERSION = 1;
/** Text goes out in pieces of about this size, so that a long track is never one string. */
const PIECE_CHARACTERS = 2 ** 14;

/** Rounded finer than anything that is measured: a thousandth of a hertz is under 0.1 cent at 20 Hz. */
const SHOW: Readonly<Record<keyof PitchTrack, (value: number) => number>> = {
  seconds: (value) => Math.round(value * 1e6) / 1e6,
  hz: (value) => Math.round(value * 1e3) / 1e3,
  confidence: (value) => Math.round(value * 1e3) / 1e3,
  energy: (value) => Number(value.toPrecision(4)),
};

export async function writeText(sink: ByteSink, parts: Iterable<string>): Promise<void> {
  const encoder = new TextEncoder();
  let piece = '';
  for (const part of parts) {
    piece += part;
    if (piece.length < PIECE_CHARACTERS) continue;
    await sink.write(encoder.encode(piece));
    piece = '';
  }
  if (piece) await sink.write(encoder.encode(piece));
}

/** One line a frame, written as soon as it is known. */
function table(header: string, columns: readonly (keyof PitchTrack)[], separator: string): OpenTrackWriter {
  return (sink) => {
    let unwritten = [header];
    function* lines(track: PitchTrack, count: number): Generator<string> {
      yield* unwritten;
      unwritten = [];
      for (let frame = 0; frame < count; frame++) {
        yield `${columns.map((column) => SHOW[column](track[column][frame])).join(separator)}\n`;
      }
    }
    return { write: (track, count) => writeText(sink, lines(track, count)), end: () => writeText(sink, unwritten) };
  };
}

/** The first three columns are CREPE's. */
export const openCsv = table('time,frequency,confidence,energy\n', COLUMNS, ',');

/** mir_eval takes exactly two columns, and no header. */
export const openTsv = table('', ['seconds', 'hz'], '\t');

function* jsonParts(spec: TrackSpec, track: PitchTrack, durationSeconds: number): Generator<string> {
  const { sampleRate, method, minHz, maxHz, hopMs, lookaheadMs } = spec;
  const options = { method, minHz, maxHz, hopMs, lookaheadMs };
  const head = { format: 'glissa-pitch-track', version: JSON_VERSION, sampleRate, durationSeconds, options };
  yield JSON.stringify(head, undefined, 2).slice(0, -'\n}'.length);
  for (const column of COLUMNS) {
    yield `,\n  "${column}": [`;
    for (const [frame, value] of track[column].entries()) yield `${frame > 0 ? ',' : ''}${SHOW[column](value)}`;
    yield ']';
  }
  yield '\n}\n';
}

export const openJson: OpenTrackWriter = (sink, spec) =>
  wholeTrackWriter((track, durationSeconds) => writeText(sink, jsonParts(spec, track, durationSeconds)));

/** A PitchTier has no value for "unvoiced", so those frames are left out. */
function* pitchTierParts({ seconds, hz }: PitchTrack, endSeconds: number): Generator<string> {
  yield 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n';
  yield `xmin = 0\nxmax = ${endSeconds}\npoints: size = ${hz.reduce((count, each) => count + Number(each > 0), 0)}\n`;
  for (let frame = 0, point = 1; frame < hz.length; frame++) {
    if (hz[frame] === 0) continue;
    yield `points [${point++}]:\n    number = ${SHOW.seconds(seconds[frame])}\n    value = ${SHOW.hz(hz[frame])}\n`;
  }
}

export const openPitchTier: OpenTrackWriter = (sink, { hopMs, startSeconds = 0 }) =>
  // A tier spans some time, even if the input is empty.
  wholeTrackWriter((track, durationSeconds) =>
    writeText(sink, pitchTierParts(track, startSeconds + (durationSeconds || hopMs / 1000))),
  );
