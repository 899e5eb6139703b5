// A voice sounds dry and near only while its harmonics keep their phases against each other. That holds as long as
// their rotations amount to one shift in time, r = exp(jω·shift) (Röbel 2010). So while a voice leads, this finds the
// shift that the rotations are nearest to, and draws them back towards it. It reaches only the residual, so held notes
// are safe from it.
import { clamp } from '../../core/samples.js';
import { vertexShift } from '../../dsp/formulas.js';
import { peaksKernels } from '../../dsp/generated/peaks.js';
import { heap } from '../../dsp/heap.js';
import type { Rows } from '../../dsp/rows.js';
import type { Correlator } from './correlator.js';
import type { Geometry } from './geometry.js';
import type { Grain } from './grain.js';
import type { Partials } from './partials.js';
import { type ChannelSet, POWER_ROWS } from './stft.js';

/** The share of the way to the shift that a voice's rotations go at each grain. */
const VOICE_PULL = 0.75;
/** More than half the longest period, so some shift within this always fits. */
const MAX_SHIFT_SECONDS = 0.009;
/** The longest shift counts this much less, since a short one disturbs the envelope least. */
const SHIFT_PENALTY = 0.1;

export class VoiceLock {
  /** How far this grain's harmonics are drawn. */
  share = 0;
  private shiftFrames = 0;
  private readonly geometry: Geometry;
  private readonly correlator: Correlator;

  constructor(geometry: Geometry, correlator: Correlator) {
    this.geometry = geometry;
    this.correlator = correlator;
  }

  /**
   * Finds the shift for this grain, from the last grain's `weighted` rotations.
   * @realtime
   */
  findShift(channels: ChannelSet, weighted: Rows, { isFirst, slipFrames }: Grain, voicing: number): void {
    const { correlator } = this;
    // The last rotations give the shift only while the two windows mostly overlap.
    this.share = !isFirst && Math.abs(slipFrames) <= this.geometry.size / 4 ? VOICE_PULL * voicing : 0;
    if (this.share === 0) return;
    correlator.measure(channels, POWER_ROWS);
    correlator.correlate(weighted);
    this.shiftFrames = slipFrames - this.bestLagNear(slipFrames) * correlator.lagFrames;
  }

  /** Draws each peak's rotation towards the shift, as far as the row at `harmonics` says that it is the voice's. */
  pull({ frequencies, peakCount, peakRotations }: Partials, harmonics: number): void {
    peaksKernels().pull(
      frequencies.at(),
      peakCount,
      this.shiftFrames,
      this.share,
      harmonics,
      peakRotations.at(),
      peakRotations.strideBytes,
    );
  }

  private bestLagNear(slipFrames: number): number {
    const { correlation, lagFrames } = this.correlator;
    const values = heap.f32;
    const first = correlation.index();
    const size = correlation.length;
    const reach = Math.ceil((MAX_SHIFT_SECONDS * this.geometry.sampleRate) / lagFrames);
    // A shift of s shows at lag −s, and the correlation is circular.
    const centreLag = Math.round(slipFrames / lagFrames);
    const turns = size * Math.ceil((Math.abs(centreLag) + reach + 1) / size);
    let bestLag = centreLag;
    let best = 0;
    for (let lag = centreLag - reach, at = (lag + turns) % size; lag <= centreLag + reach; lag++, at++) {
      if (at === size) at = 0;
      if (values[first + at] <= best) continue;
      const merit = values[first + at] * (1 - (SHIFT_PENALTY * Math.abs(lag - centreLag)) / reach);
      if (merit <= best) continue;
      best = merit;
      bestLag = lag;
    }
    const before = values[first + ((bestLag - 1 + turns) % size)];
    const after = values[first + ((bestLag + 1 + turns) % size)];
    const middle = values[first + ((bestLag + turns) % size)];
    const between = before + after < 2 * middle ? clamp(vertexShift(before, middle, after), -0.5, 0.5) : 0;
    return bestLag + between;
  }
}
