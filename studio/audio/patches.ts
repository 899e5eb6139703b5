// A patch is a stretch of a recording that was rendered anew. Its ends fade into what it lies on.
import type { AudioClip } from 'glissa';
import type { StretchPlayer } from 'glissa/web';
import type { Span } from '../state.js';
import { partOf } from './pieces.js';

export interface Patch {
  readonly startFrame: number;
  readonly clip: AudioClip;
}

export interface Patched {
  readonly base: AudioClip;
  /** They do not overlap. */
  readonly patches: readonly Patch[];
}

/** A seam lies up to this far outside the notes, since a voice starts and dies away beyond what is found of it. */
export const SEAM_REACH_SECONDS = 0.08;
const FADE_SECONDS = 0.012;
const SEAM_STEP_SECONDS = 0.001;

const applied = new WeakMap<StretchPlayer, readonly Patch[]>();

function endFrameOf({ startFrame, clip }: Patch): number {
  return startFrame + clip.channelData[0].length;
}

function copyOf({ sampleRate, channelData }: AudioClip): AudioClip {
  return { sampleRate, channelData: channelData.map((samples) => samples.slice()) };
}

/** The start of the fade, between two frames, in which the clips differ least: in a rest, or where they are in phase. */
function seamOf(one: AudioClip, other: AudioClip, fromFrame: number, toFrame: number, fadeFrames: number): number {
  let [best, least] = [fromFrame, Infinity];
  for (let start = fromFrame; start + fadeFrames <= toFrame; start += Math.ceil(SEAM_STEP_SECONDS * one.sampleRate)) {
    let sum = 0;
    for (const [channel, samples] of one.channelData.entries()) {
      const others = other.channelData[channel];
      for (let frame = start; frame < start + fadeFrames; frame++) sum += (samples[frame] - others[frame]) ** 2;
    }
    if (sum < least) [best, least] = [start, sum];
  }
  return best;
}

/** The part of `rendered` that holds the span of `notes`, made to fit into `base`. */
export function patchOf(base: AudioClip, rendered: Patch, notes: Span): Patch {
  const frameOf = (seconds: number): number => Math.round(seconds * base.sampleRate);
  const under = partOf(base, rendered.startFrame, endFrameOf(rendered));
  const frames = under.channelData[0].length;
  const [fade, reach] = [FADE_SECONDS, SEAM_REACH_SECONDS].map(frameOf);
  const [first, last] = [notes.startSeconds, notes.endSeconds].map((seconds) => frameOf(seconds) - rendered.startFrame);
  const start = seamOf(under, rendered.clip, Math.max(0, first - reach), first, fade);
  const end = fade + seamOf(under, rendered.clip, Math.min(last, frames - fade), Math.min(frames, last + reach), fade);
  const clip = copyOf(partOf(rendered.clip, start, end));
  for (const [channel, samples] of clip.channelData.entries()) {
    for (let step = 0; step < fade; step++) {
      const share = Math.cos((Math.PI / 2) * (step / fade)) ** 2;
      for (const frame of [step, samples.length - 1 - step])
        samples[frame] += share * (under.channelData[channel][start + frame] - samples[frame]);
    }
  }
  return { startFrame: rendered.startFrame + start, clip };
}

/** A copy of a part of the whole, unless no patch touches it. */
export function patchedPart({ base, patches }: Patched, startFrame = 0, endFrame = Infinity): AudioClip {
  const within = patches.filter((patch) => patch.startFrame < endFrame && endFrameOf(patch) > startFrame);
  const part = partOf(base, startFrame, endFrame);
  if (within.length === 0) return part;
  const copy = copyOf(part);
  for (const patch of within) {
    const offset = patch.startFrame - startFrame;
    const { channelData } = partOf(patch.clip, Math.max(0, -offset), endFrame - patch.startFrame);
    for (const [channel, samples] of channelData.entries()) copy.channelData[channel].set(samples, Math.max(0, offset));
  }
  return copy;
}

/** Makes a player of the base hold just these patches. Spans that touch are sent as one, so the sound changes once. */
export function patchPlayer(player: StretchPlayer, patched: Patched): void {
  const [had, { base, patches }] = [applied.get(player) ?? [], patched];
  const changed = [...had.filter((old) => !patches.includes(old)), ...patches.filter((patch) => !had.includes(patch))];
  const spans: [number, number][] = [];
  for (const patch of changed.sort((a, b) => a.startFrame - b.startFrame)) {
    const last = spans.at(-1);
    if (last && patch.startFrame <= last[1]) last[1] = Math.max(last[1], endFrameOf(patch));
    else spans.push([patch.startFrame, endFrameOf(patch)]);
  }
  for (const [start, end] of spans) player.replace(patchedPart(patched, start, end), start / base.sampleRate);
  applied.set(player, patches);
}
