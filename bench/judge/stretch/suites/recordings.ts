// Real recordings, judged against themselves: the suites mixes and speech.

import { dot, sum, toDb } from '../../shared/numbers.js';
import { type Audio, cut, toFrames } from '../audio.js';
import {
  type Distance,
  type LagAt,
  LONG,
  MEDIUM,
  measureDistance,
  type Resolution,
  SHORT,
  trackLag,
  warpedReferences,
} from '../measures/distance.js';
import { measureImage } from '../measures/image.js';
import { measureOnsets } from '../measures/onsets.js';
import { measureVoicing } from '../measures/voicing.js';
import { depth, linear } from '../score.js';
import type { Setting } from '../settings.js';
import type { Figures, Item, Recording, Suite } from '../suite.js';
import { fade } from '../synth/instruments.js';

const MAX_FRAMES = toFrames(3);
// An excerpt this far under its clip is a fading tail, whose faults nobody would hear at that volume.
const QUIET_DB = -30;
const SYLLABLES = { length: 1024, lowHz: 80, highHz: 12000, erbs: 1.5 };
const HARMONICS = { length: 3072, lowHz: 50, highHz: 4000, erbs: 0.2 };

const levelOf = (audio: Audio): number => toDb(sum(audio.map((samples) => dot(samples, samples) / samples.length)));

/** One third of each clip: the settings take turns, so the whole clip is judged at a third of the cost. */
function excerpts(recordings: readonly Recording[], { index }: Setting): Omit<Item, 'measure'>[] {
  return recordings.map(({ name, audio }, n) => {
    const third = Math.floor(audio[0].length / 3);
    const input = cut(audio, ((index + n) % 3) * third, Math.min(third, MAX_FRAMES));
    for (const samples of input) fade(samples, toFrames(0.01));
    return { name, input, tooQuiet: levelOf(input) < levelOf(audio) + QUIET_DB };
  });
}

function compare(
  output: Audio,
  input: Audio,
  setting: Setting,
  slackSeconds: number,
  resolutions: readonly Resolution[],
): { lagAt: LagAt; distances: Distance[]; onsetDb: number } {
  const references = warpedReferences(input, setting);
  const lagAt = trackLag(output, references, setting.ratio, slackSeconds);
  const distances = resolutions.map((each) => measureDistance(output, references, setting.ratio, lagAt, each));
  return { lagAt, distances, onsetDb: measureOnsets(output, input, setting, lagAt) };
}

/** The settings take turns at the two channels as well. */
function measureMix(output: Audio, input: Audio, setting: Setting): Figures {
  const side = setting.index % 2;
  const { distances, onsetDb } = compare([output[side]], [input[side]], setting, 0.012, [SHORT, MEDIUM, LONG]);
  const [short, medium, long] = distances;
  return {
    shortPercent: short.percent,
    mediumPercent: medium.percent,
    longPercent: long.percent,
    warbleDb: long.findWarbleDb(),
    onsetDb,
    loudnessDb: Math.abs(medium.gainDb),
    widthDb: measureImage(output, input, setting, 0.7).widthDb,
  };
}

function measureSpeech(output: Audio, input: Audio, setting: Setting): Figures {
  const { lagAt, distances, onsetDb } = compare(output, input, setting, 0.025, [SYLLABLES, HARMONICS]);
  const [short, long] = distances;
  return {
    shortPercent: short.percent,
    longPercent: long.percent,
    onsetDb,
    loudnessDb: Math.abs(short.gainDb),
    ...measureVoicing(output[0], input[0], setting, lagAt),
  };
}

function recordingSuite(
  name: string,
  needs: Recording['kind'],
  measure: typeof measureMix,
  figures: Suite['figures'],
): Suite {
  return {
    name,
    figures: { ...figures, offsetMs: linear(10, 0) },
    needs,
    createItems: (setting, _, recordings) =>
      excerpts(
        recordings.filter(({ kind }) => kind === needs),
        setting,
      ).map((item) => ({
        ...item,
        measure: (output, lagMs) => ({ ...measure(output, item.input, setting), offsetMs: Math.abs(lagMs) }),
      })),
  };
}

export const mixes = recordingSuite('mixes', 'music', measureMix, {
  shortPercent: linear(1.2, 2),
  mediumPercent: linear(1.2),
  longPercent: linear(2),
  warbleDb: depth(-42, 2),
  onsetDb: linear(0.7),
  loudnessDb: linear(0.7, 0.5),
  widthDb: linear(1, 0.5),
});

export const speech = recordingSuite('speech', 'voice', measureSpeech, {
  shortPercent: linear(1.2),
  longPercent: linear(2),
  onsetDb: linear(1),
  loudnessDb: linear(0.7, 0.5),
  crestDb: linear(0.35, 2),
  hoarsePercent: linear(1.5),
  buzzPercent: linear(3),
});
