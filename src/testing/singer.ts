// A seeded singer: glottal pulses and breath through the formants of a vowel. It shares no code with the product.
import { peak, rms } from './measures.js';
import { type Span, sampled, scaled, seededRandom } from './signals.js';

export interface SungNote {
  readonly midi: number;
  /** How far off it is sung. */
  readonly cents?: number;
  readonly seconds: number;
  /** Silence after it. Without any, the voice slides into the next note. */
  readonly restSeconds?: number;
}

export interface Song {
  readonly notes: readonly SungNote[];
  readonly seed?: number;
  /** The vibrato's reach to each side. */
  readonly vibratoCents?: number;
  readonly vibratoHz?: number;
  /** The most that the pitch wanders. */
  readonly driftCents?: number;
  /** Formants in Hz. */
  readonly vowel?: readonly number[];
}

export interface TimedNote extends SungNote {
  readonly startSeconds: number;
  readonly endSeconds: number;
}

export interface Cycle {
  readonly seconds: number;
  /** 0 in a rest. */
  readonly hz: number;
}

export const VOWELS = { a: [730, 1090, 2440, 3400], e: [530, 1840, 2480, 3500], o: [450, 800, 2830, 3500] };
const TURN = 2 * Math.PI;
const LEAD_SECONDS = 0.1;
/** A slide is centred on the change of note. */
const SLIDE_SECONDS = 0.07;
/** A detached note is reached from below, within the time of a slide. */
const SCOOP_CENTS = 80;
/** The most that one cycle is off: a local jitter of 0.3%, as in a healthy voice. */
const JITTER_CENTS = 8;
const BREATH_DB = -30;
const FADE_SECONDS = 0.02;
const REST_STEP_SECONDS = 0.004;

export function hzOf(midi: number): number {
  return 440 * 2 ** ((midi - 69) / 12);
}

export function timed(notes: readonly SungNote[]): TimedNote[] {
  let seconds = LEAD_SECONDS;
  return notes.map((note) => {
    const startSeconds = seconds;
    seconds += note.seconds + (note.restSeconds ?? 0);
    return { ...note, startSeconds, endSeconds: startSeconds + note.seconds };
  });
}

/** Steps and leaps within an octave above `lowMidi`, each up to 40 cents off. A third of the notes are detached. */
export function carelessMelody(lowMidi: number, count: number, seed: number): SungNote[] {
  const random = seededRandom(seed);
  let height = 5;
  return Array.from({ length: count }, () => {
    const interval = [1, 1, 2, 2, 3, 4, 5][Math.floor(7 * random())] * (random() < 0.5 ? -1 : 1);
    height += height + interval < 0 || height + interval > 12 ? -interval : interval;
    const restSeconds = random() < 1 / 3 ? 0.12 : 0;
    return { midi: lowMidi + height, cents: 80 * random() - 40, seconds: 0.35 + 0.3 * random(), restSeconds };
  });
}

function eased(share: number): number {
  return Math.sin((Math.PI / 2) * Math.max(0, Math.min(1, share))) ** 2;
}

/** The pitch that is meant, with its slides and scoops, in cents. */
function lineAt(notes: readonly TimedNote[], index: number, seconds: number): number {
  const centsOf = ({ midi, cents = 0 }: SungNote) => 100 * midi + cents;
  const [before, note, after] = [notes[index - 1], notes[index], notes[index + 1]];
  const isLegato = before && !before.restSeconds;
  const arrived = eased((seconds - note.startSeconds) / SLIDE_SECONDS + (isLegato ? 0.5 : 0));
  const left = after && !note.restSeconds ? eased((seconds - note.endSeconds) / SLIDE_SECONDS + 0.5) : 0;
  const fromCents = isLegato ? centsOf(before) - centsOf(note) : -SCOOP_CENTS;
  return centsOf(note) + (1 - arrived) * fromCents + (left > 0 ? left * (centsOf(after) - centsOf(note)) : 0);
}

