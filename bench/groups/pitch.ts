// The default pitch tracker against Praat's autocorrelation method, over the same range and hop.
import { type AudioClip, trackPitch } from 'glissa';
import { monoAt } from '../audio.js';
import type { Group, Row } from '../group.js';
import { praatRival } from '../praat.js';
import { warmRival } from '../rivals.js';

const SECONDS = 60;
const RANGE = { minHz: 50, maxHz: 500 };
const TRACK = `To Pitch (ac): 0.01, ${RANGE.minHz}, 15, "no", 0.03, 0.45, 0.01, 0.35, 0.14, ${RANGE.maxHz}`;

async function rowAt(sampleRate: number, input: AudioClip, folder: string): Promise<Row> {
  const clip = monoAt(sampleRate, input, SECONDS);
  return {
    title: `trackPitch() at ${sampleRate} Hz, against To Pitch (ac)`,
    inputSeconds: SECONDS,
    ours: warmRival(() => trackPitch(clip, RANGE)),
    peers: [await praatRival(TRACK, clip, folder)],
  };
}

export const pitch: Group = {
  name: 'pitch',
  title: `tracking ${RANGE.minHz} to ${RANGE.maxHz} Hz, warm, on ${SECONDS} s of the first channel`,
  rounds: 5,
  rows: async (input, folder) => [await rowAt(16_000, input, folder), await rowAt(44_100, input, folder)],
};
