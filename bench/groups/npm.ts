// The engines against the stretchers on npm, all in this process. Both sides include set-up and copying out.
import { type AudioClip, type StretchEngine, stretch } from 'glissa';
import { looped } from '../audio.js';
import type { Group, Row } from '../group.js';
import { nameAndVersion, type Peer } from '../peers/peer.js';
import { rubberBandWasm } from '../peers/rubberband-wasm.js';
import { signalsmithStretch } from '../peers/signalsmith-stretch.js';
import { soundTouchJs } from '../peers/soundtouchjs.js';
import { warmRival } from '../rivals.js';

interface Race {
  readonly engine: StretchEngine;
  readonly seconds: number;
  readonly peers: readonly Peer[];
}

/** Each engine meets the peers of its own kind, on as much input as in its own group. */
const RACES: readonly Race[] = [
  { engine: 'music', seconds: 10, peers: [signalsmithStretch, rubberBandWasm] },
  { engine: 'fast', seconds: 60, peers: [soundTouchJs] },
];
const JOBS = [
  { title: 'tempo 0.8', tempo: 0.8, semitones: 0 },
  { title: '+3 semitones', tempo: 1, semitones: 3 },
];

async function rowsOf({ engine, seconds, peers }: Race, music: AudioClip): Promise<Row[]> {
  // soundtouchjs takes two channels at most.
  const clip = looped({ sampleRate: music.sampleRate, channelData: music.channelData.slice(0, 2) }, seconds);
  const format = { sampleRate: clip.sampleRate, channels: clip.channelData.length };
  const stretchers = await Promise.all(peers.map((peer) => peer.load(format)));
  return JOBS.map(({ title, ...job }) => ({
    title: `${engine}, ${title}, on ${seconds} s`,
    inputSeconds: seconds,
    ours: warmRival(() => stretch(clip, { engine, ...job })),
    peers: stretchers.map((stretchClip, index) => ({
      ...warmRival(() => stretchClip(clip.channelData, job)),
      name: nameAndVersion(peers[index]),
    })),
  }));
}

export const npm: Group = {
  name: 'npm',
  title: 'stretch() against the packages on npm, warm, into new memory',
  rounds: 5,
  rows: async (music) => (await Promise.all(RACES.map((race) => rowsOf(race, music)))).flat(),
};