/** Each cycle from its start, and a mark every few milliseconds of a rest. */
export function cyclesOf(song: Song): Cycle[] {
  const { seed = 1, vibratoCents = 0, vibratoHz = 5.5, driftCents = 5 } = song;
  const notes = timed(song.notes);
  const random = seededRandom(seed);
  const [vibratoTurns, slowTurns, quickTurns] = [random(), random(), random()];
  const cycles: Cycle[] = [];
  for (let seconds = 0; seconds < notes[notes.length - 1].endSeconds + LEAD_SECONDS; ) {
    const index = notes.findIndex((note) => seconds >= note.startSeconds && seconds < note.endSeconds);
    const wave = (hz: number, turns: number) => Math.sin(TURN * (hz * seconds + turns));
    const drift = driftCents * (0.6 * wave(0.7, slowTurns) + 0.4 * wave(1.9, quickTurns));
    const waver = drift + vibratoCents * wave(vibratoHz, vibratoTurns) + JITTER_CENTS * (2 * random() - 1);
    const hz = index < 0 ? 0 : hzOf((lineAt(notes, index, seconds) + waver) / 100);
    cycles.push({ seconds, hz });
    seconds += hz > 0 ? 1 / hz : REST_STEP_SECONDS;
  }
  return cycles;
}

/** A two-pole resonator with a gain of 1 at 0 Hz. */
function resonate(samples: Float32Array, hz: number, sampleRate: number): Float32Array {
  const radius = Math.exp((-Math.PI * (60 + hz / 25)) / sampleRate);
  const [a, b] = [2 * radius * Math.cos((TURN * hz) / sampleRate), -radius * radius];
  let [last, beforeLast] = [0, 0];
  return samples.map((sample) => {
    [last, beforeLast] = [(1 - a - b) * sample + a * last + b * beforeLast, last];
    return last;
  });
}

export function sing(song: Song, sampleRate: number): Float32Array {
  const { seed = 1, vowel = VOWELS.a } = song;
  const cycles = cyclesOf(song);
  const phraseEdges = timed(song.notes).flatMap((note, index, notes) => [
    ...(index === 0 || notes[index - 1].restSeconds ? [note.startSeconds] : []),
    ...(index === notes.length - 1 || note.restSeconds ? [note.endSeconds] : []),
  ]);
  const random = seededRandom(seed + 1);
  let index = 0;
  const pulses = sampled({ sampleRate, seconds: cycles[cycles.length - 1].seconds }, (seconds) => {
    while (cycles[index + 1].seconds <= seconds) index++;
    const { hz, seconds: startSeconds } = cycles[index];
    if (hz === 0) return 0;
    // Harmonics that fall by 6 dB an octave, up to 5 kHz, by the recurrence of sines.
    const radians = TURN * hz * (seconds - startSeconds);
    const twiceCos = 2 * Math.cos(radians);
    let [sum, sine, earlier] = [0, Math.sin(radians), 0];
    for (let k = 1; k * hz < Math.min(5000, sampleRate / 2); k++) {
      sum += sine / k;
      const next = twiceCos * sine - earlier;
      earlier = sine;
      sine = next;
    }
    return sum * eased(Math.min(...phraseEdges.map((edge) => Math.abs(seconds - edge))) / FADE_SECONDS);
  });
  const [voice, breath] = [pulses, pulses.map((pulse) => Math.abs(pulse) * (2 * random() - 1))].map((source) =>
    vowel.reduce((samples, hz) => resonate(samples, hz, sampleRate), source),
  );
  const breathGain = (10 ** (BREATH_DB / 20) * rms(voice)) / rms(breath);
  const whole = voice.map((sample, frame) => sample + breathGain * breath[frame]);
  return scaled(whole, 0.5 / peak(whole));
}

/** A train of clean pulses through one formant. */
export function buzzedVowel(span: Span, hzAt: (seconds: number) => number, formantHz: number): Float32Array {
  const radius = Math.exp((-Math.PI * 150) / span.sampleRate);
  const feedback = 2 * radius * Math.cos((TURN * formantHz) / span.sampleRate);
  let [cycles, last, beforeLast] = [0, 0, 0];
  return sampled(span, (seconds) => {
    cycles += hzAt(seconds) / span.sampleRate;
    let pulse = 0;
    for (let harmonic = 1; harmonic <= 30; harmonic++) pulse += Math.cos(TURN * harmonic * cycles);
    [beforeLast, last] = [last, 1e-4 * pulse + feedback * last - radius ** 2 * beforeLast];
    return last;
  });
}
