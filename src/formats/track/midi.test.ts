import { parseMidi } from 'midi-file';
import { expect, test } from 'vitest';
import { newTrack } from '../../analysis/pitch/track.js';
import { openMidi } from './midi.js';

test('a long tune keeps every note, and notes 12 dB down get half the velocity', async () => {
  const keys = Array.from({ length: 400 }, (_, index) => 48 + ((7 * index) % 24));
  const track = newTrack(20 * keys.length);
  track.seconds.set(track.seconds.map((_, frame) => frame / 100));
  keys.forEach((key, index) => {
    track.hz.fill(440 * 2 ** ((key - 69) / 12), 20 * index, 20 * index + 15);
    track.energy.fill(index % 2 ? 0.01 / 16 : 0.01, 20 * index, 20 * index + 15);
  });
  const written = [];
  const writer = openMidi({ write: async (bytes) => written.push(bytes) }, { hopMs: 10 });
  await writer.write(track, track.hz.length);
  await writer.end(80);

  const [events] = parseMidi(Buffer.concat(written)).tracks;
  const played = events.filter(({ type }) => type === 'noteOn').map((note) => [note.noteNumber, note.velocity]);
  expect(played).toEqual(keys.map((key, index) => [key, index % 2 ? 56 : 112]));
  expect(events.at(-1).type).toBe('endOfTrack');
});
