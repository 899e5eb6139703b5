// MIDI files put together byte by byte, so that the reader is not checked against the library that it uses.

export function midiChunk(id: string, body: readonly number[]): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(body.length);
  return Buffer.concat([Buffer.from(id), length, Buffer.from(body)]);
}

/** Each track is its events in hexadecimal, where spaces and commas are ignored. Its end is added. */
export function buildMidi(tracks: readonly string[], { format = 1, division = 100 } = {}): Buffer {
  const bodies = tracks.map((hex) => [...Buffer.from(`${hex.replace(/[ ,]/g, '')}00ff2f00`, 'hex')]);
  const header = midiChunk('MThd', [0, format, 0, tracks.length, division >> 8, division & 0xff]);
  return Buffer.concat([header, ...bodies.map((body) => midiChunk('MTrk', body))]);
}
