// How strongly each pitch class sounds, from the peaks of the spectrum: a harmonic pitch class profile (Gómez 2006).
// It is kept by the cent, so that the tuning need not be known before the end.
import { nearestFftSize } from '../../dsp/fft.js';
import { type Ramp, ramp, vertexShift } from '../../dsp/formulas.js';
import { heap } from '../../dsp/heap.js';
import { ShortTimePower } from '../../dsp/short-time-power.js';
import { Workspace } from '../../dsp/workspace.js';
import { hzToMidi, midiToHz } from '../pitch/note.js';

/** Tells the semitones of a bass apart, and still holds only a chord or two. */
const WINDOW_SECONDS = 0.34;
/** Partials count in full from F♯2 to C5. Below lie the kick drum and hum, and above mostly high harmonics. */
const LOW_MIDI: Ramp = [30, 42];
const HIGH_MIDI: Ramp = [100, 72];
/** A peak counts by how far it stands above the mean within this on each side, so that noise and drums hardly do. */
const FLOOR_REACH_HZ = 30;
/** Every frame has the same say, unless it is fainter than this share of the mean so far. */
const FAINT_SHARE = 0.2;
/** About one chord. */
const OPENING_HOPS = 4;
const OCTAVE_CENTS = 1200;

export class PartialClasses {
  /** By cents above C, at A4 = 440 Hz. */
  readonly weights = new Float64Array(OCTAVE_CENTS);
  /** The same for the first moments of sound. */
  readonly openingWeights = new Float64Array(OCTAVE_CENTS);
  /** The sum of the squares of all that was added, which says how uneven the weights are by chance. */
  chanceSquares = 0;
  private readonly power: ShortTimePower;
  private readonly binHz: number;
  private readonly magnitudes: Float64Array;
  /** Running sums of the magnitudes. */
  private readonly sums: Float64Array;
  private totalWeight = 0;
  private hops = 0;

  constructor(sampleRate: number, channels: number) {
    const size = nearestFftSize(WINDOW_SECONDS * sampleRate);
    this.binHz = sampleRate / size;
    const bins = Math.min(size / 2, Math.ceil(midiToHz(HIGH_MIDI[0]) / this.binHz));
    this.magnitudes = new Float64Array(bins);
    this.sums = new Float64Array(bins + 1);
    this.power = new ShortTimePower(new Workspace(), channels, { size, hopFrames: size / 2, bins });
  }

  write(block: readonly Float32Array[], frames: number): void {
    this.power.write(block, frames, (powerIndex) => {
      const { magnitudes, sums } = this;
      const { f32 } = heap;
      for (let bin = 0; bin < magnitudes.length; bin++) {
        magnitudes[bin] = Math.sqrt(f32[powerIndex + bin]);
        sums[bin + 1] = sums[bin] + magnitudes[bin];
      }
      this.add(this.partials());
    });
  }

  private partials(): { midi: number; weight: number }[] {
    const { magnitudes, sums, binHz } = this;
    const reach = Math.round(FLOOR_REACH_HZ / binHz);
    const partials = [];
    for (let bin = Math.ceil(midiToHz(LOW_MIDI[0]) / binHz); bin + 1 < magnitudes.length; bin++) {
      const magnitude = magnitudes[bin];
      if (magnitude <= magnitudes[bin - 1] || magnitude < magnitudes[bin + 1]) continue;
      const [from, to] = [Math.max(0, bin - reach), Math.min(magnitudes.length, bin + reach + 1)];
      const prominence = magnitude - (sums[to] - sums[from]) / (to - from);
      const shift = vertexShift(Math.log(magnitudes[bin - 1]), Math.log(magnitude), Math.log(magnitudes[bin + 1]));
      if (prominence <= 0 || Number.isNaN(shift)) continue;
      const midi = hzToMidi((bin + shift) * binHz);
      // The root is near to loudness, so that a soft third counts beside a loud bass.
      partials.push({ midi, weight: Math.sqrt(prominence) * ramp(midi, LOW_MIDI) * ramp(midi, HIGH_MIDI) });
    }
    return partials;
  }

  private add(partials: readonly { midi: number; weight: number }[]): void {
    const frameWeight = partials.reduce((sum, { weight }) => sum + weight, 0);
    if (frameWeight === 0) return;
    this.totalWeight += frameWeight;
    const gain = 1 / (frameWeight + (FAINT_SHARE * this.totalWeight) / ++this.hops);
    for (const { midi, weight } of partials) {
      this.weights[Math.round(100 * midi) % OCTAVE_CENTS] += gain * weight;
      this.chanceSquares += (gain * weight) ** 2;
    }
    if (this.hops <= OPENING_HOPS) this.openingWeights.set(this.weights);
  }
}
