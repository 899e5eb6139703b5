// Keeps the loops of a file seamless, in fixed memory. It is loaded only for a file that has some.
import type { Part } from '../core/part.js';
import type { Processor } from '../core/processor.js';
import { type AudioInfo, type AudioReader, derivedReader, newBlock } from '../formats/audio.js';
import { type Loop, storedRootMidi } from '../formats/metadata/metadata.js';
import { LoopSeam, type PlacedLoop } from '../playback/seams/loop-seam.js';
import { type Patch, Patches } from '../playback/seams/patches.js';
import { cut } from '../playback/seams/transition.js';
import type { Sound, Treatment } from '../playback/seams/treatment.js';
import { Resampler } from '../resample/resampler.js';
import { processedReader } from './pipeline.js';

/** Each costs a few seconds of sound in memory. No sampler plays more than two. */
const MAX_LOOPS = 32;
/** In a longer loop, half a frame is less than half a cent. */
const DETUNED_FRAMES = 1700;
const LEAST_DETUNE_SEMITONES = 0.005;

const keyOf = ({ startFrame, endFrame }: Part): string => `${startFrame} ${endFrame}`;
const silence = (channels: number, { startFrame, endFrame }: Part): Float32Array[] =>
  Array.from({ length: channels }, () => new Float32Array(endFrame - startFrame));

/** Copies the frames that two spans of the audio have in common. */
function copyShared(source: Sound, from: Part, target: Sound, to: Part): void {
  const [startFrame, endFrame] = [Math.max(from.startFrame, to.startFrame), Math.min(from.endFrame, to.endFrame)];
  if (startFrame >= endFrame) return;
  for (const [channel, samples] of cut(source, startFrame - from.startFrame, endFrame - from.startFrame).entries()) {
    target[channel].set(samples, startFrame - to.startFrame);
  }
}

async function readParts(reader: AudioReader, parts: readonly Part[]): Promise<Sound[]> {
  const { channels } = reader.info;
  const [block, sounds] = [newBlock(channels), parts.map((part) => silence(channels, part))];
  const lastFrame = Math.max(...parts.map(({ endFrame }) => endFrame));
  for (let startFrame = 0, frames = 1; frames > 0 && startFrame < lastFrame; startFrame += frames) {
    frames = await reader.read(block);
    const span = { startFrame, endFrame: startFrame + frames };
    for (const [index, part] of parts.entries()) copyShared(block, span, sounds[index], part);
  }
  return sounds;
}

/** Patches that overlap become one. */
function merged(patches: readonly Patch[]): Patch[] {
  const spans: { startFrame: number; endFrame: number }[] = [];
  for (const { startFrame, endFrame } of patches.toSorted((first, second) => first.startFrame - second.startFrame)) {
    const last = spans.at(-1);
    if (last && startFrame < last.endFrame) last.endFrame = Math.max(last.endFrame, endFrame);
    else spans.push({ startFrame, endFrame });
  }
  return spans.map((span) => ({
    ...span,
    apply(sound) {
      for (const { startFrame, endFrame, apply } of patches) {
        if (startFrame < span.startFrame || endFrame > span.endFrame) continue;
        apply(cut(sound, startFrame - span.startFrame, endFrame - span.startFrame));
      }
    },
  }));
}

function patchedReader(reader: AudioReader, patches: Patch[], describe: (info: AudioInfo) => AudioInfo): AudioReader {
  let frame = 0;
  /** What is patched and not yet read. */
  let held: Sound = [new Float32Array(0)];
  const read = async (block: readonly Float32Array[]): Promise<number> => {
    if (held[0].length === 0 && patches[0]?.startFrame === frame) {
      const patch = patches.shift() as Patch;
      held = silence(block.length, patch);
      for (let done = 0, frames = 1; frames > 0 && done < held[0].length; done += frames) {
        frames = await reader.read(cut(held, done));
      }
      patch.apply(held);
    }
    let frames = Math.min(held[0].length, block[0].length);
    if (frames === 0) frames = await reader.read(cut(block, 0, (patches[0]?.startFrame ?? Infinity) - frame));
    else for (const [channel, samples] of cut(held, 0, frames).entries()) block[channel].set(samples);
    held = cut(held, frames);
    frame += frames;
    return frames;
  };
  return derivedReader(reader, describe, read);
}

