// The work that would freeze the page.
import {
  type AudioClip,
  type DetectedKey,
  detectKey,
  type EditedNote,
  Stretcher,
  type StretchOptions,
  type TuneOptions,
  trackBeats,
  tune,
} from 'glissa';
import { type EncodeAudioOptions, encodeAudio } from 'glissa/formats';
import { type Grid, gridOf } from '../music/beats.js';
import { type OnProgress, processClip } from './blocks.js';
import { type Contour, contourOf } from './contour.js';
import { decode } from './decode.js';
import { type Envelope, envelopeOf, peakOf } from './envelope.js';
import { builtInPiece } from './piece.js';

export interface Analysis {
  readonly contour: Contour;
  readonly bpm?: number;
  readonly grid?: Grid;
  readonly key?: DetectedKey;
}

/** About the share of an analysis's time that goes to the pitch. The beat and the key tell no progress. */
const PITCH_SHARE = 0.6;
/** Just under full scale, which leaves room for dither. */
const CEILING = 0.999;
/** About the share of an export's time that goes to stretching. Encoding tells no progress. */
const STRETCH_SHARE = 0.9;

function formatOf({ sampleRate, channelData }: AudioClip): { sampleRate: number; channels: number } {
  return { sampleRate, channels: channelData.length };
}

function envelope({ clip }: { clip: AudioClip }): Envelope {
  return envelopeOf(clip);
}

function analyse({ clip }: { clip: AudioClip }, onProgress: OnProgress): Analysis {
  const contour = contourOf(clip, (fraction) => onProgress(PITCH_SHARE * fraction));
  const beats = trackBeats(clip);
  return { contour, bpm: beats?.bpm, grid: beats && gridOf(beats), key: detectKey(clip) };
}

function retune({ excerpt, notes }: { excerpt: AudioClip; notes: readonly EditedNote[] }): AudioClip {
  return tune(excerpt, { notes });
}

function correct(
  { clip, options }: { clip: AudioClip; options: TuneOptions },
  onProgress: OnProgress,
): { clip: AudioClip; contour: Contour } {
  const corrected = tune(clip, options);
  return { clip: corrected, contour: contourOf(corrected, (fraction) => onProgress((1 + fraction) / 2)) };
}

/** A result that would clip is turned down as a whole, by `loweredDb`. */
async function render(
  { clip, options, file }: { clip: AudioClip; options: StretchOptions; file: EncodeAudioOptions },
  onProgress: OnProgress,
): Promise<{ blob: Blob; loweredDb: number }> {
  const stretcher = new Stretcher({ ...formatOf(clip), ...options });
  const result = processClip(clip, stretcher, (fraction) => onProgress(STRETCH_SHARE * fraction));
  const peak = Math.max(...result.channelData.map((samples) => peakOf(samples)));
  const gain = peak > 1 ? CEILING / peak : 1;
  for (const samples of result.channelData) {
    for (let frame = 0; frame < samples.length; frame++) samples[frame] *= gain;
  }
  const blob = new Blob([await encodeAudio(result, file)], { type: `audio/${file.format}` });
  return { blob, loweredDb: -20 * Math.log10(gain) };
}

export const JOBS = { piece: builtInPiece, decode, envelope, analyse, correct, retune, render };

export type Jobs = typeof JOBS;
export type Piece = { piece: AudioClip; startFrame: number; totalFrames: number };
/** The pieces of a job's clip, if it has one, and then the job. */
export type Order = Piece | { name: keyof Jobs; input: object };
export type Reply = { fraction: number } | { result: unknown } | { error: string };
