// The built-in piece: one synthetic singer, a little out of tune, over a drum, a shaker and claps. It has no chords, so that
// the contour and the correction have a single voice to follow.
import type { AudioClip } from 'glissa';

const SAMPLE_RATE = 44_100;
const BEAT_SECONDS = 60 / 104;
const BEATS = 32;
const TURN = 2 * Math.PI;
const REST = 0;
/** In A minor: a MIDI note, its length in beats, and the cents by which it is missed. */
// biome-ignore format: two bars a line
const MELODY = [
  [57, 1, -10], [60, 0.5, 25], [62, 0.5, -15], [64, 2, -32], [67, 1, 20], [64, 0.5, 10], [62, 0.5, 28], [64, 1.5, -22], [REST, 0.5, 0],
  [65, 1, 30], [64, 0.5, -10], [62, 0.5, 15], [60, 1, -30], [62, 1, 24], [64, 1, -18], [60, 1, 20], [59, 1.5, -30], [REST, 0.5, 0],
  [57, 1, 15], [60, 0.5, -25], [64, 0.5, 12], [69, 2, -34], [67, 1, 26], [65, 0.5, 14], [64, 0.5, -16], [65, 1.5, 30], [REST, 0.5, 0],
  [64, 1, -24], [62, 1, 22], [60, 1, 24], [59, 1, -20], [57, 3, -26], [REST, 1, 0],
];
/** The formants of "ah", "oh" and "eh", in Hz. */
const VOWELS_HZ = [
  [750, 1200, 2700],
  [480, 850, 2750],
  [560, 1850, 2650],
];
const FORMANT_WIDTH_HZ = 130;
const HARMONICS = 16;
/** The voice's pitch, level and vowel are steered once in this many frames. */
const STEP_FRAMES = 16;
/** The time in which the voice covers most of the way to a new note. */
const GLIDE_SECONDS = 0.022;
const VIBRATO = { hz: 5.4, semitones: 0.28, fullAfterSeconds: 0.8 };
const VOICE_LEVEL = 0.2;
/** Too low and too short to be taken for a note. */
const DRUM = { hz: 45, level: 0.12, decayPerBeat: 16 };

function harmonicLevels(hz: number, formantsHz: readonly number[]): number[] {
  const levels = Array.from({ length: HARMONICS }, (_, index) => {
    const near = (formantHz: number): number => 1 / (1 + (((index + 1) * hz - formantHz) / FORMANT_WIDTH_HZ) ** 2);
    return (0.25 + formantsHz.reduce((sum, formantHz) => sum + near(formantHz), 0)) / (index + 1);
  });
  const size = Math.hypot(...levels);
  return levels.map((level) => level / size);
}

/** The sum of the harmonics, by the recurrence of sines. */
function waveAt(radians: number, levels: readonly number[]): number {
  const twiceCos = 2 * Math.cos(radians);
  let sum = 0;
  for (let index = 0, sine = Math.sin(radians), earlier = 0; index < levels.length; index++) {
    sum += levels[index] * sine;
    const next = twiceCos * sine - earlier;
    earlier = sine;
    sine = next;
  }
  return sum;
}

function sing(frames: number): Float32Array {
  const voice = new Float32Array(frames);
  const glide = STEP_FRAMES / SAMPLE_RATE / GLIDE_SECONDS;
  let [frame, startSeconds, radians, level, midi] = [0, 0, 0, 0, MELODY[0][0] - 1];
  let formantsHz = VOWELS_HZ[0];
  MELODY.forEach(([note, beats, cents], index) => {
    const noteSeconds = beats * BEAT_SECONDS;
    const vowel = VOWELS_HZ[index % VOWELS_HZ.length];
    while (frame < Math.min(frames, (startSeconds + noteSeconds) * SAMPLE_RATE)) {
      const seconds = frame / SAMPLE_RATE - startSeconds;
      const depth = VIBRATO.semitones * Math.min(1, seconds / VIBRATO.fullAfterSeconds);
      const swell = 0.55 + 0.45 * Math.sin(Math.PI * (seconds / noteSeconds) ** 0.6);
      if (note !== REST) midi += glide * (note + cents / 100 - midi);
      level += glide * ((note === REST ? 0 : VOICE_LEVEL * swell) - level);
      formantsHz = formantsHz.map((hz, formant) => hz + glide * (vowel[formant] - hz));
      const hz = 440 * 2 ** ((midi + depth * Math.sin(TURN * VIBRATO.hz * seconds) - 69) / 12);
      const levels = harmonicLevels(hz, formantsHz);
      for (const end = Math.min(frames, frame + STEP_FRAMES); frame < end; frame++) {
        radians += (TURN * hz) / SAMPLE_RATE;
        voice[frame] = level * waveAt(radians, levels);
      }
    }
    startSeconds += noteSeconds;
  });
  return voice;
}

/** A drum on beat one, a shaker on each half beat, to the right, and a clap on beats two and four, to the left. */
function addBeat([left, right]: readonly Float32Array[]): void {
  let [seed, lastNoise, dullNoise] = [1, 0, 0];
  for (let frame = 0; frame < left.length; frame++) {
    const beat = frame / SAMPLE_RATE / BEAT_SECONDS;
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) | 0;
    const noise = seed / 2 ** 31;
    dullNoise += 0.4 * (noise - dullNoise);
    const shaker = (beat % 1 < 0.5 ? 0.05 : 0.02) * (noise - lastNoise) * Math.exp(-35 * (beat % 0.5));
    const clap = 0.25 * dullNoise * Math.exp(-30 * ((beat + 1) % 2));
    const drum =
      DRUM.level * Math.sin(TURN * DRUM.hz * (beat % 4) * BEAT_SECONDS) * Math.exp(-DRUM.decayPerBeat * (beat % 4));
    lastNoise = noise;
    left[frame] += drum + 0.4 * shaker + clap;
    right[frame] += drum + shaker + 0.6 * clap;
  }
}

export function builtInPiece(): AudioClip {
  const voice = sing(Math.round(BEATS * BEAT_SECONDS * SAMPLE_RATE));
  const channelData = [voice, voice.slice()];
  addBeat(channelData);
  return { sampleRate: SAMPLE_RATE, channelData };
}
