// Finding pauses against the stretch that follows it. It should take a third of that time at most.
import { findPauses, stretch } from 'glissa';
import { monoAt } from '../audio.js';
import type { Group } from '../group.js';
import { warmRival } from '../rivals.js';

const SECONDS = 60;
const TEMPO = 1.5;

export const pauses: Group = {
  name: 'pauses',
  title: `finding pauses, warm, on ${SECONDS} s of the first channel at 44.1 kHz`,
  rounds: 5,
  rows(input) {
    const clip = monoAt(44_100, input, SECONDS);
    return [
      {
        title: `findPauses(), against a stretch to tempo ${TEMPO}`,
        inputSeconds: SECONDS,
        ours: warmRival(() => findPauses(clip)),
        peers: [{ ...warmRival(() => stretch(clip, { engine: 'voice', tempo: TEMPO })), name: 'the voice engine' }],
      },
    ];
  },
};
