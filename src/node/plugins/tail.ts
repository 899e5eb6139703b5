// Finds how long plugins sound on after their input, since few of them state it.
import { MAX_TAIL_SECONDS } from '../../plugin/plugin-chain.js';

type Audio = readonly Float32Array[];

const WINDOW_SECONDS = 0.02;
/** A silence of this length is the end. Echo plugins offer delays of up to about 8 s. */
const MAX_GAP_SECONDS = 10;
/**
 * Levels are taken above this. The ear is dull below it, and that is where a DC offset lies, and where an EQ rings
 * longest.
 */
const HIGH_PASS_HZ = 500;
/** Against the peak of the whole sound: there is a tail if it passes the first, and it ends under the second. */
const AUDIBLE_DB = -60;
const ENDED_DB = -90;
/** What falls to `AUDIBLE_DB` within this is a filter's ringing, and is hidden by forward masking. */
const MASKING_SECONDS = 0.25;
/** Noise and drones stray less than this from their highest level in a long span. */
const OVER_FLOOR_DB = 3;

const factorOf = (db: number): number => 10 ** (db / 20);
const highest = (levels: readonly number[]): number => Math.max(0, ...levels);

/** Takes the plugins' output in order, for the input and then for silence. */
export class TailMeter {
  private readonly windowFrames: number;
  private readonly maxFrames: number;
  private readonly statedFrames: number;
  private readonly pole: number;
  /** The high-pass's last input and output, for each channel. */
  private readonly states: { input: number; output: number; energy: number }[] = [];
  /** The RMS of the loudest channel, in each window after the input's end. */
  private readonly levels: number[] = [];
  private peak = 0;
  private tailFrames = 0;

  constructor(sampleRate: number, statedFrames: number) {
    this.windowFrames = Math.round(WINDOW_SECONDS * sampleRate);
    this.maxFrames = Math.round(MAX_TAIL_SECONDS * sampleRate);
    this.statedFrames = statedFrames;
    this.pole = Math.exp((-2 * Math.PI * HIGH_PASS_HZ) / sampleRate);
  }

  /** Whether more silence would tell nothing new. */
  get isDone(): boolean {
    const gap = this.levels.slice(-MAX_GAP_SECONDS / WINDOW_SECONDS);
    const isSilent = gap.length === MAX_GAP_SECONDS / WINDOW_SECONDS && highest(gap) <= this.peak * factorOf(ENDED_DB);
    return isSilent || this.tailFrames >= this.maxFrames;
  }

  /** The input ends at `endFrame` of `audio`, which may lie before or after it. */
  add(audio: Audio, endFrame: number): void {
    const { pole, states } = this;
    while (states.length < audio.length) states.push({ input: 0, output: 0, energy: 0 });
    for (let frame = 0; frame < audio[0].length && this.tailFrames < this.maxFrames; frame++) {
      for (let channel = 0; channel < audio.length; channel++) {
        const state = states[channel];
        const sample = audio[channel][frame];
        this.peak = Math.max(this.peak, Math.abs(sample));
        // Rounded, so that in silence it comes to zero and not to a slow denormal.
        state.output = Math.fround(pole * (state.output + sample - state.input));
        state.input = sample;
        if (frame >= endFrame) state.energy += state.output ** 2;
      }
      if (frame < endFrame || ++this.tailFrames % this.windowFrames !== 0) continue;
      this.levels.push(Math.sqrt(highest(states.map(({ energy }) => energy)) / this.windowFrames));
      for (const state of states) state.energy = 0;
    }
  }

  /** Once it is done. It is never less than what was stated. */
  lengthFrames(): number {
    const { levels, peak, windowFrames, statedFrames } = this;
    const floor = this.steadyLevel() * factorOf(OVER_FLOOR_DB);
    const isHeard = (level: number, index: number): boolean => {
      const maskedDb = AUDIBLE_DB * Math.min(1, ((index + 1) * WINDOW_SECONDS) / MASKING_SECONDS);
      return index * windowFrames >= statedFrames && level > Math.max(floor, peak * factorOf(maskedDb));
    };
    if (!levels.some(isHeard)) return statedFrames;
    const last = levels.findLastIndex((level) => level > Math.max(floor, peak * factorOf(ENDED_DB)));
    return Math.min(this.maxFrames, (last + 1) * windowFrames);
  }

  /** Of the noise or the drone that is left at the limit. A sound that has ended, or is still falling, has none. */
  private steadyLevel(): number {
    if (this.tailFrames < this.maxFrames) return 0;
    const third = Math.floor(this.levels.length / 3);
    const [earlier, last] = [this.levels.slice(third, -third), this.levels.slice(-third)].map(highest);
    return earlier > last * factorOf(OVER_FLOOR_DB) ? 0 : last;
  }
}
