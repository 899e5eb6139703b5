// Chooses where to crossfade two renderings. A morph smears transients, so it goes in a stationary span.
import { morph } from './morph.js';
import { fftSizeWithin, powerOf, Spectra, similarity } from './spectra.js';
import type { Sound } from './treatment.js';

type Span = readonly [startFrame: number, endFrame: number];

const BLOCK_SECONDS = 0.0025;
/** An attack is a block with this many times the energy of each of those in the 30 ms before it. */
const ATTACK_RISE = 2.5;
const MEMORY_BLOCKS = 12;
/** Blocks 40 dB under the loudest are no attacks. */
const FAINT_ENERGY = 1e-4;
/** Kept clear on each side of an attack, which two renderings may place a little apart. */
const GUARD_BLOCKS = 2;
/** Spectra that are less alike than this belong to different sounds. */
const MIN_SIMILARITY = 0.93;
/** A morph over changing sound is shortened to about this. A shorter one would not tell a chord's partials apart. */
const BRIEF_SECONDS = 0.1;
/** Between different sounds: just long enough not to click. */
const JOIN_SECONDS = 0.003;

export function cut(sound: Sound, startFrame: number, endFrame?: number): Float32Array[] {
  return sound.map((samples) => samples.subarray(startFrame, endFrame));
}

/** For each block, after the pre-emphasis x[n] − `tilt`·x[n − 1]. */
function blockEnergies(sound: Sound, blockFrames: number, tilt: number): Float64Array {
  const energies = new Float64Array(Math.ceil(sound[0].length / blockFrames));
  for (const samples of sound) {
    for (let frame = 1; frame < samples.length; frame++) {
      energies[Math.floor(frame / blockFrames)] += (samples[frame] - tilt * samples[frame - 1]) ** 2;
    }
  }
  return energies;
}

/** The spans between attacks, in order. There is at least one. */
function attackFreeSpans(sound: Sound, sampleRate: number): Span[] {
  const blockFrames = Math.ceil(BLOCK_SECONDS * sampleRate);
  const bands = [0, 1].map((tilt) => blockEnergies(sound, blockFrames, tilt));
  const floors = bands.map((energies) => FAINT_ENERGY * Math.max(...energies));
  const spans: Span[] = [];
  let startFrame = 0;
  for (let block = MEMORY_BLOCKS; block < bands[0].length; block++) {
    const isAttack = bands.some(
      (energies, band) =>
        energies[block] > ATTACK_RISE * Math.max(floors[band], ...energies.subarray(block - MEMORY_BLOCKS, block - 1)),
    );
    if (!isAttack) continue;
    spans.push([startFrame, (block - GUARD_BLOCKS) * blockFrames]);
    startFrame = (block + 1 + GUARD_BLOCKS) * blockFrames;
  }
  return [...spans, [startFrame, sound[0].length] as const].filter(([start, end]) => end > start);
}

function similarityOf(first: Sound, second: Sound): number {
  const size = fftSizeWithin(first[0].length);
  if (size === 0) return 0;
  const spectra = new Spectra(size);
  const [a, b] = [first, second].map((sound) => powerOf(sound.map((samples) => spectra.forward(samples))));
  return similarity(a, b);
}

/** How much the second half of a span is like its first. */
function stationarity(sound: Sound, [startFrame, endFrame]: Span): number {
  const middle = Math.floor((startFrame + endFrame) / 2);
  return similarityOf(cut(sound, startFrame, middle), cut(sound, middle, endFrame));
}

/** The span if it is steady, or else the steadiest of its halves, and so on. */
function steadyPart(sound: Sound, span: Span, briefFrames: number): Span {
  const [startFrame, endFrame] = span;
  const quarter = Math.floor((endFrame - startFrame) / 4);
  if (2 * quarter < briefFrames || stationarity(sound, span) >= MIN_SIMILARITY) return span;
  const halves = [0, 1, 2].map((at): Span => [startFrame + at * quarter, startFrame + (at + 2) * quarter]);
  const scores = halves.map((half) => stationarity(sound, half));
  return steadyPart(sound, halves[Math.max(0, scores.indexOf(Math.max(...scores)))], briefFrames);
}

/** A morph is heard the less, the nearer the two are already and the slower it rotates their phases. */
function costOf(from: Sound, to: Sound, [startFrame, endFrame]: Span): number {
  let energy = 0;
  for (const [channel, samples] of from.entries()) {
    for (let frame = startFrame; frame < endFrame; frame++) energy += (samples[frame] - to[channel][frame]) ** 2;
  }
  return energy / (endFrame - startFrame) ** 3;
}

function morphWithin(from: Sound, to: Sound, [startFrame, endFrame]: Span): void {
  morph(cut(from, startFrame, endFrame), cut(to, startFrame, endFrame));
  for (const [channel, samples] of from.entries()) samples.set(to[channel].subarray(endFrame), endFrame);
}

/** Changes `from` so that it ends as `to`, another rendering of the same input. */
export function transition(from: Sound, to: Sound, sampleRate: number): void {
  if (from[0].length === 0) return;
  const spans = attackFreeSpans([...from, ...to], sampleRate).map((span) =>
    steadyPart(from, span, BRIEF_SECONDS * sampleRate),
  );
  const costs = spans.map((span) => costOf(from, to, span));
  morphWithin(from, to, spans[Math.max(0, costs.indexOf(Math.min(...costs)))]);
}

/** The same where `to` may be another sound. That comes in only at the end, as far back as the two are alike. */
export function lateTransition(from: Sound, to: Sound, sampleRate: number): void {
  const { length } = from[0];
  if (length === 0) return;
  const joinFrames = Math.min(length, Math.ceil(JOIN_SECONDS * sampleRate));
  const [attackFreeStart, attackFreeEnd] = attackFreeSpans([...from, ...to], sampleRate).at(-1) as Span;
  let frames = attackFreeEnd === length ? length - attackFreeStart : 0;
  while (frames > joinFrames && !(similarityOf(cut(from, -frames), cut(to, -frames)) >= MIN_SIMILARITY)) frames >>= 1;
  morphWithin(from, to, [length - Math.max(frames, joinFrames), length]);
}
