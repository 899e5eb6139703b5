// The `voice` engine against Praat's overlap-add. Both sides find the pitch and the pulses first.
import { stretch } from 'glissa';
import { monoAt } from '../audio.js';
import type { Group } from '../group.js';
import { praatRival } from '../praat.js';
import { warmRival } from '../rivals.js';

const SECONDS = 60;
const TEMPO = 0.8;
/** With Praat's usual range of 75 to 600 Hz, which is narrower than ours and costs it less. */
const LENGTHEN = `Lengthen (overlap-add): 75, 600, ${1 / TEMPO}`;

export const voice: Group = {
  name: 'voice',
  title: `the voice engine, warm, on ${SECONDS} s of the first channel at 44.1 kHz`,
  rounds: 5,
  async rows(input, folder) {
    const clip = monoAt(44_100, input, SECONDS);
    return [
      {
        title: `tempo ${TEMPO}, against Lengthen (overlap-add)`,
        inputSeconds: SECONDS,
        ours: warmRival(() => stretch(clip, { engine: 'voice', tempo: TEMPO })),
        peers: [await praatRival(LENGTHEN, clip, folder)],
      },
    ];
  },
};
