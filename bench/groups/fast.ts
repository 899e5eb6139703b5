// The `fast` engine against libSoundTouch at its default settings. Both sides include set-up and copying out.
import { join } from 'node:path';
import { Stretcher, stretch } from 'glissa';
import { looped, writeInterleavedFloats } from '../audio.js';
import type { Group } from '../group.js';
import { BLOCK_FRAMES, nativeRivals, streamThrough, warmRival } from '../rivals.js';

const SECONDS = 60;
const SOUNDTOUCH = {
  name: 'libSoundTouch',
  driver: 'soundtouch',
  linkFlag: '-lSoundTouch',
  debianPackage: 'libsoundtouch-dev',
};
const JOBS = [
  { title: 'tempo 0.8', tempo: 0.8, semitones: 0 },
  { title: 'tempo 1.25', tempo: 1.25, semitones: 0 },
  { title: '+3 semitones', tempo: 1, semitones: 3 },
];

export const fast: Group = {
  name: 'fast',
  title: `the fast engine, warm, on ${SECONDS} s`,
  rounds: 7,
  rows(music, folder) {
    const clip = looped(music, SECONDS);
    const format = { sampleRate: clip.sampleRate, channels: clip.channelData.length };
    const path = join(folder, 'input.f32');
    writeInterleavedFloats(path, clip);
    const soundTouch = nativeRivals(SOUNDTOUCH);
    return JOBS.flatMap(({ title, tempo, semitones }) => {
      const options = { engine: 'fast', tempo, semitones } as const;
      const peers = (mode: 'clip' | 'stream') => [
        soundTouch([path, format.sampleRate, format.channels, BLOCK_FRAMES, mode, tempo, semitones]),
      ];
      return [
        {
          title: `${title}, stretch() into new memory`,
          inputSeconds: SECONDS,
          ours: warmRival(() => stretch(clip, options)),
          peers: peers('clip'),
        },
        {
          title: `${title}, Stretcher in blocks of ${BLOCK_FRAMES}`,
          inputSeconds: SECONDS,
          ours: warmRival(() => streamThrough(new Stretcher({ ...format, ...options }), clip)),
          peers: peers('stream'),
        },
      ];
    });
  },
};