/** The distinct loops that have a seam, the shortest first. One that plays to and fro has none. */
function seamedLoops({ loops = [], frames = 0 }: AudioInfo, { placeOf }: Treatment, isCycle: boolean): Part[] {
  const own = loops.filter(({ direction, endFrame }) => direction !== 'alternating' && endFrame <= frames);
  const all = [...(isCycle ? [{ startFrame: 0, endFrame: frames }] : []), ...own];
  return [...new Map(all.map((loop) => [keyOf(loop), loop])).values()]
    .filter(({ startFrame, endFrame }) => placeOf(endFrame) > placeOf(startFrame))
    .slice(0, MAX_LOOPS)
    .sort((first, second) => first.endFrame - first.startFrame - (second.endFrame - second.startFrame));
}

/** `places` are those of the input's loops. The root note follows a short one, which is what a held key plays. */
function withLoopsPlaced(info: AudioInfo, places: readonly (PlacedLoop | undefined)[]): AudioInfo {
  const loops = info.loops?.map((loop, index): Loop => {
    const { startFrame, endFrame } = places[index] ?? loop;
    return { ...loop, startFrame, endFrame };
  });
  const [first] = places;
  const semitones = first && first.endFrame - first.startFrame < DETUNED_FRAMES ? 12 * Math.log2(first.detune) : 0;
  const rootMidi = Math.abs(semitones) < LEAST_DETUNE_SEMITONES ? info.rootMidi : storedRootMidi(info) + semitones;
  return { ...info, loops, rootMidi };
}

export interface LoopedInput {
  readonly treatment: Treatment;
  /** Whether all of it is a loop, beside those that it names. */
  readonly isCycle: boolean;
  /** Another reader of the same input. */
  open(): Promise<AudioReader>;
}

/** What `processor` makes of `reader`, at the treatment's sample rate. `reader` must know its true length. */
export async function seamlessReader(
  reader: AudioReader,
  processor: Processor,
  { treatment, isCycle, open }: LoopedInput,
): Promise<AudioReader> {
  const { inputSampleRate, outputSampleRate, render, waveScale, isTimeBound } = treatment;
  const { channels, frames: inputFrames = 0, loops: ownLoops = [] } = reader.info;
  const resampler = new Resampler({ inputSampleRate: processor.outputSampleRate, outputSampleRate, channels });
  const plain = processedReader(processedReader(reader, processor), resampler);
  const { frames = 0 } = plain.info;
  const loops = seamedLoops(reader.info, treatment, isCycle);
  const isCopy = !render && waveScale === 1 && inputSampleRate === outputSampleRate;
  if (isCopy || frames === 0 || loops.length === 0) return plain;

  const seams = loops.map((loop) => new LoopSeam(loop, treatment));
  const excerpts = seams.flatMap((seam) => seam.excerpts);
  const sounds = await readParts(await open(), excerpts);
  for (const seam of seams) seam.take(sounds.splice(0, seam.excerpts.length));
  const loopPoints = new Map<number, number>();
  if (isCycle) loopPoints.set(0, 0).set(inputFrames, frames);
  // What keeps to the clock needs no help to end on the last frame, and may have a tail after it.
  const places = seams.map((seam) => seam.place(isTimeBound ? Infinity : inputFrames, frames, loopPoints));
  const patches = new Patches(treatment, places, frames);
  for (const [index, place] of places.entries()) {
    if (isTimeBound) patches.addAsItStarts(place, treatment.mayKeepSeams);
    else patches.add(place, seams[index]);
  }
  const placeOf = new Map(loops.map((loop, index) => [keyOf(loop), places[index]]));
  const ownPlaces = ownLoops.map((loop) => placeOf.get(keyOf(loop)));
  const needed = patches.list.filter(({ startFrame, endFrame }) => endFrame > startFrame);
  return patchedReader(plain, merged(needed), (info) => withLoopsPlaced(info, ownPlaces));
}
