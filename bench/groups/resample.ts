// The resampler against libsoxr. Both sides include set-up, and copy their output into one block again and again.
import { join } from 'node:path';
import { Resampler } from 'glissa';
import { looped, writeInterleavedFloats } from '../audio.js';
import type { Group } from '../group.js';
import { BLOCK_FRAMES, nativeRivals, streamThrough, warmRival } from '../rivals.js';

const SECONDS = 20;
const SOXR = { name: 'libsoxr', driver: 'soxr', linkFlag: '-lsoxr', debianPackage: 'libsoxr-dev' };
/** A small ratio up, a whole one down, and one with no short period. */
const PAIRS = [
  [44_100, 48_000],
  [48_000, 16_000],
  [44_100, 47_993],
];
const JOBS = [
  { quality: 'high', recipe: 'HQ', bits: 20 },
  { quality: 'best', recipe: 'VHQ', bits: 28 },
  { quality: 'live', recipe: 'HQ', bits: 20 },
] as const;

export const resampling: Group = {
  name: 'resample',
  title: `Resampler in blocks of ${BLOCK_FRAMES}, warm, on ${SECONDS} s`,
  rounds: 20,
  rows({ channelData }, folder) {
    const channels = channelData.length;
    const soxr = nativeRivals(SOXR);
    return PAIRS.flatMap(([inputSampleRate, outputSampleRate]) => {
      // The music is taken to be at the input's rate, which makes no difference to the work.
      const clip = looped({ sampleRate: inputSampleRate, channelData }, SECONDS);
      const path = join(folder, `${inputSampleRate}.f32`);
      writeInterleavedFloats(path, clip);
      return JOBS.map(({ quality, recipe, bits }) => ({
        title: `${inputSampleRate} to ${outputSampleRate} Hz, ${quality} against ${recipe}`,
        inputSeconds: SECONDS,
        ours: warmRival(() =>
          streamThrough(new Resampler({ inputSampleRate, outputSampleRate, channels, quality }), clip),
        ),
        peers: [soxr([path, inputSampleRate, channels, BLOCK_FRAMES, 'stream', outputSampleRate, bits])],
      }));
    });
  },
};
