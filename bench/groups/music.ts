// The `music` engine against Rubber Band's R3 at its best setting, and its slowest blocks on an audio thread.
import { join } from 'node:path';
import { type AudioClip, LiveProcessor, resample, Stretcher, stretch } from 'glissa';
import { looped, writeInterleavedFloats } from '../audio.js';
import type { Deadline, Group } from '../group.js';
import { BLOCK_FRAMES, nativeRivals, warmRival } from '../rivals.js';

const SECONDS = 10;
const RUBBER_BAND = {
  name: 'Rubber Band R3',
  driver: 'rubberband',
  linkFlag: '-lrubberband',
  debianPackage: 'librubberband-dev',
};
const JOBS = [
  { title: 'tempo 0.8', tempo: 0.8, semitones: 0 },
  { title: '+3 semitones', tempo: 1, semitones: 3 },
];

const LIVE = { engine: 'music', sampleRate: 48_000, channels: 2 } as const;
/** Web Audio's block. */
const QUANTUM_FRAMES = 128;
/** Over 11,000 blocks, so that the 99.9th percentile does not rest on two or three. */
const LIVE_SECONDS = 30;

/** Makes one block of output from the input at `frame`, and returns how much input it took. */
type BlockMaker = (frame: number) => number;

function deadline(title: string, start: () => BlockMaker): Deadline {
  return {
    title: `${title}, stereo blocks of ${QUANTUM_FRAMES} at 48 kHz`,
    blockMs: (1000 * QUANTUM_FRAMES) / LIVE.sampleRate,
    run() {
      const makeBlock = start();
      const timesMs: number[] = [];
      for (let frame = 0; frame < LIVE_SECONDS * LIVE.sampleRate; ) {
        const startMs = performance.now();
        frame += makeBlock(frame);
        timesMs.push(performance.now() - startMs);
      }
      return timesMs;
    },
  };
}

function deadlines(music: AudioClip): Deadline[] {
  // A second to spare, since the last block may reach past the end.
  const { channelData } = resample(looped(music, LIVE_SECONDS + 1), { sampleRate: LIVE.sampleRate });
  const input = [channelData[0], channelData[1] ?? channelData[0]];
  const block = input.map(() => new Float32Array(QUANTUM_FRAMES));
  const shifting = (['normal', 'low'] as const).map((latency) =>
    deadline(`LiveProcessor, +3 semitones, ${latency} latency`, () => {
      const live = new LiveProcessor(new Stretcher({ ...LIVE, latency, semitones: 3, maxSemitones: 12 }));
      return (frame) => {
        for (let channel = 0; channel < block.length; channel++) {
          for (let i = 0; i < QUANTUM_FRAMES; i++) block[channel][i] = input[channel][frame + i];
        }
        live.process(block, block);
        return QUANTUM_FRAMES;
      };
    }),
  );
  const slowing = deadline('Stretcher, tempo 0.8', () => {
    const stretcher = new Stretcher({ ...LIVE, tempo: 0.8 });
    return (frame) => {
      const frames = stretcher.requiredFrames(QUANTUM_FRAMES);
      stretcher.write(input, frames, frame);
      stretcher.read(block);
      return frames;
    };
  });
  return [...shifting, slowing];
}

export const music: Group = {
  name: 'music',
  title: `the music engine, warm, on ${SECONDS} s, and block by block on ${LIVE_SECONDS} s`,
  rounds: 7,
  rows(piece, folder) {
    const clip = looped(piece, SECONDS);
    const path = join(folder, 'input.f32');
    writeInterleavedFloats(path, clip);
    const rubberBand = nativeRivals(RUBBER_BAND);
    const races = JOBS.map(({ title, tempo, semitones }) => ({
      title: `${title}, stretch() into new memory`,
      inputSeconds: SECONDS,
      ours: warmRival(() => stretch(clip, { engine: 'music', tempo, semitones })),
      peers: [rubberBand([path, clip.sampleRate, clip.channelData.length, BLOCK_FRAMES, 'clip', tempo, semitones])],
    }));
    return [...races, ...deadlines(piece)];
  },
};
