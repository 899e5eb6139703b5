// Synthesises the demo's piece: four bars of drums, bass, chords and melody, and a last chord.

const SAMPLE_RATE = 44_100;
const BEAT_SECONDS = 60 / 108;
const BEATS = 19;
const TURN = 2 * Math.PI;
/** Long enough that a note starts and stops without a click. */
const FADE_SECONDS = 0.004;

/** @typedef {(seconds: number) => number} Sound */

/** A minor, F, C, G, as MIDI notes: the bass, then the chord. */
const BARS = [
  [45, 57, 60, 64],
  [41, 57, 60, 65],
  [48, 55, 60, 64],
  [43, 55, 59, 62],
];
const LAST_CHORD = [36, 55, 60, 64, 72];
/** Pairs of a MIDI note and its length in beats. */
// biome-ignore format: one bar a line
const MELODY = [
  [76, 1], [72, 0.5], [74, 0.5], [76, 1], [79, 1],
  [77, 1.5], [76, 0.5], [72, 2],
  [76, 1], [79, 0.5], [81, 0.5], [79, 1], [76, 1],
  [74, 1.5], [76, 0.5], [74, 1], [71, 1],
];

/**
 * Like a plucked string: the higher a harmonic, the sooner it dies.
 * @param {number} midi
 * @param {number} harmonics
 * @param {number} decaySeconds
 * @returns {Sound}
 */
function pluck(midi, harmonics, decaySeconds) {
  const hz = 440 * 2 ** ((midi - 69) / 12);
  return (seconds) => {
    let sum = 0;
    for (let k = 1; k <= harmonics; k++) {
      sum += (Math.sin(TURN * k * hz * seconds) * Math.exp((-k * seconds) / decaySeconds)) / k;
    }
    return sum;
  };
}

let noiseState = 1;

/** Seeded, so that the piece is the same each time. */
function noise() {
  noiseState = (Math.imul(noiseState, 1_664_525) + 1_013_904_223) | 0;
  return noiseState / 2 ** 31;
}

/** @type {Record<string, Sound>} */
const DRUMS = {
  kick: (seconds) => Math.sin(TURN * (50 * seconds + 2.5 * (1 - Math.exp(-40 * seconds)))) * Math.exp(-14 * seconds),
  snare: (seconds) => (0.7 * noise() + 0.5 * Math.sin(TURN * 190 * seconds)) * Math.exp(-26 * seconds),
  hat: (seconds) => noise() * Math.exp(-90 * seconds),
};

/** @returns {import('../src/index.js').AudioClip} */
export function synthesisePiece() {
  const channelData = [0, 1].map(() => new Float32Array(Math.round(BEATS * BEAT_SECONDS * SAMPLE_RATE)));

  /**
   * @param {Sound} sound
   * @param {{ beat: number, beats: number, level: number, pan?: number }} note `pan` is from -1 (left) to 1.
   */
  function play(sound, { beat, beats, level, pan = 0 }) {
    const start = Math.round(beat * BEAT_SECONDS * SAMPLE_RATE);
    const lengthSeconds = beats * BEAT_SECONDS;
    for (let frame = 0; frame < lengthSeconds * SAMPLE_RATE; frame++) {
      const seconds = frame / SAMPLE_RATE;
      const fade = Math.min(1, seconds / FADE_SECONDS, (lengthSeconds - seconds) / FADE_SECONDS);
      const sample = level * fade * sound(seconds);
      channelData[0][start + frame] += (sample * (1 - pan)) / 2;
      channelData[1][start + frame] += (sample * (1 + pan)) / 2;
    }
  }

  BARS.forEach(([bass, ...chord], bar) => {
    const first = 4 * bar;
    for (let beat = first; beat < first + 4; beat++) {
      play(beat % 2 ? DRUMS.snare : DRUMS.kick, { beat, beats: 0.7, level: beat % 2 ? 0.3 : 0.55 });
      play(DRUMS.hat, { beat: beat + 0.5, beats: 0.2, level: 0.1, pan: 0.5 });
      play(pluck(bass, 4, 0.7), { beat, beats: 0.9, level: 0.25 });
    }
    for (const beat of [first, first + 2]) {
      for (const midi of chord) play(pluck(midi, 5, 1.2), { beat, beats: 2, level: 0.08, pan: -0.5 });
    }
  });
  let beat = 0;
  for (const [midi, beats] of MELODY) {
    play(pluck(midi, 3, 0.9), { beat, beats, level: 0.2, pan: 0.25 });
    beat += beats;
  }
  for (const midi of LAST_CHORD) play(pluck(midi, 4, 0.5), { beat, beats: BEATS - beat, level: 0.16 });
  return { sampleRate: SAMPLE_RATE, channelData };
}
